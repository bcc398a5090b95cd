import { withHidden } from '../engine/printing.js';
import type { EventLog } from '../log/event-log.js';
import { followCounts, pairCounter, type FollowCounts } from './follow-counts.js';

/** The Heuristics Miner's measure, from −1 to 1, of how surely one activity causes another. */
export function dependency(forward: number, backward: number): number {
  return (forward - backward) / (forward + backward + 1);
}

export class DependencyMatrix {
  /** Sorted by name. */
  readonly activities: string[];
  /** a ⇒ b, with a's row and b's column in the order of `activities`. */
  readonly values: number[][];
  /** @internal */
  declare readonly log?: EventLog;
  declare private readonly follows: (a: string, b: string) => number;
  declare private readonly returns: (a: string, b: string) => number;

  /** @internal */
  constructor(counts: FollowCounts) {
    withHidden(this, { follows: pairCounter(counts.edges), returns: pairCounter(counts.returns) });
    this.activities = [...counts.activities.keys()];
    this.values = this.activities.map((a) => this.activities.map((b) => this.value(a, b)));
  }

  /** |a > b|: how often b directly follows a. */
  count(a: string, b: string): number {
    return this.follows(a, b);
  }

  /** a ⇒ b = (|a > b| − |b > a|) / (|a > b| + |b > a| + 1), and a ⇒ a = |a > a| / (|a > a| + 1). */
  value(a: string, b: string): number {
    return dependency(this.follows(a, b), a === b ? 0 : this.follows(b, a));
  }

  /** The measure of a loop of length two: n / (n + 1), where n counts the patterns a b a and b a b. */
  twoLoopValue(a: string, b: string): number {
    return dependency(this.returns(a, b) + this.returns(b, a), 0);
  }
}

export async function dependencyMatrix(log: EventLog): Promise<DependencyMatrix> {
  return withHidden(new DependencyMatrix(await followCounts(log)), { log });
}
