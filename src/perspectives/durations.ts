import type { RDD } from '../engine/rdd/rdd.js';
import { durationFigures, sortedDurations, type WaitingTime } from '../log/statistics.js';

/** Figures of some measured times. A quarter are at most the lower quartile, and a quarter at least the upper. */
export interface Durations extends WaitingTime {
  medianMs: number;
  lowerQuartileMs: number;
  upperQuartileMs: number;
}

/** Some of the times that were measured for the thing with this number. */
export type Measured = [number, Float64Array];

export function measured(lists: number[][]): Measured[] {
  return lists.flatMap((list, key): Measured[] => (list.length > 0 ? [[key, new Float64Array(list)]] : []));
}

/** A median needs all the times, so each thing's are brought together on one worker. */
export async function summariseDurations(times: RDD<Measured>): Promise<Map<number, Durations>> {
  const figures = times.groupByKey().mapValues((parts) => durationsOf(parts));
  return new Map(await figures.collect());
}

export function durationsOf(parts: Float64Array[]): Durations {
  const sorted = sortedDurations(parts);
  const quantile = (share: number): number => {
    const at = share * (sorted.length - 1);
    return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
  };
  return { ...durationFigures(sorted), lowerQuartileMs: quantile(0.25), upperQuartileMs: quantile(0.75) };
}
