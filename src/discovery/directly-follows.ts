import { withHidden } from '../engine/printing.js';
import type { EventLog } from '../log/event-log.js';
import type { TimedEdge } from '../log/statistics.js';
import { followCounts, type FollowCounts } from './follow-counts.js';

export interface DirectlyFollowsGraph {
  /** Sorted by name, with the number of events of each. */
  activities: { activity: string; count: number }[];
  /** Sorted by `from`, then `to`. */
  edges: TimedEdge[];
  /** How many cases start, and end, with each activity. */
  start: Record<string, number>;
  end: Record<string, number>;
  emptyCases: number;
  /** @internal */
  readonly log?: EventLog;
}

/** How often, and after how long a wait, each activity comes right after another in a case. */
export async function directlyFollows(log: EventLog): Promise<DirectlyFollowsGraph> {
  return withHidden(graphOfCounts(await followCounts(log)), { log });
}

export function graphOfCounts({
  activities,
  edges,
  start,
  end,
  emptyCases,
}: FollowCounts): DirectlyFollowsGraph {
  return {
    activities: Array.from(activities, ([activity, count]) => ({ activity, count })),
    edges,
    start: Object.fromEntries(start),
    end: Object.fromEntries(end),
    emptyCases,
  };
}
