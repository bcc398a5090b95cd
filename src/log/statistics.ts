import { timeSpan, type LogBlock } from './block.js';
import type { CodedVariants } from './coded-variants.js';

export interface ActivityCount {
  activity: string;
  /** Events with this activity. */
  count: number;
  /** Cases that have it at least once. */
  cases: number;
}

export interface CaseDuration {
  caseId: string;
  events: number;
  /** Null for a case with no timestamp. */
  start: Date | null;
  end: Date | null;
  ms: number | null;
}

/** The time from one event's end to the next one's start, over the pairs in which both have a timestamp. */
export interface WaitingTime {
  count: number;
  meanMs: number;
  minMs: number;
  maxMs: number;
  totalMs: number;
}

/** How long an activity's events last, over those that have an end. */
export interface ServiceTime extends WaitingTime {
  activity: string;
  medianMs: number;
}

export interface DirectlyFollowsEdge {
  from: string;
  to: string;
  count: number;
}

export interface TimedEdge extends DirectlyFollowsEdge {
  /** Missing where the events have no timestamps. */
  waiting?: WaitingTime;
}

export function activityCounts({ activities, sequences, counts }: CodedVariants): ActivityCount[] {
  const rows = activities.map((activity) => ({ activity, count: 0, cases: 0 }));
  sequences.forEach((sequence, variant) => {
    for (const code of sequence) rows[code].count += counts[variant];
    for (const code of new Set(sequence)) rows[code].cases += counts[variant];
  });
  return rows.sort((a, b) => b.count - a.count);
}

export function caseDurations(block: LogBlock): CaseDuration[] {
  return block.caseIds.map((caseId, index) => {
    const events = block.starts[index + 1] - block.starts[index];
    const [first, last] = timeSpan(block, block.starts[index], block.starts[index + 1]);
    if (first > last) return { caseId, events, start: null, end: null, ms: null };
    return {
      caseId,
      events,
      start: new Date(Math.floor(first)),
      end: new Date(Math.floor(last)),
      ms: last - first,
    };
  });
}

export function durationsByActivity({
  activityNames,
  activities,
  times,
  ends,
}: LogBlock): [string, Float64Array][] {
  const durations = activityNames.map((): number[] => []);
  ends?.forEach((end, event) => end >= times[event] && durations[activities[event]].push(end - times[event]));
  return durations.flatMap((list, code): [string, Float64Array][] =>
    list.length > 0 ? [[activityNames[code], new Float64Array(list)]] : [],
  );
}

export function sortedDurations(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all.sort();
}

export function durationFigures(sorted: Float64Array): Omit<ServiceTime, 'activity'> {
  const count = sorted.length;
  const totalMs = sorted.reduce((sum, ms) => sum + ms, 0);
  const medianMs = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  return { count, meanMs: totalMs / count, medianMs, minMs: sorted[0], maxMs: sorted[count - 1], totalMs };
}

export function serviceTime([activity, parts]: [string, Float64Array[]]): ServiceTime {
  return { activity, ...durationFigures(sortedDurations(parts)) };
}

/** The directly-follows pairs of one block, with their waiting times. */
export function blockEdges({ activityNames, activities, starts, times, ends }: LogBlock): TimedEdge[] {
  const edges: Required<TimedEdge>[] = [];
  const byFrom = activityNames.map((): (Required<TimedEdge> | undefined)[] => []);
  for (let index = 0; index + 1 < starts.length; index++) {
    for (let event = starts[index] + 1; event < starts[index + 1]; event++) {
      const from = activities[event - 1];
      const to = activities[event];
      let edge = byFrom[from][to];
      if (!edge) edges.push((edge = byFrom[from][to] = emptyEdge(activityNames[from], activityNames[to])));
      edge.count++;
      // Work that starts before the last has ended has not waited.
      const ms =
        ends && ends[event - 1] >= times[event - 1]
          ? Math.max(0, times[event] - ends[event - 1])
          : times[event] - times[event - 1];
      if (!Number.isNaN(ms)) addWaiting(edge.waiting, 1, ms, ms, ms);
    }
  }
  return edges;
}

/** Adds up the edges that join the same activities. The result is sorted by `from`, then `to`. */
export function mergeEdges(lists: Iterable<TimedEdge[]>): TimedEdge[] {
  const byFrom = new Map<string, Map<string, Required<TimedEdge>>>();
  for (const list of lists) {
    for (const { from, to, count, waiting } of list) {
      const byTo = byFrom.get(from) ?? byFrom.set(from, new Map()).get(from)!;
      const edge = byTo.get(to) ?? byTo.set(to, emptyEdge(from, to)).get(to)!;
      edge.count += count;
      if (waiting) addWaiting(edge.waiting, waiting.count, waiting.totalMs, waiting.minMs, waiting.maxMs);
    }
  }
  const sorted = <T>(map: Map<string, T>) => [...map.keys()].sort().map((key) => map.get(key)!);
  return sorted(byFrom)
    .flatMap(sorted)
    .map(({ waiting, ...edge }) =>
      waiting.count === 0
        ? edge
        : { ...edge, waiting: { ...waiting, meanMs: waiting.totalMs / waiting.count } },
    );
}

export function partitionEdges(blocks: Iterable<LogBlock>): TimedEdge[] {
  return mergeEdges(Array.from(blocks, blockEdges));
}

function emptyEdge(from: string, to: string): Required<TimedEdge> {
  return {
    from,
    to,
    count: 0,
    waiting: { count: 0, meanMs: 0, minMs: Infinity, maxMs: -Infinity, totalMs: 0 },
  };
}

function addWaiting(
  waiting: WaitingTime,
  count: number,
  totalMs: number,
  minMs: number,
  maxMs: number,
): void {
  waiting.count += count;
  waiting.totalMs += totalMs;
  waiting.minMs = Math.min(waiting.minMs, minMs);
  waiting.maxMs = Math.max(waiting.maxMs, maxMs);
}
