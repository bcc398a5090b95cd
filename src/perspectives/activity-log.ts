import { EventLog } from '../log/event-log.js';
import { selectCases, type LogBlock } from '../log/block.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { survey } from './attributes.js';

const paired = new WeakMap<EventLog, EventLog>();

/**
 * The log in which one event is one execution of an activity: start and complete events are paired, unless the
 * `labels` that are asked about tell them apart. Its cases are those of `log`, block for block.
 */
export async function activityLog(log: EventLog, labels: readonly (string | null)[]): Promise<EventLog> {
  if (!(await survey(log)).hasStarts || labels.some((label) => /\+(start|complete)$/i.test(label ?? '')))
    return log;
  if (!paired.has(log)) paired.set(log, new EventLog(log.origin, log.activityInstances().blocks.cache()));
  return paired.get(log)!;
}

/** The cases of `log` that are marked. There is a mask for each block. */
export function markedCases(log: EventLog, masks: RDD<Uint8Array>): EventLog {
  return new EventLog(log.origin, log.blocks.zipPartitions(masks, keepMarked));
}

export function* keepMarked(blocks: Iterable<LogBlock>, masks: Iterator<Uint8Array>): Generator<LogBlock> {
  for (const block of blocks) {
    const mask: Uint8Array = masks.next().value;
    yield selectCases(block, (index) => mask[index]);
  }
}
