import type { RDD } from '../../engine/rdd/rdd.js';
import { collectGarbage } from '../../engine/records/garbage.js';

/** Results for more vertices than this come in several jobs. */
const PART_VERTICES = 2 ** 18;
const MAX_PARTS = 8;

export function comesInParts(vertices: number): boolean {
  return vertices > PART_VERTICES;
}

/** Call before a step that brings the driver a value for each vertex: V8 lets 64 MB of such arrays pile up. */
export function makeRoomFor(vertices: number): void {
  if (comesInParts(vertices)) collectGarbage();
}

/** Gives `f` of each partition. At once, results for many vertices would take more memory than the driver keeps. */
export async function* fetchInParts<T, U>(
  rdd: RDD<T>,
  vertices: number,
  name: string,
  f: (items: IterableIterator<T>) => U,
): AsyncGenerator<U> {
  const all = Array.from({ length: rdd.getNumPartitions() }, (_, partition) => partition);
  const step = Math.ceil(all.length / Math.min(MAX_PARTS, Math.ceil(vertices / PART_VERTICES)));
  while (all.length > 0) {
    makeRoomFor(vertices);
    yield* await rdd.context.runJob(rdd, f, { name, partitions: all.splice(0, step) });
  }
}
