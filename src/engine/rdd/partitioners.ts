import { compareKeys, hashKey } from '../records/keys.js';
import { checkPartitionCount } from '../step.js';
import type { RDD } from './rdd.js';
import { sampleKeys } from './summaries.js';

/** Says which partition each key belongs to. Any object of this shape will do. */
export interface Partitioner<K = unknown> {
  readonly numPartitions: number;
  /** A whole number from 0 to `numPartitions` − 1. */
  getPartition(key: K): number;
}

export class HashPartitioner implements Partitioner {
  constructor(readonly numPartitions: number) {
    checkPartitionCount(numPartitions);
  }

  getPartition(key: unknown): number {
    const remainder = hashKey(key) % this.numPartitions;
    return remainder < 0 ? remainder + this.numPartitions : remainder + 0;
  }
}

const SAMPLES_PER_RANGE = 60;
/** Kept apart from the instance, which travels to the workers. */
const unsampled = new WeakMap<object, () => Promise<void>>();

/** Gives each partition a range of keys of about equal size, found by sampling `pairs` on first use. */
export class RangePartitioner<K = unknown> implements Partitioner<K> {
  /** The greatest key of each range but the last. */
  private bounds?: K[];

  constructor(
    readonly numPartitions: number,
    pairs: RDD<readonly [K, unknown]>,
    readonly ascending = true,
  ) {
    if (checkPartitionCount(numPartitions) === 1) this.bounds = [];
    else unsampled.set(this, () => this.findBounds(pairs.keys()));
  }

  getPartition(key: K): number {
    const { bounds } = this;
    if (!bounds) throw new Error('A RangePartitioner knows its ranges only after a job has used it.');
    let [low, high] = [0, bounds.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareKeys(key, bounds[middle]) > 0) low = middle + 1;
      else high = middle;
    }
    return this.ascending ? low : this.numPartitions - 1 - low;
  }

  private async findBounds(keys: RDD<K>): Promise<void> {
    const size = Math.ceil((SAMPLES_PER_RANGE * this.numPartitions) / keys.getNumPartitions()) + 20;
    const samples = await keys.summarise({ name: 'sample keys' }, sampleKeys<K>, size);
    const weighted = samples.flatMap(({ keys, weight }) => keys.map((key) => ({ key, weight })));
    const perRange = weighted.reduce((total, { weight }) => total + weight, 0) / this.numPartitions;
    const bounds: K[] = [];
    let below = 0;
    for (const { key, weight } of weighted.sort((a, b) => compareKeys(a.key, b.key))) {
      below += weight;
      if (below >= perRange * (bounds.length + 1) && bounds.length < this.numPartitions - 1) bounds.push(key);
    }
    this.bounds ??= bounds;
    unsampled.delete(this);
  }
}

export async function preparePartitioner(partitioner: object): Promise<void> {
  await unsampled.get(partitioner)?.();
}

export function samePartitioner(
  a: Partitioner<never> | undefined,
  b: Partitioner<never> | undefined,
): boolean {
  if (a === undefined || b === undefined || a.numPartitions !== b.numPartitions) return false;
  return a === b || (a.constructor === HashPartitioner && b.constructor === HashPartitioner);
}

/** Sends each record to the partition that its key names. */
export function byNumber(numPartitions: number): Partitioner<number> {
  return { numPartitions, getPartition: (partition) => partition };
}
