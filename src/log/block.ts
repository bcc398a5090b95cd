import { plainAttributes, type Attribute, type Attributes } from './attribute.js';

export interface LogEvent {
  activity: string;
  timestamp?: Date;
  /** Everything but the activity and the timestamp. */
  attributes: Attributes;
}

export interface Trace {
  caseId: string;
  attributes: Attributes;
  events: LogEvent[];
}

/** Sequences of activities, end to end. Sequence i is `activities[starts[i]..starts[i + 1])`. */
export interface Sequences {
  activityNames: string[];
  activities: Int32Array;
  starts: Int32Array;
}

/** Some consecutive cases of a log, in columns: 12 bytes an event. */
export interface LogBlock extends Sequences {
  caseIds: string[];
  /** By event: milliseconds since the epoch, with a fraction for microseconds, or NaN. */
  times: Float64Array;
  /** Present only where attributes were asked for. */
  details?: { cases: Attribute[][]; events: Attribute[][] };
}

/** Numbers strings in order of first appearance. */
export class Numbering {
  readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(name: string): number {
    let number = this.numbers.get(name);
    if (number === undefined) this.numbers.set(name, (number = this.names.push(name) - 1));
    return number;
  }
}

/** Blocks with attributes are kept small, because they are streamed and not cached. */
export function eventsPerBlock(withDetails: boolean): number {
  return withDetails ? 2 ** 11 : 2 ** 16;
}

/** Gathers events into blocks. A case that is never ended is in no block. */
export class BlockBuilder {
  private readonly full: LogBlock[] = [];
  private names = new Numbering();
  private activities: number[] = [];
  private times: number[] = [];
  private starts = [0];
  private caseIds: string[] = [];
  private details: NonNullable<LogBlock['details']> = { cases: [], events: [] };

  constructor(private readonly withDetails: boolean) {}

  addEvent(activity: string, time: number, attributes?: Attribute[]): void {
    this.activities.push(this.names.numberOf(activity));
    this.times.push(time);
    if (this.withDetails) this.details.events.push(attributes ?? []);
  }

  endCase(caseId: string, attributes?: Attribute[]): void {
    this.caseIds.push(caseId);
    this.starts.push(this.activities.length);
    if (this.withDetails) this.details.cases.push(attributes ?? []);
    if (this.activities.length + this.caseIds.length >= eventsPerBlock(this.withDetails)) this.seal();
  }

  /** The blocks that are full, or with `all`, every ended case. */
  take(all: boolean): LogBlock[] {
    if (all && this.caseIds.length > 0) this.seal();
    return this.full.splice(0);
  }

  private seal(): void {
    this.activities.length = this.times.length = this.starts[this.caseIds.length];
    this.details.events.length = this.withDetails ? this.times.length : 0;
    this.full.push({
      caseIds: this.caseIds,
      activityNames: this.names.names,
      activities: new Int32Array(this.activities),
      starts: new Int32Array(this.starts),
      times: new Float64Array(this.times),
      details: this.withDetails ? this.details : undefined,
    });
    this.names = new Numbering();
    this.activities = [];
    this.times = [];
    this.starts = [0];
    this.caseIds = [];
    this.details = { cases: [], events: [] };
  }
}

/** A block of the given cases with the given events, each named by its position in `block`. */
function rearranged(block: LogBlock, cases: number[], starts: number[], events: number[]): LogBlock {
  const { details } = block;
  const activities = new Int32Array(events.length);
  const times = new Float64Array(events.length);
  for (let at = 0; at < events.length; at++) {
    activities[at] = block.activities[events[at]];
    times[at] = block.times[events[at]];
  }
  return {
    caseIds: cases.map((index) => block.caseIds[index]),
    activityNames: block.activityNames,
    activities,
    starts: new Int32Array(starts),
    times,
    details: details && {
      cases: cases.map((index) => details.cases[index]),
      events: events.map((event) => details.events[event]),
    },
  };
}

