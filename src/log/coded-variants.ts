import type { SparkContext } from '../engine/context.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { LogBlock } from './block.js';
import type { EventLog } from './event-log.js';
import { byFrequency, codesIn, numbersByPart, tally, usedNames, type Tally } from './variant-tally.js';

/** Consecutive cases, and for each its position in `CodedVariants.sequences`. */
export interface CaseChunk {
  caseIds: string[];
  variants: Int32Array;
}

/** A log's distinct activity sequences, most frequent first, whatever its partitioning. */
export interface CodedVariants {
  /** Sorted. A sequence holds positions in this list. */
  activities: string[];
  sequences: Int32Array[];
  counts: number[];
  /** The way back from variants to cases, in case order, without reading attributes. */
  cases: RDD<CaseChunk>;
}

/** How much there is to a log's variants. While they are on the workers, each counts once for each partition. */
export interface VariantCensus {
  activities: string[];
  variants: number;
  events: number;
}

const MB = 2 ** 20;
const MOST_ROOM = 128 * MB;

const known = new WeakMap<EventLog, CodedVariants>();
const counted = new WeakMap<EventLog, VariantCensus>();

/** Results larger than this stay on the workers, if they can. */
export function roomOnDriver({ settings }: SparkContext): number {
  return Math.min(MOST_ROOM, settings.maxResultBytes / 2);
}

export const variantBytes = ({ variants, events }: Omit<VariantCensus, 'activities'>): number =>
  4 * events + 12 * variants;

export function requireRoom(log: EventLog, bytes: number, what: string, remedy: string): void {
  const limit = log.blocks.context.settings.maxResultBytes;
  if (bytes <= limit) return;
  const megabytes = (size: number): string => `${Number((size / MB).toPrecision(3))} MB`;
  throw new RangeError(
    `${what} are too large for the driver: about ${megabytes(bytes)}. ${remedy}, or raise ` +
      `spark.driver.maxResultSize from ${megabytes(limit)}.`,
  );
}

/** The same job brings the variants themselves, unless they are many. */
export async function variantCensus(log: EventLog): Promise<VariantCensus> {
  requireLog(log);
  if (!counted.has(log)) {
    const parts = await tallies(log, roomOnDriver(log.blocks.context) / log.blocks.getNumPartitions());
    if (parts.every((part) => part.tally))
      keepVariants(
        log,
        parts.map((part) => part.tally!),
      );
    else
      counted.set(log, {
        activities: [...new Set(parts.flatMap((part) => part.activities))].sort(),
        variants: parts.reduce((sum, part) => sum + part.variants, 0),
        events: parts.reduce((sum, part) => sum + part.events, 0),
      });
  }
  return counted.get(log)!;
}

export async function codedVariants(log: EventLog): Promise<CodedVariants> {
  const census = await variantCensus(log);
  if (known.has(log)) return known.get(log)!;
  requireRoom(
    log,
    variantBytes(census),
    "This log's variants",
    'Take some of its cases with log.sample(n) or a filter',
  );
  return keepVariants(
    log,
    (await tallies(log, Infinity)).map((part) => part.tally!),
  );
}

function tallies(log: EventLog, mostBytes: number): Promise<(VariantCensus & { tally?: Tally })[]> {
  return log.blocks.summarise({ name: 'variants' }, tallyIfSmall, mostBytes);
}

export function tallyIfSmall(
  blocks: Iterable<LogBlock>,
  _: number,
  mostBytes: number,
): VariantCensus & { tally?: Tally } {
  const part = tally(blocks);
  const size = { variants: part.counts.length, events: part.activities.length };
  const isSmall = variantBytes(size) <= mostBytes;
  return {
    ...size,
    activities: usedNames(part),
    tally: isSmall ? { ...part, numbers: new Int32Array(0) } : undefined,
  };
}

function keepVariants(log: EventLog, parts: Tally[]): CodedVariants {
  const { context } = log.blocks;
  const whole = tally(parts);
  const activities = usedNames(whole).sort();
  const codes = codesIn(activities, whole);
  const order = byFrequency(whole);
  const rank = new Int32Array(order.length);
  order.forEach((number, position) => (rank[number] = position));
  const ranks = context.broadcast(
    numbersByPart(whole, parts).map((numbers) => numbers.map((number) => rank[number])),
  );
  const variants = {
    activities,
    sequences: order.map((number) => codes.slice(whole.starts[number], whole.starts[number + 1])),
    counts: order.map((number) => whole.counts[number]),
    cases: log.blocks.mapPartitionsWithIndex((index, blocks) => caseChunks([...blocks], ranks.value[index])),
  };
  known.set(log, variants);
  counted.set(log, { activities, variants: order.length, events: codes.length });
  return variants;
}

/** Catches the commonest slip in a notebook, a forgotten `await`, before it turns into a riddle. */
export function requireLog(log: EventLog): void {
  if (log?.blocks) return;
  const isPromise = typeof (log as unknown as Promise<unknown>)?.then === 'function';
  throw new TypeError(
    isPromise
      ? 'Expected an event log but got a promise. Put await before the call that makes the log.'
      : 'Expected an event log. Make one with readLog, toLog, logOf or playOut.',
  );
}

export function caseChunks(blocks: LogBlock[], ranks: Int32Array): CaseChunk[] {
  const variants = tally(blocks).numbers.map((number) => ranks[number]);
  let at = 0;
  return blocks.map(({ caseIds }) => ({ caseIds, variants: variants.slice(at, (at += caseIds.length)) }));
}

/** The position in `CodedVariants.sequences` of the first case with this id. */
export async function variantOfCase(log: EventLog, caseId: string): Promise<number> {
  const { cases } = await codedVariants(log);
  const [variant] = await cases
    .flatMap(({ caseIds, variants }) => (caseIds.includes(caseId) ? [variants[caseIds.indexOf(caseId)]] : []))
    .take(1);
  if (variant !== undefined) return variant;
  throw noSuchCase(caseId);
}

export function noSuchCase(caseId: string): Error {
  return new Error(`The log has no case ${JSON.stringify(caseId)}. log.df() lists the ids.`);
}
