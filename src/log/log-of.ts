import { requireSession } from '../input/require-session.js';
import type { SparkSession } from '../session.js';
import { isDate, toAttributes } from './attributes/attribute.js';
import { BlockBuilder } from './block-builder.js';
import { EventLog } from './event-log.js';

type GivenEvent = string | { activity: string; timestamp?: Date; end?: Date; attributes?: object };

/** A case as a list of events, or in the shape that `log.traces` gives. */
export type GivenCase =
  readonly GivenEvent[] | { caseId?: string; attributes?: object; events: readonly GivenEvent[] };

/** A log of the given cases, as in `logOf(spark, [['a', 'b'], ['a']])`. Cases with no id are numbered from 1. */
export function logOf(spark: SparkSession, cases: Iterable<GivenCase>): EventLog {
  requireSession(spark, 'logOf');
  // Small blocks let a small log use several workers.
  const builder = new BlockBuilder(2 ** 11);
  let number = 0;
  for (const given of cases) {
    number++;
    const { caseId = number, attributes, events } = Array.isArray(given) ? { events: given } : Object(given);
    if (!Array.isArray(events))
      throw new TypeError(
        `logOf: case ${number} is not a list of activities. Write the cases like [['a', 'b'], ['a']].`,
      );
    for (const event of events) {
      const { activity, timestamp, end, attributes } =
        typeof event === 'string' ? { activity: event } : Object(event);
      if (typeof activity !== 'string')
        throw new TypeError(`logOf: case ${number} has an activity that is not text.`);
      if (timestamp != null && !(isDate(timestamp) && !Number.isNaN(timestamp.getTime())))
        throw new TypeError(`logOf: case ${number} has a timestamp that is not a valid Date.`);
      if (end != null && !(isDate(end) && timestamp != null && end >= timestamp))
        throw new TypeError(`logOf: case ${number} has an end that is not a Date at or after its timestamp.`);
      builder.addEvent(
        activity,
        timestamp?.getTime() ?? NaN,
        end?.getTime(),
        attributes && toAttributes(attributes),
      );
    }
    builder.endCase(String(caseId), attributes && toAttributes(attributes));
  }
  const blocks = builder.take(true);
  const sc = spark.sparkContext;
  const partitions = Math.max(1, Math.min(blocks.length, sc.defaultParallelism));
  return new EventLog(
    { spark, reading: { source: 'logOf', format: 'memory', order: 'file', notices: [] } },
    sc.parallelize(blocks, partitions),
  );
}
