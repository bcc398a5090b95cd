import { selectEvents, type LogBlock } from '../log/block.js';
import { requireLog } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import { blockEdges, mergeEdges, type TimedEdge } from '../log/statistics.js';

/** Everything that the Alpha family and the Heuristics Miner count in a log. Maps and lists are sorted by name. */
export interface FollowCounts {
  activities: Map<string, number>;
  start: Map<string, number>;
  end: Map<string, number>;
  /** How often `to` directly follows `from`. */
  edges: TimedEdge[];
  /** How often the three events `from`, `to`, `from` come in a row, for different activities. */
  returns: TimedEdge[];
  emptyCases: number;
}

/** Counts on the workers, as if the `hidden` activities were not in the log. */
export async function followCounts(log: EventLog, hidden: string[] = []): Promise<FollowCounts> {
  requireLog(log);
  const count =
    hidden.length > 0 ? (blocks: Iterable<LogBlock>) => countPartition(blocks, hidden) : countEveryActivity;
  return mergeCounts(await log.blocks.context.runJob(log.blocks, count, { name: 'directly-follows' }));
}

/** An export reaches the workers a tenth of a second sooner than a session's first closure. */
export function countEveryActivity(blocks: Iterable<LogBlock>): FollowCounts {
  return countPartition(blocks, []);
}

export function countPartition(blocks: Iterable<LogBlock>, hidden: string[]): FollowCounts {
  const without = (block: LogBlock) => {
    const isHidden = block.activityNames.map((name) => hidden.includes(name));
    return selectEvents(block, (event) => !isHidden[block.activities[event]], true);
  };
  return mergeCounts(Array.from(blocks, (block) => countBlock(hidden.length > 0 ? without(block) : block)));
}

/** By activity code, or for `returns` by a pair of them. */
interface CodeCounts extends Record<'all' | 'first' | 'last', Float64Array> {
  returns: Map<number, number>;
}

function countCase(activities: LogBlock['activities'], start: number, end: number, counts: CodeCounts): void {
  const { all, first, last, returns } = counts;
  first[activities[start]]++;
  last[activities[end - 1]]++;
  for (let event = start; event < end; event++) {
    const activity = activities[event];
    all[activity]++;
    if (event + 2 < end && activities[event + 2] === activity && activities[event + 1] !== activity) {
      const pair = activity * all.length + activities[event + 1];
      returns.set(pair, (returns.get(pair) ?? 0) + 1);
    }
  }
}

function countBlock(block: LogBlock): FollowCounts {
  const { activityNames: names, activities, starts } = block;
  const [all, first, last] = [0, 1, 2].map(() => new Float64Array(names.length));
  const returns = new Map<number, number>();
  const codeCounts = { all, first, last, returns };
  let emptyCases = 0;
  for (let index = 0; index + 1 < starts.length; index++) {
    if (starts[index] === starts[index + 1]) emptyCases++;
    else countCase(activities, starts[index], starts[index + 1], codeCounts);
  }
  const named = (counts: Float64Array) =>
    new Map(names.flatMap((name, code) => (counts[code] ? [[name, counts[code]]] : [])));
  return {
    activities: named(all),
    start: named(first),
    end: named(last),
    edges: blockEdges(block),
    emptyCases,
    returns: Array.from(returns, ([pair, count]) => ({
      from: names[Math.floor(pair / names.length)],
      to: names[pair % names.length],
      count,
    })),
  };
}

function mergeCounts(parts: FollowCounts[]): FollowCounts {
  const sum = (key: 'activities' | 'start' | 'end') => {
    const total = new Map<string, number>();
    for (const part of parts)
      for (const [name, count] of part[key]) total.set(name, (total.get(name) ?? 0) + count);
    return new Map([...total.keys()].sort().map((name) => [name, total.get(name)!]));
  };
  return {
    activities: sum('activities'),
    start: sum('start'),
    end: sum('end'),
    edges: mergeEdges(parts.map(({ edges }) => edges)),
    returns: mergeEdges(parts.map(({ returns }) => returns)),
    emptyCases: parts.reduce((total, { emptyCases }) => total + emptyCases, 0),
  };
}

/** Looks up the count of a pair, which is 0 if it is not listed. */
export function pairCounter(edges: TimedEdge[]): (from: string, to: string) => number {
  const byFrom = new Map<string, Map<string, number>>();
  for (const { from, to, count } of edges)
    (byFrom.get(from) ?? byFrom.set(from, new Map()).get(from)!).set(to, count);
  return (from, to) => byFrom.get(from)?.get(to) ?? 0;
}
