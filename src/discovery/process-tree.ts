import { NetBuilder } from '../petri/net-builder.js';
import type { PetriNet } from '../petri/petri-net.js';

/** The rule by which the Inductive Miner made a node. The first four are cuts; the rest are fall-throughs. */
export type CutRule =
  | 'choice'
  | 'sequence'
  | 'parallel'
  | 'loop'
  | 'empty traces'
  | 'activity once per trace'
  | 'activity concurrent'
  | 'strict tau loop'
  | 'tau loop'
  | 'flower';

export interface Cut {
  rule: CutRule;
  /** The activities that went to each child. */
  groups: string[][];
  /** The number of traces in the sublog that was cut. */
  cases: number;
  /** Whether the cut showed only after infrequent edges were filtered out. */
  filtered: boolean;
}

/** A loop runs its first child, and then any number of times one of the others followed by the first again. */
export type ProcessTree =
  | { operator: 'activity'; label: string }
  | { operator: 'silent' }
  | { operator: 'sequence' | 'choice' | 'parallel' | 'loop'; children: ProcessTree[]; cut?: Cut };

const SYMBOLS = { sequence: '→', choice: '×', parallel: '∧', loop: '↺' };

/** The tree in the textbook's notation, such as `→(a, ×(b, τ))`. */
export function formatTree(tree: ProcessTree): string {
  if (tree.operator === 'silent') return 'τ';
  if (tree.operator === 'activity')
    return /^τ?$|[(),"]/.test(tree.label) ? JSON.stringify(tree.label) : tree.label;
  return `${SYMBOLS[tree.operator]}(${tree.children.map(formatTree).join(', ')})`;
}

/** The sound workflow net with the tree's language. */
export function treeToNet(tree: ProcessTree): PetriNet {
  const net = new NetBuilder();
  const add = (node: ProcessTree, from: number, to: number): void => {
    if (node.operator === 'activity') return net.transition(node.label, [from], [to]);
    if (node.operator === 'silent') return net.transition(null, [from], [to]);
    const { operator, children } = node;
    if (!Object.hasOwn(SYMBOLS, operator) || !children?.length)
      throw new TypeError(
        "A process tree's node is an 'activity', 'silent', or a 'sequence', 'choice', 'parallel' or 'loop' with children.",
      );
    if (operator === 'choice') for (const child of children) add(child, from, to);
    else if (operator === 'sequence') {
      const places = [from, ...children.slice(1).map(() => net.place()), to];
      children.forEach((child, at) => add(child, places[at], places[at + 1]));
    } else {
      // Places of its own keep a loop from running back into its neighbours, and give each parallel branch a token.
      const branches = operator === 'parallel' ? children : children.slice(0, 1);
      const [starts, ends] = [branches.map(() => net.place()), branches.map(() => net.place())];
      net.transition(null, [from], starts);
      branches.forEach((child, at) => add(child, starts[at], ends[at]));
      for (const redo of children.slice(branches.length)) add(redo, ends[0], starts[0]);
      net.transition(null, ends, [to]);
    }
  };
  add(tree, net.source, net.sink);
  return net.build();
}
