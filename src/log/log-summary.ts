import { codedVariants, roomOnDriver, variantBytes, variantCensus } from './coded-variants.js';
import type { EventLog, LogSummary } from './event-log.js';
import { variantShards } from './variant-shards.js';

export async function logSummary(log: EventLog): Promise<LogSummary> {
  const census = await variantCensus(log);
  const sc = log.blocks.context;
  let parts: Sizes[];
  if (variantBytes(census) <= roomOnDriver(sc)) {
    const { sequences, counts } = await codedVariants(log);
    parts = [sizesOf(counts, (variant) => sequences[variant].length)];
  } else {
    parts = await sc.runJob(
      variantShards(log, census),
      ([{ counts, starts }]) => sizesOf(counts, (variant) => starts[variant + 1] - starts[variant]),
      { name: 'variants' },
    );
  }
  const total = (key: keyof Sizes): number => parts.reduce((sum, part) => sum + part[key], 0);
  return {
    cases: total('cases'),
    events: total('events'),
    variants: total('variants'),
    activities: [...census.activities],
  };
}

type Sizes = Omit<LogSummary, 'activities'>;

export function sizesOf(counts: ArrayLike<number>, lengthOf: (variant: number) => number): Sizes {
  const sizes = { cases: 0, events: 0, variants: counts.length };
  for (let variant = 0; variant < counts.length; variant++) {
    sizes.cases += counts[variant];
    sizes.events += counts[variant] * lengthOf(variant);
  }
  return sizes;
}
