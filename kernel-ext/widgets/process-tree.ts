import { miningOf } from '../../src/discovery/mined.js';
import { inductiveTree } from '../../src/discovery/inductive-miner.js';
import { formatTree, type ProcessTree } from '../../src/discovery/process-tree.js';
import { count } from '../../widgets/views/parts/format.js';
import type { TreeData, TreeSelection } from '../../widgets/views/process-tree.js';
import { presenter, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { changedOptions, checkThresholds, thresholdsOf } from './remine.js';

export interface TreeWidget extends Widget<TreeSelection> {
  /** The selected node; with none selected, the whole tree. */
  readonly subtree: ProcessTree;
}

export const treeView: ViewOf<ProcessTree, TreeWidget> = (value, options) =>
  isTree(value) && [treePresenter(value), options];

function isTree(value: unknown): value is ProcessTree {
  const { operator, children, label } = (value ?? {}) as Record<string, unknown>;
  if (operator === 'activity' || operator === 'silent')
    return operator === 'silent' || typeof label === 'string';
  return (
    ['sequence', 'choice', 'parallel', 'loop'].includes(operator as string) &&
    Array.isArray(children) &&
    children.every(isTree)
  );
}

function treeData(tree: ProcessTree): TreeData {
  if (tree.operator === 'activity') return tree.label;
  if (tree.operator === 'silent') return null;
  const { operator, children, cut } = tree;
  const note =
    cut &&
    `Found by the rule "${cut.rule}" in ${count(cut.cases, 'trace')}${cut.filtered ? ', after filtering' : ''}.`;
  return { operator, children: children.map(treeData), note };
}

function treePresenter(given: ProcessTree): AnyPresenter {
  let [tree, noise] = [given, thresholdsOf(given).noise];
  const at = (path: string) =>
    (path ? path.split('.') : []).reduce<ProcessTree | undefined>(
      (node, step) => node && ('children' in node ? node.children[Number(step)] : undefined),
      tree,
    );
  const checkPaths = ({ node, folded }: TreeSelection) => {
    const unknown = [node ?? '', ...folded].find((path) => !at(path));
    if (unknown)
      throw new Error(`The tree has no node "${unknown}". "1.0" is the first part of the root's second.`);
  };
  return presenter<TreeData, TreeSelection>({
    kind: 'process-tree',
    selection: { node: null, folded: [], ...thresholdsOf(given) },
    dependsOn: ['noise'],
    async load(selection) {
      const options = changedOptions(given, selection);
      tree = options ? await inductiveTree(miningOf(given)!.log, options) : given;
      noise = selection.noise;
      checkPaths(selection);
      return treeData(tree);
    },
    check(selection) {
      checkThresholds(given, selection);
      if (selection.noise === noise) checkPaths(selection);
    },
    describe: () => formatTree(tree),
    properties: { subtree: ({ node }) => at(node ?? '') },
  });
}
