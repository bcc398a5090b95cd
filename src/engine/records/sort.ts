// A stable merge sort within a memory budget: sorted runs go to disk and are merged in pairs.
import { taskContext } from '../task-context.js';
import { readBlocks } from './block-file.js';
import type { BlockRef } from './block-file.js';
import { writeBlocks } from './block-writer.js';
import { decodeBlocks } from './block.js';
import { compareKeys } from './keys.js';
import { SizeTracker } from './size-of.js';

/** Every run has one block in memory during the merge. */
const RUN_BLOCK_BYTES = 64 * 1024;

export function sortPairs<Pair extends readonly [unknown, unknown]>(
  pairs: Iterable<Pair>,
  ascending: boolean,
): Iterable<Pair> {
  const task = taskContext();
  const sign = ascending ? 1 : -1;
  const compare = (a: Pair, b: Pair): number => sign * compareKeys(a[0], b[0]);
  const file = task.spillFile();
  const size = new SizeTracker();
  const runs: Iterable<Pair>[] = [];
  let buffer: Pair[] = [];
  for (const pair of pairs) {
    buffer.push(pair);
    if (size.add(pair) < task.workingBytes) continue;
    const refs: BlockRef[] = [];
    writeBlocks(buffer.sort(compare), (block) => refs.push(file.append(block)), RUN_BLOCK_BYTES);
    runs.push(decodeBlocks(readBlocks(refs)));
    [buffer, size.bytes] = [[], 0];
  }
  return mergeAll([...runs, buffer.sort(compare)], compare);
}

function mergeAll<T>(runs: Iterable<T>[], compare: (a: T, b: T) => number): Iterable<T> {
  if (runs.length === 1) return runs[0];
  const half = runs.length >> 1;
  return merge(mergeAll(runs.slice(0, half), compare), mergeAll(runs.slice(half), compare), compare);
}

function* merge<T>(earlier: Iterable<T>, later: Iterable<T>, compare: (a: T, b: T) => number): Generator<T> {
  const others = later[Symbol.iterator]();
  let other = others.next();
  for (const item of earlier) {
    for (; !other.done && compare(other.value, item) < 0; other = others.next()) yield other.value;
    yield item;
  }
  for (; !other.done; other = others.next()) yield other.value;
}
