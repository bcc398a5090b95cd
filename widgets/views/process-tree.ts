/** A process tree. A click on an operator folds it, or tells which cut made it. */
import { hierarchy, max, mean, type HierarchyNode } from 'd3';
import { canvas, centredLines } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import {
  actionable,
  add,
  group,
  label,
  paragraph,
  rectangle,
  round,
  status,
  toggled,
  tooltip,
  type Mark,
} from './parts/dom.js';
import { count, list } from './parts/format.js';
import type { Point } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface TreeSelection {
  /** The selected operator, as its path: "" is the root, and "1.0" the first part of its second. */
  node: string | null;
  /** The paths of the operators that are folded. */
  folded: string[];
}

const operators = {
  sequence: { path: 'M-7,0H7M2,-5L7,0L2,5', tone: 'accent', words: 'its parts happen in order' },
  choice: { path: 'M-5,-5L5,5M5,-5L-5,5', tone: 'warn', words: 'one of its parts happens' },
  parallel: { path: 'M-6,5L0,-6L6,5', tone: 'good', words: 'all of its parts happen, in any order' },
  loop: {
    path: 'M-6,0A6,6 0 1 0 -2,-5.7M1,-9L-2.5,-5.5L1.5,-2.5',
    tone: 'other',
    words: 'its first part happens, and again after any of the others',
  },
};

/** A leaf is its activity, or null if it is silent. */
export type TreeData =
  string | null | { operator: keyof typeof operators; children: TreeData[]; note?: string };

type Node = HierarchyNode<{ tree: TreeData; path: string }>;
const isOperator = (tree: TreeData) => typeof tree === 'object' && tree !== null;
const activitiesOf = (tree: TreeData): string[] =>
  isOperator(tree) ? tree.children.flatMap(activitiesOf) : tree === null ? [] : [tree];

const processTree: View<TreeData, TreeSelection> = (element, state, events) => {
  const {
    data,
    selection: { node: chosen, folded },
  } = state;
  const root: Node = hierarchy({ tree: data, path: '' }, ({ tree, path }) =>
    isOperator(tree) && !folded.includes(path)
      ? tree.children.map((child, i) => ({ tree: child, path: path ? `${path}.${i}` : `${i}` }))
      : undefined,
  );
  paragraph(
    element,
    'headline',
    `Process tree of ${count(activitiesOf(data).length, 'activity', 'activities')}`,
  );
  toolbar(element, state, [
    {
      label: folded.includes(chosen!) ? 'Unfold' : 'Fold',
      disabled: chosen === null,
      press: () => events.select({ folded: toggled(folded, chosen!) }),
    },
    { label: 'Unfold all', disabled: folded.length === 0, press: () => events.select({ folded: [] }) },
  ]);

  const leafText = ({ data: { tree } }: Node) => (isOperator(tree) ? '' : (tree ?? 'τ'));
  const sizeOf = (node: Node, room: number, most: number) => {
    const lines = wrapName(leafText(node), room, most);
    return { lines, width: Math.max(28, widestText(lines) + 12), height: lines.length * 15 + 9 };
  };
  // From the top down as in the textbooks, unless the leaves would not fit side by side.
  const downwards =
    root.leaves().reduce((width, leaf) => width + sizeOf(leaf, 96, 3).width + 8, 0) <= state.width * 1.25;
  const size = (node: Node) => (downwards ? sizeOf(node, 96, 3) : sizeOf(node, 260, 1));
  const places = new Map<Node, Point>();
  let breadth = 14;
  root.eachAfter((node) => {
    const extent = downwards ? size(node).width + 8 : 30;
    const across = node.children
      ? mean([node.children[0], node.children.at(-1)!], (child) => places.get(child)![0])!
      : (breadth += extent) - extent / 2;
    places.set(node, [across, 28 + node.depth * (downwards ? 58 : 54)]);
  });
  const at = (node: Node): Point =>
    downwards ? places.get(node)! : [places.get(node)![1], places.get(node)![0]];
  const length =
    max(root.leaves(), (leaf) => places.get(leaf)![1] + (downwards ? size(leaf).height : size(leaf).width))! +
    24;
  const [width, height] = downwards ? [breadth + 14, length - 14] : [length, breadth + 14];
  const content = canvas(element, state, {
    width,
    height,
    nodes: root.descendants().map(at),
    description: 'Process tree',
    maxHeight: 760,
  });

  const links = root.links().map(({ source, target }) => {
    const [[x1, y1], [x2, y2]] = [at(source).map(round), at(target).map(round)];
    return downwards ? `M${x1},${y1}V${y1 + 28}H${x2}V${y2}` : `M${x1},${y1}H${x1 + 26}V${y2}H${x2}`;
  });
  add(content, 'path', { d: links.join(''), class: 'axis', 'stroke-width': 1.3 });
  root.eachBefore((node) => {
    const { tree, path } = node.data;
    const mark = group(content, ...at(node));
    if (!isOperator(tree)) {
      const { lines, width, height } = size(node);
      const box = downwards ? group(mark, 0, height / 2 - 12) : group(mark, width / 2 - 14, 0);
      rectangle(box, -width / 2, -height / 2, width, height, tree === null ? 'shape silent' : 'shape').attr(
        'rx',
        3,
      );
      centredLines(box, lines, tree === null ? 'paper' : '');
      return void tooltip(mark, tree ?? 'Silent step');
    }
    drawOperator(mark, tree.operator, 13);
    if (path === chosen) add(mark, 'circle', { r: 17, class: 'ring' });
    if (!node.children)
      label(
        mark,
        downwards ? 0 : 28,
        downwards ? 24 : 0,
        `+${activitiesOf(tree).length}`,
        'small middle muted',
      );
    const description = `${tree.operator} over ${list(activitiesOf(tree), 4)}`;
    actionable(mark, {
      key: path,
      description,
      pressed: path === chosen,
      run: () => events.select({ node: path === chosen ? null : path }),
    });
  });

  const names = Object.keys(operators) as (keyof typeof operators)[];
  legend(
    element,
    state.width,
    names.map((name) => ({ text: name, draw: (sample: Mark) => drawOperator(sample, name, 9) })),
  );
  const tree = root.find(({ data: { path } }) => path === chosen)?.data.tree ?? null;
  if (!isOperator(tree)) return status(element, '');
  const parts = tree.children.map((child) => `{${list(activitiesOf(child), 5) || 'τ'}}`);
  status(
    element,
    `In this ${tree.operator}, ${operators[tree.operator].words}: ${list(parts)}. ${tree.note ?? ''}`.trim(),
  );
};
export default processTree;

function drawOperator(at: Mark, operator: keyof typeof operators, radius: number): void {
  add(at, 'circle', { r: radius, class: `shape thin ${operators[operator].tone}` });
  add(at, 'path', { d: operators[operator].path, class: 'sign', transform: `scale(${radius / 13})` });
}
