// The memory of a stream: its most recently active cases, whole. When they have more events than the window holds,
// the case that has been quiet for longest is forgotten. Memory: three numbers an event, and an id for each case.
import { NO_ATTRIBUTES } from '../log/attributes/attribute-table.js';
import { BLOCK_EVENTS, sortedByTime, type LogBlock } from '../log/block.js';

/** So many ids of forgotten cases are kept at least, to know such a case if it comes back. */
const LEAST_IDS = 50_000;

export class StreamCase {
  /** For each event: its activity's number, its time and its end. */
  readonly steps: number[] = [];
  /** The position in the stream of its latest event, and that event's activity, or -1. */
  lastSeen = -1;
  lastActivity = -1;
  isClosed = false;
  older?: StreamCase;
  newer?: StreamCase;

  constructor(
    readonly id: string,
    readonly firstSeen: number,
    /** False if its earlier events were forgotten. */
    readonly hasStart: boolean,
  ) {}
}

export class CaseWindow {
  events = 0;
  forgottenEvents = 0;
  private readonly open = new Map<string, StreamCase>();
  private oldest?: StreamCase;
  private newest?: StreamCase;
  /** When the first set is full it replaces the second, which bounds both. */
  private forgottenIds = [new Set<string>(), new Set<string>()];

  constructor(private readonly capacity: number) {}

  /** The case to which an event with this id belongs. */
  caseOf(id: string, position: number): StreamCase {
    let found = this.open.get(id);
    if (!found) {
      const cameBack = this.forgottenIds[0].delete(id) || this.forgottenIds[1].delete(id);
      this.open.set(id, (found = new StreamCase(id, position, !cameBack)));
    }
    return found;
  }

  add(
    owner: StreamCase,
    position: number,
    activity: number,
    time: number,
    end: number,
    isLast: boolean,
  ): void {
    owner.steps.push(activity, time, end);
    owner.lastSeen = position;
    owner.lastActivity = activity;
    owner.isClosed = isLast;
    if (isLast) this.open.delete(owner.id);
    this.unlink(owner);
    owner.older = this.newest;
    if (this.newest) this.newest.newer = owner;
    this.newest = owner;
    this.oldest ??= owner;
    for (this.events++; this.events > this.capacity;) this.forget(this.oldest!);
  }

  /** In the order in which they began. */
  cases(): StreamCase[] {
    const all: StreamCase[] = [];
    for (let each = this.oldest; each; each = each.newer) all.push(each);
    return all.sort((a, b) => a.firstSeen - b.firstSeen);
  }

  private forget(old: StreamCase): void {
    this.unlink(old);
    this.events -= old.steps.length / 3;
    this.forgottenEvents += old.steps.length / 3;
    if (old.isClosed) return;
    this.open.delete(old.id);
    if (this.forgottenIds[0].add(old.id).size >= Math.max(LEAST_IDS, this.capacity / 4))
      this.forgottenIds = [new Set(), this.forgottenIds[0]];
  }

  private unlink(member: StreamCase): void {
    const { older, newer } = member;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    if (this.oldest === member) this.oldest = newer;
    if (this.newest === member) this.newest = older;
    member.older = member.newer = undefined;
  }
}

/** The cases as a log holds them, so that the batch algorithms can be used as they are. */
export function blocksOf(cases: StreamCase[], activities: string[], byTime: boolean): LogBlock[] {
  const blocks: LogBlock[] = [];
  for (let first = 0, end = 0; first < cases.length; first = end) {
    let events = 0;
    while (end < cases.length && events < BLOCK_EVENTS) events += cases[end++].steps.length / 3;
    blocks.push(blockOf(cases.slice(first, end), events, activities));
  }
  return byTime ? blocks.map(sortedByTime) : blocks;
}

function blockOf(cases: StreamCase[], events: number, names: string[]): LogBlock {
  const [starts, activities] = [new Int32Array(cases.length + 1), new Int32Array(events)];
  const [times, ends] = [new Float64Array(events), new Float64Array(events)];
  let hasEnds = false;
  for (let index = 0, event = 0; index < cases.length; starts[++index] = event) {
    const { steps } = cases[index];
    for (let at = 0; at < steps.length; at += 3, event++) {
      // A stream numbers its activities from 1.
      activities[event] = steps[at] - 1;
      times[event] = steps[at + 1];
      ends[event] = steps[at + 2];
      hasEnds ||= !Number.isNaN(steps[at + 2]);
    }
  }
  const attributes = { caseAttributes: NO_ATTRIBUTES, eventAttributes: NO_ATTRIBUTES };
  const caseIds = cases.map(({ id }) => id);
  return {
    caseIds,
    activityNames: names.slice(1),
    activities,
    starts,
    times,
    ends: hasEnds ? ends : undefined,
    ...attributes,
  };
}
