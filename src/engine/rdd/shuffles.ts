// How the keyed operations are put together from maps and shuffles.
import { checkPartitionCount, mapRecipe, Step } from '../step.js';
import type { Operator } from '../step.js';
import type { Routing } from '../task.js';
import { combine, routeByKey } from './keyed-operators.js';
import type { Aggregation } from './keyed-operators.js';
import { HashPartitioner, preparePartitioner, samePartitioner } from './partitioners.js';
import type { Partitioner } from './partitioners.js';
import type { RDD } from './rdd.js';

/** A number of hash partitions, or a partitioner. */
export type Partitioning<K> = number | Partitioner<K>;

/** As in Spark: reuse a parent's partitioner if there is one, which saves shuffling that parent. */
export function choosePartitioner(rdds: RDD<unknown>[], asked?: Partitioning<never>): Partitioner<never> {
  if (typeof asked === 'object') {
    if (typeof asked.getPartition === 'function' && checkPartitionCount(asked.numPartitions)) return asked;
    throw new TypeError('A partitioner needs numPartitions and a getPartition(key) function.');
  }
  if (asked !== undefined) return new HashPartitioner(asked);
  const largestFirst = [...rdds].sort((a, b) => b.getNumPartitions() - a.getNumPartitions());
  const configured = rdds[0].context.settings.count('spark.default.parallelism');
  return (
    largestFirst.find((rdd) => rdd.partitioner)?.partitioner ??
    new HashPartitioner(configured ?? largestFirst[0].getNumPartitions())
  );
}

export function shuffleStep(
  name: string,
  parent: Step,
  count: number,
  routing: () => Promise<Routing>,
): Step {
  const step = new Step(name, count, [parent], async () => ({ kind: 'shuffle', code: await routing() }));
  step.isShuffle = true;
  return step;
}

function shuffleByKey(name: string, parent: Step, partitioner: Partitioner<never>): Step {
  return shuffleStep(name, parent, partitioner.numPartitions, async () => {
    await preparePartitioner(partitioner);
    return { run: routeByKey, args: [partitioner] };
  });
}

export function partitioned(name: string, rdd: RDD<unknown>, partitioner: Partitioner<never>): Step {
  return samePartitioner(rdd.partitioner, partitioner) ? rdd.step : shuffleByKey(name, rdd.step, partitioner);
}

/** Brings equal keys of all `rdds` into one partition, and runs `operator` there. */
export function byKey<U, Args extends unknown[]>(
  name: string,
  rdds: RDD<unknown>[],
  asked: Partitioning<never> | undefined,
  operator: Operator<never, Args, unknown>,
  ...args: Args
): RDD<U> {
  rdds[0].context.checkOwns(rdds);
  const partitioner = choosePartitioner(rdds, asked);
  const parents = rdds.map((rdd) => partitioned(name, rdd, partitioner));
  return rdds[0].context.rddOf(
    new Step(name, partitioner.numPartitions, parents, mapRecipe(operator, ...args)),
    partitioner,
  );
}

/** Combines within each partition first, so that the shuffle carries one record per key and partition. */
export function combineByKey<K, V, C>(
  name: string,
  rdd: RDD<readonly [K, V]>,
  aggregation: Aggregation<V, C>,
  asked?: Partitioning<K>,
): RDD<[K, C]> {
  const partitioner = choosePartitioner([rdd], asked);
  const operator = combine<K, V, C>;
  if (samePartitioner(rdd.partitioner, partitioner))
    return byKey(name, [rdd], partitioner, operator, aggregation, 'all');
  const partial = rdd.derive(name, mapRecipe(operator, aggregation, 'before shuffle'));
  return byKey(name, [partial], partitioner, operator, aggregation, 'after shuffle');
}
