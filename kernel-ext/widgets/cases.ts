import { codedVariants } from '../../src/log/coded-variants.js';
import type { EventLog } from '../../src/log/event-log.js';

const examplesEach = 3;

/** A few case ids for each of these variants, which are positions in `log.variants()`. */
export async function exampleCases(
  log: EventLog,
  variants: Iterable<number>,
): Promise<Map<number, string[]>> {
  const wanted = new Set(variants);
  const examples = new Map([...wanted].map((variant): [number, string[]] => [variant, []]));
  if (wanted.size === 0) return examples;
  const { cases } = await codedVariants(log);
  const found = cases.mapPartitions(function* (chunks) {
    const seen = new Map<number, number>();
    for (const chunk of chunks) {
      for (const [index, variant] of chunk.variants.entries()) {
        if (!wanted.has(variant)) continue;
        seen.set(variant, (seen.get(variant) ?? 0) + 1);
        if (seen.get(variant)! <= examplesEach) yield [variant, chunk.caseIds[index]] as const;
      }
    }
  });
  for (const [variant, caseId] of await found.collect()) {
    if (examples.get(variant)!.length < examplesEach) examples.get(variant)!.push(caseId);
  }
  return examples;
}

/** The zone in which views write a log's times. */
export const timeZoneOf = (log: EventLog): string =>
  log.reading.timeZone ?? log.spark.conf.get('spark.sql.session.timeZone') ?? 'UTC';
