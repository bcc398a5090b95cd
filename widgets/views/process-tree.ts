/** A process tree. A click on an operator folds it, or tells which cut made it. */
import { hierarchy, max, mean, type HierarchyNode } from 'd3';
import { canvas, centredLines, roomOf } from './parts/canvas.js';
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
import type { Point, Size } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { thresholdSliders, type Thresholds } from './parts/thresholds.js';
import { widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface TreeSelection extends Thresholds {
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

type Part = { tree: TreeData; path: string };
type Node = HierarchyNode<Part>;
const isOperator = (tree: TreeData) => typeof tree === 'object' && tree !== null;
const activitiesOf = (tree: TreeData): string[] =>
  isOperator(tree) ? tree.children.flatMap(activitiesOf) : tree === null ? [] : [tree];

/** A sequence within a sequence means the same as its parts in its place. They keep their paths. */
function partsOf({ tree, path }: Part): Part[] {
  if (!isOperator(tree)) return [];
  return tree.children.flatMap((child, i) => {
    const part = { tree: child, path: path ? `${path}.${i}` : `${i}` };
    return tree.operator === 'sequence' && isOperator(child) && child.operator === 'sequence'
      ? partsOf(part)
      : [part];
  });
}

/** From the top down as in the textbooks if the leaves fit side by side, and otherwise from left to right. */
function layOutTree(root: Node, room: Size) {
  const attempt = (downwards: boolean) => {
    const size = ({ data: { tree } }: Node) => {
      if (isOperator(tree)) return { lines: [], width: 26, height: 26 };
      const lines = wrapName(tree ?? 'τ', downwards ? 76 : 340, 3, 11);
      return {
        lines,
        width: Math.max(20, widestText(lines, 11) + 10),
        height: lines.length * 13 + (tree === null && !downwards ? 0 : 5),
      };
    };
    const places = new Map<Node, Point>();
    let breadth = 14;
    root.eachAfter((node) => {
      const extent = downwards ? size(node).width + 6 : size(node).height + 2;
      const across = node.children
        ? mean([node.children[0], node.children.at(-1)!], (child) => places.get(child)![0])!
        : (breadth += extent) - extent / 2;
      places.set(node, [across, 24 + node.depth * step]);
    });
    const at = (node: Node): Point =>
      downwards ? places.get(node)! : [places.get(node)![1], places.get(node)![0]];
    const length =
      max(root.leaves(), (leaf) => places.get(leaf)![1] + size(leaf)[downwards ? 'height' : 'width'])! + 20;
    const [width, height] = downwards ? [breadth + 14, length] : [length, breadth + 14];
    return { at, size, downwards, width, height };
  };
  const [down, across] = [attempt(true), attempt(false)];
  const excess = ({ width, height }: Size) =>
    Math.max(1, width / room.width) * Math.max(1, height / room.height);
  return excess(down) <= excess(across) ? down : across;
}

const step = 46;

const processTree: View<TreeData, TreeSelection> = (element, state, events) => {
  const {
    data,
    selection: { node: chosen, folded },
  } = state;
  const root: Node = hierarchy({ tree: data, path: '' }, (part) =>
    folded.includes(part.path) ? undefined : partsOf(part),
  );
  paragraph(
    element,
    'headline',
    `Process tree of ${count(activitiesOf(data).length, 'activity', 'activities')}`,
  );
  toolbar(element, state, [
    ...thresholdSliders(state.selection, events.select, { node: null, folded: [] }),
    {
      label: folded.includes(chosen!) ? 'Unfold' : 'Fold',
      disabled: chosen === null,
      press: () => events.select({ folded: toggled(folded, chosen!) }),
    },
    { label: 'Unfold all', disabled: folded.length === 0, press: () => events.select({ folded: [] }) },
  ]);

  const { at, size, downwards, ...drawing } = layOutTree(root, roomOf(state));
  const content = canvas(element, state, {
    ...drawing,
    nodes: root.descendants().map(at),
    focus: at(root),
    description: 'Process tree',
  });

  const links = root.links().map(({ source, target }) => {
    const [[x1, y1], [x2, y2]] = [at(source).map(round), at(target).map(round)];
    return downwards
      ? `M${x1},${y1}V${y1 + step / 2}H${x2}V${y2}`
      : `M${x1},${y1}H${x1 + step / 2}V${y2}H${x2}`;
  });
  add(content, 'path', { d: links.join(''), class: 'axis', 'stroke-width': 1.3 });
  root.eachBefore((node) => {
    const { tree, path } = node.data;
    const mark = group(content, ...at(node));
    if (!isOperator(tree)) {
      const { lines, width, height } = size(node);
      const box = downwards ? group(mark, 0, height / 2 - 10) : group(mark, width / 2 - 11, 0);
      rectangle(box, -width / 2, -height / 2, width, height, tree === null ? 'shape silent' : 'shape').attr(
        'rx',
        3,
      );
      centredLines(box, lines, tree === null ? 'small paper' : 'small');
      return void tooltip(mark, tree ?? 'Silent step');
    }
    drawOperator(mark, tree.operator, 11);
    if (path === chosen) add(mark, 'circle', { r: 15, class: 'ring' });
    if (!node.children)
      label(
        mark,
        downwards ? 0 : 28,
        downwards ? 22 : 0,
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
  const part = root.find(({ data: { path } }) => path === chosen)?.data;
  const tree = part?.tree ?? null;
  if (!isOperator(tree)) return status(element, '');
  const parts = partsOf(part!).map((child) => `{${list(activitiesOf(child.tree), 5) || 'τ'}}`);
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
