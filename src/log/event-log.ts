import type { DataFrame } from '../dataframe/dataframe.js';
import { markDriverOnly } from '../engine/closures/packed.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { mapRecipe } from '../engine/step.js';
import { checkOptions, COUNT, type OptionRule } from '../input/check-options.js';
import type { SparkSession } from '../session.js';
import { plainAttributes, type Attributes } from './attributes/attribute.js';
import { instanceDurations, pairEvents } from './activity-instances.js';
import { selectCases, selectEvents, sortedByTime, type LogBlock } from './block.js';
import { codedVariants } from './coded-variants.js';
import { decideGlobally } from './decide-globally.js';
import {
  applyMask,
  changeEach,
  countCases,
  keepByActivity,
  keepByCaseAttribute,
  keepByDuration,
  keepByEnd,
  keepByEventAttribute,
  keepByFollows,
  keepByRework,
  keepByTime,
  limitMasks,
  sampleMasks,
  timeBound,
  variantMasks,
} from './filters.js';
import type {
  BlockChange,
  EventMatchOptions,
  FollowsFilter,
  MatchOptions,
  TimeFilter,
  ValueMatch,
  VariantFilter,
} from './filters.js';
import { LIFECYCLE_KEY } from './lifecycle.js';
import type { LogOrigin, LogReading } from './log-origin.js';
import { activityCounts, caseDurations, mergeEdges, partitionEdges, serviceTime } from './statistics.js';
import type { ActivityCount, CaseDuration, ServiceTime, WaitingTime } from './statistics.js';
import { eventReader, traceReader, tracesOf, type LogEvent, type Trace } from './traces.js';
import { tally } from './variant-tally.js';
import { logSummary } from './log-summary.js';
import { logFrame } from './log-frame.js';

export interface LogSummary {
  cases: number;
  events: number;
  variants: number;
  /** Sorted by name. */
  activities: string[];
}

export interface Variant {
  activities: string[];
  count: number;
}

type Names = string | readonly string[];

const PERCENT: OptionRule = { min: 0, max: 100 };
const EVENT_MATCH = { exclude: 'boolean', keep: ['events', 'cases'], keepEmptyCases: 'boolean' } as const;

/** Cases, each a sequence of events, spread over the workers. Filters are lazy and give a new log. */
export class EventLog {
  /** @internal A log that was read keeps these in the workers' memory. */
  readonly blocks: RDD<LogBlock>;
  /** @internal */
  readonly origin: LogOrigin;

  /** @internal */
  constructor(origin: LogOrigin, blocks: RDD<LogBlock>) {
    this.origin = origin;
    this.blocks = blocks;
  }

  get spark(): SparkSession {
    return this.origin.spark;
  }

  /** Where the log came from, and how that was understood. */
  get reading(): LogReading {
    return this.origin.reading;
  }

  /** What an XES file says about the log as a whole. */
  async attributes(): Promise<Attributes> {
    return plainAttributes((await this.origin.header?.())?.attributes ?? []);
  }

  /** The cases in order, with all their attributes. */
  get traces(): RDD<Trace> {
    return this.blocks.mapPartitions((blocks) => tracesOf(blocks));
  }

  /** A row for each event: `caseId`, `activity`, `timestamp`, any `end`, its attributes, and its case's as `case:…`. */
  df(): DataFrame {
    return logFrame(this);
  }

  summary(): Promise<LogSummary> {
    return logSummary(this);
  }

  /** The distinct activity sequences, most frequent first. Among equals, the first to appear comes first. */
  async variants(): Promise<Variant[]> {
    const { activities, sequences, counts } = await codedVariants(this);
    return sequences.map((sequence, variant) => ({
      activities: decoded(sequence, activities),
      count: counts[variant],
    }));
  }

  /** Most frequent first. */
  async activityCounts(): Promise<ActivityCount[]> {
    return activityCounts(await codedVariants(this));
  }

  /** For each case in order, the time from its earliest start to its latest end. */
  caseDurations(): Promise<CaseDuration[]> {
    return this.blocks.flatMap((block) => caseDurations(block)).collect();
  }

