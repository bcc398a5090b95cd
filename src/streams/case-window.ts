// The memory of a stream: its most recently active cases, whole. When they have more events than the window holds,
// the case that has been quiet for longest is forgotten. Memory: three numbers an event, and an id for each case.
import { BlockBuilder } from '../log/block-builder.js';
import { sortedByTime, type LogBlock } from '../log/block.js';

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
    [owner.lastSeen, owner.lastActivity, owner.isClosed] = [position, activity, isLast];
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
  const builder = new BlockBuilder();
  for (const { id, steps } of cases) {
    for (let at = 0; at < steps.length; at += 3)
      builder.addEvent(activities[steps[at]], steps[at + 1], steps[at + 2]);
    builder.endCase(id);
  }
  return byTime ? builder.take(true).map(sortedByTime) : builder.take(true);
}
