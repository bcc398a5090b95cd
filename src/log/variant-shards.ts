// The variants of a log that has too many for the driver. Each lives in one shard, on a worker.
import { byNumber } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { LogBlock } from './block.js';
import type { VariantCensus } from './coded-variants.js';
import type { EventLog } from './event-log.js';
import { codesIn, numbersByPart, tally, type Tally } from './variant-tally.js';

const EVENTS_PER_SHARD = 2 ** 21;
const SHARDS_PER_WORKER = 4;

/** Where some of a shard's variants occur: their numbers in the tally of a partition, and in the shard. */
export interface Occurrences {
  partition: number;
  there: Int32Array;
  here: Int32Array;
}

/** Its sequences hold positions in the census's activities. */
export interface VariantShard extends Pick<Tally, 'activities' | 'starts' | 'counts'> {
  /** In the order of the partitions. */
  occurrences: Occurrences[];
}

type Piece = Tally & { partition: number };

export function variantShards(log: EventLog, { activities, events }: VariantCensus): RDD<VariantShard> {
  const { defaultParallelism } = log.blocks.context;
  const count = Math.max(SHARDS_PER_WORKER * defaultParallelism, Math.ceil(events / EVENTS_PER_SHARD));
  return log.blocks
    .mapPartitionsWithIndex((partition, blocks) => shardPieces(blocks, partition, activities, count))
    .partitionBy(byNumber(count))
    .values()
    .mapPartitions((pieces) => mergedShard([...pieces], activities));
}

/** A piece's `numbers` are those that its sequences have in the partition's tally. */
export function shardPieces(
  blocks: Iterable<LogBlock>,
  partition: number,
  activityNames: string[],
  count: number,
): [number, Piece][] {
  const whole = tally(blocks);
  const codes = codesIn(activityNames, whole);
  const members = Array.from({ length: count }, (): number[] => []);
  for (let number = 0; number < whole.counts.length; number++) {
    let hash = 0;
    for (let at = whole.starts[number]; at < whole.starts[number + 1]; at++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ (codes[at] + 1), 0x9e3779b1);
    members[(hash >>> 8) % count].push(number);
  }
  return members.map((numbers, shard) => {
    const starts = new Int32Array(numbers.length + 1);
    numbers.forEach(
      (number, at) => (starts[at + 1] = starts[at] + whole.starts[number + 1] - whole.starts[number]),
    );
    const activities = new Int32Array(starts[numbers.length]);
    numbers.forEach((number, at) =>
      activities.set(codes.subarray(whole.starts[number], whole.starts[number + 1]), starts[at]),
    );
    const counts = Float64Array.from(numbers, (number) => whole.counts[number]);
    return [
      shard,
      { partition, activityNames, activities, starts, counts, numbers: Int32Array.from(numbers) },
    ];
  });
}

export function mergedShard(pieces: Piece[], activityNames: string[]): VariantShard[] {
  pieces.sort((a, b) => a.partition - b.partition);
  const merged = tally(pieces);
  const occurrences = numbersByPart(merged, pieces).map((here, at) => ({
    partition: pieces[at].partition,
    there: pieces[at].numbers,
    here,
  }));
  return [
    { activities: codesIn(activityNames, merged), starts: merged.starts, counts: merged.counts, occurrences },
  ];
}
