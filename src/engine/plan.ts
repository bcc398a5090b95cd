import type { Closure } from './closure.js';
import type { Block } from './records/block.js';

export const StorageLevel = {
  MEMORY_ONLY: 'MEMORY_ONLY',
  MEMORY_ONLY_SER: 'MEMORY_ONLY_SER',
  MEMORY_AND_DISK: 'MEMORY_AND_DISK',
  DISK_ONLY: 'DISK_ONLY',
} as const;
export type StorageLevel = keyof typeof StorageLevel;

/** Data that the cluster itself reads; only the Spark backend knows these. */
export interface ExternalSource {
  type: string;
  [argument: string]: unknown;
}

/** How an RDD's partitions come about, with its functions as `Code`. */
export type Recipe<Code> =
  | { kind: 'data'; partitions: Block[][] }
  /** Partition i is the code's result on partition i of each parent. There may be no parent. */
  | { kind: 'map'; code: Code }
  /** The code gives the partition that a record of the parent goes to. */
  | { kind: 'shuffle'; code: Code }
  | { kind: 'union' | 'coalesce' | 'cartesian' | 'checkpoint' }
  | { kind: 'external'; source: ExternalSource };

/** An RDD as a backend sees it: its closures are captured, so recomputing it gives the same data. */
export interface PlanNode {
  readonly id: number;
  readonly name: string;
  readonly partitionCount: number;
  recipe: Recipe<Closure>;
  parents: PlanNode[];
  storage?: StorageLevel;
}

/** The nodes from `root` down, parents first, not going into those that `skip` picks. No recursion: lineage can be long. */
export function parentsFirst<Node extends { parents: Node[] }>(
  root: Node,
  skip: (node: Node) => boolean,
): Node[] {
  const order: Node[] = [];
  const seen = new Set([root]);
  const path = skip(root) ? [] : [{ node: root, next: 0 }];
  while (path.length > 0) {
    const top = path.at(-1)!;
    const parent = top.node.parents[top.next++];
    if (!parent) order.push(path.pop()!.node);
    else if (!seen.has(parent)) {
      seen.add(parent);
      if (!skip(parent)) path.push({ node: parent, next: 0 });
    }
  }
  return order;
}

/** Where the `index`th of `count` nearly equal slices of `length` items starts. */
export function sliceStart(index: number, count: number, length: number): number {
  return Math.floor((index * length) / count);
}
