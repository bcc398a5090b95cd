// The memory of a stream: its most recently active cases, whole. When they have more events than the window holds,
// the case that has been quiet for longest is forgotten. Its room is used again, which spares the garbage collector
// and keeps memory level: 128 bytes for each five events of a case, and its id.
import { NO_ATTRIBUTES } from '../log/attributes/attribute-table.js';
import { BLOCK_EVENTS, type LogBlock } from '../log/block.js';

/** So many ids of forgotten cases are kept at least, to know such a case if it comes back. */
const LEAST_IDS = 50_000;
/** An event is three numbers. */
const [ACTIVITY, TIME, END, EVENT_SIZE] = [0, 1, 2, 3];
/** A page is five events of one case, and then where its next page is, or for a free page the next that is free. */
const [NEXT, PAGE_SIZE] = [15, 16];
/** A case moves to the back of the queue at most once in this share of the window, because moving is slow. */
const REQUEUE_AFTER = 1 / 32;

export class StreamCase {
  id = '';
  events = 0;
  /** Where its first and latest event are stored, and their positions in the stream. */
  first = -1;
  last = -1;
  firstSeen = -1;
  lastSeen = -1;
  queuedAt = -1;
  /** False if its earlier events were forgotten. */
  hasStart = true;
  isClosed = false;
  older?: StreamCase;
  newer?: StreamCase;
}

export class CaseWindow {
  events = 0;
  forgottenEvents = 0;
  private store = new Float64Array(256 * PAGE_SIZE);
  private used = 0;
  private firstFree = -1;
  private readonly all: StreamCase[] = [];
  private readonly spare: StreamCase[] = [];
  private readonly open = new Map<string, StreamCase>();
  private oldest?: StreamCase;
  private newest?: StreamCase;
  /** When the first set is full it replaces the second, which bounds both. */
  private forgottenIds = [new Set<string>(), new Set<string>()];

  constructor(private readonly capacity: number) {}

  /** In no order. */
  get cases(): StreamCase[] {
    return this.all.filter(({ events }) => events > 0);
  }

  /** The case to which an event with this id belongs. A new one has no events. */
  caseOf(id: string, position: number): StreamCase {
    let found = this.open.get(id);
    if (found) return found;
    found = this.spare.pop() ?? this.all[this.all.push(new StreamCase()) - 1];
    found.id = id;
    found.firstSeen = position;
    found.hasStart = !(this.forgottenIds[0].delete(id) || this.forgottenIds[1].delete(id));
    this.open.set(id, found);
    return found;
  }

  lastActivity({ last }: StreamCase): number {
    return this.store[last + ACTIVITY];
  }

  lastTime({ last }: StreamCase): number {
    return this.store[last + TIME];
  }

  add(
    owner: StreamCase,
    position: number,
    activity: number,
    time: number,
    end: number,
    isLast: boolean,
  ): void {
    const isNew = owner.events++ === 0;
    let at = owner.last + EVENT_SIZE;
    if (isNew) at = owner.first = this.takePage();
    else if (at % PAGE_SIZE === NEXT) {
      const page = this.takePage();
      this.store[at] = page;
      at = page;
    }
    this.store[at + ACTIVITY] = activity;
    this.store[at + TIME] = time;
    this.store[at + END] = end;
    owner.last = at;
    owner.lastSeen = position;
    owner.isClosed = isLast;
    if (isLast) this.open.delete(owner.id);
    if (isNew || position - owner.queuedAt >= REQUEUE_AFTER * this.capacity) this.enqueue(owner, position);
    for (this.events++; this.events > this.capacity;) this.forget(this.oldest!);
  }

  /** The cases as a log holds them, so that the batch algorithms can be used as they are. `names` count from 1. */
  blocks(cases: StreamCase[], names: string[]): LogBlock[] {
    const blocks: LogBlock[] = [];
    for (let first = 0, end = 0; first < cases.length; first = end) {
      let events = 0;
      while (end < cases.length && events < BLOCK_EVENTS) events += cases[end++].events;
      blocks.push(this.block(cases.slice(first, end), events, names.slice(1)));
    }
    return blocks;
  }

  private block(cases: StreamCase[], events: number, activityNames: string[]): LogBlock {
    const { store } = this;
    const [starts, activities] = [new Int32Array(cases.length + 1), new Int32Array(events)];
    const [times, ends] = [new Float64Array(events), new Float64Array(events)];
    let hasEnds = false;
    for (let index = 0, event = 0; index < cases.length; index++) {
      starts[index + 1] = event + cases[index].events;
      for (let at = cases[index].first; event < starts[index + 1]; at += EVENT_SIZE, event++) {
        if (at % PAGE_SIZE === NEXT) at = store[at] | 0;
        activities[event] = store[at + ACTIVITY] - 1;
        times[event] = store[at + TIME];
        ends[event] = store[at + END];
        hasEnds ||= !Number.isNaN(ends[event]);
      }
    }
    const attributes = { caseAttributes: NO_ATTRIBUTES, eventAttributes: NO_ATTRIBUTES };
    const caseIds = cases.map(({ id }) => id);
    return {
      caseIds,
      activityNames,
      activities,
      starts,
      times,
      ends: hasEnds ? ends : undefined,
      ...attributes,
    };
  }

  private takePage(): number {
    const at = this.firstFree;
    if (at >= 0) {
      this.firstFree = this.store[at + NEXT] | 0;
      return at;
    }
    if (this.used === this.store.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.store);
      this.store = larger;
    }
    return (this.used += PAGE_SIZE) - PAGE_SIZE;
  }

  private forget(old: StreamCase): void {
    this.unlink(old);
    this.events -= old.events;
    this.forgottenEvents += old.events;
    this.store[old.last - (old.last % PAGE_SIZE) + NEXT] = this.firstFree;
    this.firstFree = old.first;
    old.events = 0;
    this.spare.push(old);
    if (old.isClosed) return;
    this.open.delete(old.id);
    if (this.forgottenIds[0].add(old.id).size >= Math.max(LEAST_IDS, this.capacity / 10))
      this.forgottenIds = [new Set(), this.forgottenIds[0]];
  }

  private enqueue(member: StreamCase, position: number): void {
    this.unlink(member);
    member.queuedAt = position;
    member.older = this.newest;
    if (this.newest) this.newest.newer = member;
    this.newest = member;
    this.oldest ??= member;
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
