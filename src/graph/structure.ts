// A graph's edges: on the driver, or spread over the workers by ranges of vertex numbers.
import type { SparkContext } from '../engine/context.js';
import { sliceStart } from '../engine/plan.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { type Adjacency, degreeCounts, type Rows, vertexCount } from './adjacency.js';

export interface SpreadAdjacency {
  directed: boolean;
  /** Partition p is one record, with the vertices from `starts[p]` up to `starts[p + 1]`. */
  rows: RDD<Rows>;
  starts: number[];
  arcs: number;
  /** The `degreeCounts` of each partition. */
  degrees: Map<number, number>[];
}

export type Structure = Adjacency | SpreadAdjacency;

export function isSpread(structure: Structure): structure is SpreadAdjacency {
  return 'rows' in structure;
}

export function sizeOf(structure: Structure): number {
  return isSpread(structure) ? structure.starts.at(-1)! : vertexCount(structure);
}

/** An undirected edge is two arcs. */
export function arcCount(structure: Structure): number {
  return isSpread(structure) ? structure.arcs : structure.targets.length;
}

/** Pairs of a number of neighbours and how many vertices have it, ascending. */
export function degreeDistribution(structure: Structure): [degree: number, vertices: number][] {
  const total = new Map<number, number>();
  for (const counts of isSpread(structure) ? structure.degrees : [degreeCounts(structure)])
    for (const [degree, vertices] of counts) total.set(degree, (total.get(degree) ?? 0) + vertices);
  return [...total].sort(([a], [b]) => a - b);
}

export function rowsOf(sc: SparkContext, structure: Structure): RDD<Rows> {
  if (isSpread(structure)) return structure.rows;
  const { offsets, targets } = structure;
  const start = (slice: number) => sliceStart(slice, sc.defaultParallelism, offsets.length - 1);
  return sc.parallelize(
    Array.from({ length: sc.defaultParallelism }, (_, slice) => {
      const [first, end] = [start(slice), start(slice + 1)];
      return {
        first,
        offsets: offsets.subarray(first, end + 1).map((offset) => offset - offsets[first]),
        targets: targets.subarray(offsets[first], offsets[end]),
      };
    }),
  );
}

/** All of a graph's rows as one. */
export function joinRows(parts: Rows[], directed: boolean): Adjacency {
  const total = (count: (rows: Rows) => number) => parts.reduce((sum, rows) => sum + count(rows), 0);
  const offsets = new Int32Array(1 + total((rows) => rows.offsets.length - 1));
  const targets = new Int32Array(total((rows) => rows.targets.length));
  for (const rows of parts.toSorted((a, b) => a.first - b.first)) {
    const base = offsets[rows.first];
    targets.set(rows.targets, base);
    rows.offsets.forEach((offset, row) => (offsets[rows.first + row] = base + offset));
  }
  return { directed, offsets, targets };
}

/** A copy that worker threads read where it lies. */
export function inSharedMemory({ directed, ...arrays }: Adjacency): Adjacency {
  const [offsets, targets] = [arrays.offsets, arrays.targets].map((numbers) => {
    const copy = new Int32Array(new SharedArrayBuffer(numbers.byteLength));
    copy.set(numbers);
    return copy;
  });
  return { directed, offsets, targets };
}
