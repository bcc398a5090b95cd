// Hash aggregation within a memory budget. Past it, entries go to disk by hash and are merged bucket by bucket.
import { taskContext } from '../task-context.js';
import { readBlocks } from './block-file.js';
import type { BlockRef } from './block-file.js';
import { BlockWriter } from './block-writer.js';
import { decodeBlocks } from './block.js';
import { KeyIndex } from './key-index.js';
import { checkPair, hashKey, scramble } from './keys.js';
import { sizeOf, sizeOfItems } from './size-of.js';

export interface Combiner<V, C> {
  create: (value: V) => C;
  add: (combined: C, value: V) => C;
  merge: (left: C, right: C) => C;
}

type Pairs<K, V> = Iterable<readonly [K, V]>;

const BUCKETS = 32;
/** Below this, more splitting cannot help: a few keys hold all the data. */
const MAX_DEPTH = 4;
const ENTRY_OVERHEAD = 64;
/** A Map holds at most 2^24 entries. */
const MAX_ENTRIES = 2 ** 23;

class Table<K, V, C> {
  private index = new KeyIndex<K>();
  private values: C[] = [];
  private updates = 0;
  private nextCheck = 16;

  constructor(
    private readonly combiner: Combiner<V, C>,
    private readonly budget: number,
  ) {}

  /** Returns whether the table is now past its budget. */
  add(pair: readonly [K, V]): boolean {
    checkPair(pair);
    const { values, combiner } = this;
    const at = this.index.positionOf(pair[0]);
    values[at] = at === values.length ? combiner.create(pair[1]) : combiner.add(values[at], pair[1]);
    if (++this.updates < this.nextCheck) return false;
    this.nextCheck = this.updates + (this.updates >> 3) + 1;
    // A sample would miss a key that takes most of the values, but that key is likely the latest.
    const sampled = 2 * sizeOfItems(this.index.keys, 16) + sizeOfItems(values, 32);
    const bytes = Math.max(sampled, sizeOf(values[at])) + ENTRY_OVERHEAD * values.length;
    return bytes > this.budget || values.length > MAX_ENTRIES;
  }

  *drain(): Generator<[K, C]> {
    const { index, values } = this;
    [this.index, this.values, this.updates, this.nextCheck] = [new KeyIndex(), [], 0, 16];
    for (let at = 0; at < values.length; at++) yield [index.keys[at], values[at]];
  }
}

/** Before a shuffle a key may come out more than once, so a full table is simply passed on. */
export function* combinePartly<K, V, C>(pairs: Pairs<K, V>, combiner: Combiner<V, C>): Generator<[K, C]> {
  const table = new Table<K, V, C>(combiner, taskContext().workingBytes);
  for (const pair of pairs) if (table.add(pair)) yield* table.drain();
  yield* table.drain();
}

/** One pair for each key. Values are combined in the order in which they came. */
export function* combineFully<K, V, C>(
  pairs: Pairs<K, V>,
  combiner: Combiner<V, C>,
  depth = 0,
): Generator<[K, C]> {
  const task = taskContext();
  const table = new Table<K, V, C>(combiner, depth < MAX_DEPTH ? task.workingBytes : Infinity);
  const buckets = Array.from({ length: BUCKETS }, (): BlockRef[] => []);
  const file = task.spillFile();
  const spill = (): void => {
    const writers = buckets.map((refs) => new BlockWriter((block) => refs.push(file.append(block))));
    for (const entry of table.drain())
      writers[scramble(hashKey(entry[0]) + scramble(depth + 1)) % BUCKETS].add(entry);
    for (const writer of writers) writer.flush();
  };

  for (const pair of pairs) if (table.add(pair)) spill();
  if (file.size === 0) return yield* table.drain();
  spill();
  for (const refs of buckets) {
    yield* combineFully(decodeBlocks<[K, C]>(readBlocks(refs)), mergerOf(combiner), depth + 1);
  }
  file.remove();
}

function mergerOf<C>({ merge }: Pick<Combiner<never, C>, 'merge'>): Combiner<C, C> {
  return { create: (combined) => combined, add: merge, merge };
}

/** Finishes what `combinePartly` began. */
export function mergeCombined<K, C>(pairs: Pairs<K, C>, combiner: Combiner<never, C>): Generator<[K, C]> {
  return combineFully(pairs, mergerOf(combiner));
}