  /** For each pair of activities that directly follow each other, the time between them. Longest mean first. */
  async waitingTimes(): Promise<({ from: string; to: string } & WaitingTime)[]> {
    const parts = await this.blocks.context.runJob(this.blocks, (blocks) => partitionEdges(blocks), {
      name: 'waiting times',
    });
    return mergeEdges(parts)
      .flatMap(({ from, to, waiting }) => (waiting ? [{ from, to, ...waiting }] : []))
      .sort((a, b) => b.meanMs - a.meanMs);
  }

  /** For each activity, how long its events last. Start and complete events are paired first. Longest mean first. */
  async serviceTimes(): Promise<ServiceTime[]> {
    const key = this.reading.lifecycle ?? LIFECYCLE_KEY;
    const rows = await this.blocks
      .derive<[string, Float64Array]>('flatMap', mapRecipe(instanceDurations, key))
      .groupByKey()
      .map(serviceTime)
      .collect();
    return rows.sort((a, b) => b.meanMs - a.meanMs || (a.activity < b.activity ? -1 : 1));
  }

  /** The log in which each start event and its complete event are one event, with an `end`. */
  activityInstances(): EventLog {
    const key = this.reading.lifecycle ?? LIFECYCLE_KEY;
    return this.mapped(pairEvents, key);
  }

  /** So many cases, chosen at random and kept in their order. A seed gives the same choice on any workers. */
  sample(cases: number, options: { seed?: number } = {}): EventLog {
    checkOptions('sample', { cases: cases ?? null }, { cases: COUNT });
    checkOptions('sample', options, { seed: { min: -(2 ** 53), max: 2 ** 53, whole: true } });
    const { seed = 1 } = options;
    return this.masked(decideGlobally(this.blocks, countCases, (counts) => sampleMasks(counts, cases, seed)));
  }

  /** The first `cases` cases. */
  limit(cases: number): EventLog {
    checkOptions('limit', { cases: cases ?? null }, { cases: COUNT });
    return this.masked(decideGlobally(this.blocks, countCases, (counts) => limitMasks(counts, cases)));
  }

  /** The cases whose variant meets every condition given. Shares and ranks are those in this log. */
  filterVariants(filter: VariantFilter): EventLog {
    checkOptions('filterVariants', filter, {
      minPercent: PERCENT,
      top: COUNT,
      coverPercent: PERCENT,
      variants: 'any',
      where: 'function',
    });
    const conditions = { ...filter };
    return this.masked(decideGlobally(this.blocks, tally, (parts) => variantMasks(parts, conditions)));
  }

  filterTime(filter: TimeFilter): EventLog {
    checkOptions('filterTime', filter, {
      from: 'any',
      to: 'any',
      keep: ['contained', 'overlapping', 'started', 'events'],
    });
    const from = timeBound(filter.from, 'from', this.reading.timeZone);
    const to = timeBound(filter.to, 'to', this.reading.timeZone);
    return this.mapped(keepByTime, from, to, filter.keep);
  }

  /** The cases that start with one of these activities. */
  filterStartActivities(activities: Names, options: MatchOptions = {}): EventLog {
    const [names, exclude] = [nameSet(activities), excludes('filterStartActivities', options)];
    return this.mapped(keepByEnd, 'start', names, exclude);
  }

  /** The cases that end with one of these activities. */
  filterEndActivities(activities: Names, options: MatchOptions = {}): EventLog {
    const [names, exclude] = [nameSet(activities), excludes('filterEndActivities', options)];
    return this.mapped(keepByEnd, 'end', names, exclude);
  }

  /** The events with one of these activities, or with `{ keep: 'cases' }` the cases that have one. */
  filterActivities(activities: Names, options: EventMatchOptions = {}): EventLog {
    checkOptions('filterActivities', options, EVENT_MATCH);
    return this.mapped(keepByActivity, nameSet(activities), { ...options });
  }

  /** The cases in which `to` comes after `from`. */
  filterFollows(filter: FollowsFilter): EventLog {
    checkOptions('filterFollows', filter, {
      from: 'texts',
      to: 'texts',
      directly: 'boolean',
      exclude: 'boolean',
    });
    if (filter.from === undefined || filter.to === undefined)
      throw new TypeError("filterFollows needs both activities, as in { from: 'order', to: 'pay' }.");
    const [from, to, { directly = false, exclude = false }] = [
      nameSet(filter.from),
      nameSet(filter.to),
      filter,
    ];
    return this.mapped(keepByFollows, from, to, directly, exclude);
  }

