import type { SparkContext } from '../engine/context.js';

/** Lists of numbers end to end, which travel far faster than many small arrays. */
export interface Lists {
  values: Int32Array;
  starts: Int32Array;
}

export function packLists(lists: readonly ArrayLike<number>[]): Lists {
  const starts = new Int32Array(lists.length + 1);
  for (let i = 0; i < lists.length; i++) starts[i + 1] = starts[i] + lists[i].length;
  const values = new Int32Array(starts[lists.length]);
  for (let i = 0; i < lists.length; i++) values.set(lists[i], starts[i]);
  return { values, starts };
}

export function listAt({ values, starts }: Lists, index: number): Int32Array {
  return values.subarray(starts[index], starts[index + 1]);
}

export function unpackLists(lists: Lists): Int32Array[] {
  return Array.from({ length: lists.starts.length - 1 }, (_, index) => listAt(lists, index));
}

/** Below this many events, a second task costs more than it saves. */
const EVENTS_WORTH_SHARING = 500;
const EVENTS_PER_TASK = 10_000;
const MAX_TASKS_PER_WORKER = 4;

export function eventCount(sequences: readonly Int32Array[]): number {
  return sequences.reduce((sum, { length }) => sum + length, 0);
}

/** Enough slices to keep the workers busy. `effort` is how many times each event is worked on. */
export function sliceCount(sc: SparkContext, sequences: readonly Int32Array[], effort = 1): number {
  const events = effort * eventCount(sequences);
  if (events < EVENTS_WORTH_SHARING) return 1;
  const workers = sc.defaultParallelism;
  return workers * Math.min(MAX_TASKS_PER_WORKER, Math.ceil(events / (workers * EVENTS_PER_TASK)));
}

/** Deals the variants out like cards, longest first, so that the slices are about equally hard. */
export function dealVariants(
  variants: Iterable<number>,
  sequences: readonly Int32Array[],
  count: number,
): number[][] {
  const longestFirst = [...variants].sort((a, b) => sequences[b].length - sequences[a].length);
  const slices = Array.from(
    { length: Math.max(1, Math.min(count, longestFirst.length)) },
    (): number[] => [],
  );
  longestFirst.forEach((variant, rank) => slices[rank % slices.length].push(variant));
  return slices;
}
