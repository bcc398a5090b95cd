import type { Block } from '../petri/blocks/block.js';
import { findBlocks } from '../petri/blocks/find-blocks.js';
import { layOut } from '../petri/blocks/lay-out.js';
import { indexNet } from '../petri/indexed-net.js';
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
    return /^(τ|tau|)$|^[\s']|\s$|[(),"\r\n]/.test(tree.label) ? JSON.stringify(tree.label) : tree.label;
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
    layOut(net, operator, children, from, to, add);
  };
  add(tree, net.source, net.sink);
  return net.build();
}

/**
 * The process tree with the net's language, or null if the net is not block-structured. Each visible transition is
 * one leaf. A marking that the net lacks is taken to be a token in each place without input, or without output.
 */
export function netToTree(net: PetriNet): ProcessTree | null {
  const indexed = indexNet(net);
  const unconnected = (neighbours: number[][]) =>
    Int32Array.from(neighbours, ({ length }) => Number(length === 0));
  const root = findBlocks({
    ...indexed,
    initial: indexed.initial.some((count) => count > 0) ? indexed.initial : unconnected(indexed.producers),
    final: indexed.final ?? unconnected(indexed.consumers),
  });
  const treeOf = (block: Block): ProcessTree => {
    if (!('children' in block)) {
      const label = block.operator === 'transition' ? indexed.labels[block.transition] : null;
      return label === null ? { operator: 'silent' } : { operator: 'activity', label };
    }
    const { operator } = block;
    const children = block.children.map(treeOf).flatMap((child, at) => {
      if (child.operator === 'silent' && (operator === 'sequence' || operator === 'parallel')) return [];
      const merges =
        operator === 'loop' ? child.operator === (at === 0 ? 'loop' : 'choice') : child.operator === operator;
      return merges && 'children' in child ? child.children : [child];
    });
    return children.length > 1 ? { operator, children } : (children[0] ?? { operator: 'silent' });
  };
  return root && treeOf(root);
}