  /** The cases in which one of these activities, or with none given any activity, occurs twice or `min` times. */
  filterRework(activities?: Names, options: MatchOptions & { min?: number } = {}): EventLog {
    checkOptions('filterRework', { activities }, { activities: 'texts' });
    checkOptions('filterRework', options, { min: { min: 1, whole: true }, exclude: 'boolean' });
    const [names, { min = 2, exclude = false }] = [
      activities === undefined ? undefined : nameSet(activities),
      options,
    ];
    return this.mapped(keepByRework, names, min, exclude);
  }

  /** The events whose attribute matches, or with `{ keep: 'cases' }` the cases that have one. */
  filterEventAttribute(key: string, match: ValueMatch, options: EventMatchOptions = {}): EventLog {
    checkOptions('filterEventAttribute', options, EVENT_MATCH);
    return this.tested(keepByEventAttribute, key, match, { ...options });
  }

  filterCaseAttribute(key: string, match: ValueMatch, options: MatchOptions = {}): EventLog {
    return this.tested(keepByCaseAttribute, key, match, excludes('filterCaseAttribute', options));
  }

  /** The cases with `min` to `max` events. */
  filterLength(range: { min?: number; max?: number }): EventLog {
    checkOptions('filterLength', range, { min: COUNT, max: COUNT });
    const { min = 0, max = Infinity } = range;
    return this.mapped((block) =>
      selectCases(block, (_, start, end) => end - start >= min && end - start <= max),
    );
  }

  /** The cases that last `minMs` to `maxMs` milliseconds. A case with no timestamp has no duration. */
  filterDuration(range: { minMs?: number; maxMs?: number }): EventLog {
    checkOptions('filterDuration', range, { minMs: { min: 0 }, maxMs: { min: 0 } });
    const { minMs = 0, maxMs = Infinity } = range;
    return this.mapped(keepByDuration, minMs, maxMs);
  }

  /** The cases that pass a test, which runs on the workers. */
  filter(test: (trace: Trace) => unknown): EventLog {
    return this.tested((block) => {
      const traceAt = traceReader(block);
      return selectCases(block, (index) => test(traceAt(index)));
    });
  }

  /** The events that pass a test, which runs on the workers. */
  filterEvents(test: (event: LogEvent) => unknown, options: { keepEmptyCases?: boolean } = {}): EventLog {
    checkOptions('filterEvents', options, { keepEmptyCases: 'boolean' });
    const { keepEmptyCases } = options;
    return this.tested((block) => {
      const eventAt = eventReader(block);
      return selectEvents(block, (event) => test(eventAt(event)), keepEmptyCases);
    });
  }

  /** Orders each case's events by time. Ties keep their order. */
  sortByTime(): EventLog {
    const reading = { ...this.reading, order: 'time' } as const;
    return new EventLog({ ...this.origin, reading }, this.blocks.map(sortedByTime));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](
    _: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    return `EventLog ${inspect(this.reading, options)}`;
  }

  private mapped<Args extends unknown[]>(change: BlockChange<Args>, ...args: Args): EventLog {
    return new EventLog(this.origin, this.blocks.derive('map', mapRecipe(changeEach<Args>, change, ...args)));
  }

  /** A user's test may be slow, or answer differently next time, so its result is kept. */
  private tested<Args extends unknown[]>(change: BlockChange<Args>, ...args: Args): EventLog {
    return new EventLog(this.origin, this.mapped(change, ...args).blocks.cache());
  }

  private masked(masks: RDD<Uint8Array>): EventLog {
    return new EventLog(this.origin, this.blocks.zipPartitions(masks, applyMask));
  }
}

markDriverOnly(EventLog, 'Use log.traces to work on its cases there, or await what you need from it first.');

function decoded(sequence: Int32Array, activities: string[]): string[] {
  const names = new Array<string>(sequence.length);
  for (let at = 0; at < names.length; at++) names[at] = activities[sequence[at]];
  return names;
}

function nameSet(activities: Names): Set<string> {
  return new Set(typeof activities === 'string' ? [activities] : activities);
}

function excludes(caller: string, options: MatchOptions): boolean {
  checkOptions(caller, options, { exclude: 'boolean' });
  return Boolean(options.exclude);
}
