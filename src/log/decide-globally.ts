import { byNumber } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';

/**
 * Lets a lazy transformation depend on the whole of an RDD. Each partition is summarised, one task turns
 * the summaries into a decision for each partition, and the result is ready for `zipPartitions`.
 */
export function decideGlobally<T, Summary, Decision>(
  rdd: RDD<T>,
  summarise: (items: Iterable<T>) => Summary,
  decide: (summaries: Summary[]) => Decision[],
): RDD<Decision> {
  return rdd
    .mapPartitionsWithIndex((index, items): [number, Summary][] => [[index, summarise(items)]])
    .partitionBy({ numPartitions: 1, getPartition: () => 0 })
    .mapPartitions((pairs) =>
      decide([...pairs].sort((a, b) => a[0] - b[0]).map((pair) => pair[1])).map(
        (decision, index): [number, Decision] => [index, decision],
      ),
    )
    .partitionBy(byNumber(rdd.getNumPartitions()))
    .map((pair) => pair[1])
    .cache();
}