export function selectCases(
  block: LogBlock,
  keep: (index: number, start: number, end: number) => unknown,
): LogBlock {
  const [cases, starts, events]: number[][] = [[], [0], []];
  for (let index = 0; index < block.caseIds.length; index++) {
    const [start, end] = [block.starts[index], block.starts[index + 1]];
    if (!keep(index, start, end)) continue;
    for (let event = start; event < end; event++) events.push(event);
    cases.push(index);
    starts.push(events.length);
  }
  return rearranged(block, cases, starts, events);
}

export function selectEvents(
  block: LogBlock,
  keep: (event: number) => unknown,
  keepEmptyCases = false,
): LogBlock {
  const [cases, starts, events]: number[][] = [[], [0], []];
  for (let index = 0; index < block.caseIds.length; index++) {
    for (let event = block.starts[index]; event < block.starts[index + 1]; event++)
      if (keep(event)) events.push(event);
    if (events.length === starts[cases.length] && !keepEmptyCases) continue;
    cases.push(index);
    starts.push(events.length);
  }
  return rearranged(block, cases, starts, events);
}

/**
 * Sorts `events[start..end)`, which are positions in `times`, by time. Ties keep their order,
 * and an event with no time stays behind the one before it.
 */
export function sortByTime(events: Int32Array, start: number, end: number, times: Float64Array): void {
  if (sortIfNearlySorted(events, start, end, times)) return;
  const part = events.slice(start, end);
  const keys = new Float64Array(part.length);
  const order: number[] = [];
  for (let index = 0, key = -Number.MAX_VALUE; index < part.length; index++) {
    if (!Number.isNaN(times[part[index]])) key = times[part[index]];
    keys[index] = key;
    order.push(index);
  }
  order.sort((a, b) => keys[a] - keys[b]);
  for (let index = 0; index < part.length; index++) events[start + index] = part[order[index]];
}

/** Insertion sort, which gives up when it has moved too much, or does not start if a time is missing. */
function sortIfNearlySorted(events: Int32Array, start: number, end: number, times: Float64Array): boolean {
  let untimed = 0;
  for (let at = start; at < end; at++) if (Number.isNaN(times[events[at]])) untimed++;
  if (untimed > 0) return untimed === end - start;
  let movesLeft = 16 * (end - start);
  for (let at = start + 1; at < end && movesLeft >= 0; at++) {
    const event = events[at];
    let place = at;
    for (; place > start && times[events[place - 1]] > times[event]; place--)
      events[place] = events[place - 1];
    events[place] = event;
    movesLeft -= at - place;
  }
  return movesLeft >= 0;
}

export function sortedByTime(block: LogBlock): LogBlock {
  const events = Int32Array.from(block.activities.keys());
  block.caseIds.forEach((_, index) =>
    sortByTime(events, block.starts[index], block.starts[index + 1], block.times),
  );
  return rearranged(block, [...block.caseIds.keys()], [...block.starts], [...events]);
}

export function withoutDetails(block: LogBlock): LogBlock {
  return { ...block, details: undefined };
}

export function eventAt(block: LogBlock, event: number): LogEvent {
  const activity = block.activityNames[block.activities[event]];
  const attributes = plainAttributes(block.details?.events[event] ?? []);
  const time = block.times[event];
  return Number.isNaN(time)
    ? { activity, attributes }
    : { activity, timestamp: new Date(Math.floor(time)), attributes };
}

export function traceAt(block: LogBlock, index: number): Trace {
  const events: LogEvent[] = [];
  for (let event = block.starts[index]; event < block.starts[index + 1]; event++)
    events.push(eventAt(block, event));
  return {
    caseId: block.caseIds[index],
    attributes: plainAttributes(block.details?.cases[index] ?? []),
    events,
  };
}

export function* tracesOf(blocks: Iterable<LogBlock>): Generator<Trace> {
  for (const block of blocks)
    for (let index = 0; index < block.caseIds.length; index++) yield traceAt(block, index);
}

/** The earliest and latest time among some events. With no time at all, the first is above the second. */
export function timeSpan(block: LogBlock, start: number, end: number): [first: number, last: number] {
  let [first, last] = [Infinity, -Infinity];
  for (let event = start; event < end; event++) {
    if (block.times[event] < first) first = block.times[event];
    if (block.times[event] > last) last = block.times[event];
  }
  return [first, last];
}
