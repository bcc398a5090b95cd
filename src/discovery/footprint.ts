import { withHidden } from '../engine/printing.js';
import type { EventLog } from '../log/event-log.js';
import type { DirectlyFollowsEdge } from '../log/statistics.js';
import { netFollows } from '../petri/net-follows.js';
import type { PetriNet } from '../petri/petri-net.js';
import type { StateLimit } from '../petri/state-space.js';
import { followCounts, pairCounter } from './follow-counts.js';

/** Causality, its reverse, parallelism, and choice (neither ever directly follows the other). */
export type Relation = '->' | '<-' | '||' | '#';

/** The ordering relation between every two activities. */
export class Footprint {
  /** Sorted by name. */
  readonly activities: string[];
  /** @internal What it was taken from. */
  declare readonly log?: EventLog;
  /** @internal */
  declare readonly net?: PetriNet;
  /** @internal */
  readonly edges: DirectlyFollowsEdge[];
  declare private counter?: (from: string, to: string) => number;

  /** @internal */
  constructor(activities: string[], edges: DirectlyFollowsEdge[]) {
    this.activities = activities;
    this.edges = edges.map(({ from, to, count }) => ({ from, to, count }));
  }

  /** How often b directly follows a. For a net it is 1 if that can happen, or else 0. */
  count(a: string, b: string): number {
    if (!this.counter) withHidden(this, { counter: pairCounter(this.edges) });
    return this.counter!(a, b);
  }

  /** a > b: somewhere b directly follows a. */
  follows(a: string, b: string): boolean {
    return this.count(a, b) > 0;
  }

  relation(a: string, b: string): Relation {
    if (this.follows(a, b)) return this.follows(b, a) ? '||' : '->';
    return this.follows(b, a) ? '<-' : '#';
  }

  /** The whole table, with rows and columns in the order of `activities`. */
  matrix(): Relation[][] {
    return this.activities.map((a) => this.activities.map((b) => this.relation(a, b)));
  }
}

/** The footprint of a log, or of all that a net can do from its initial marking. */
export async function footprint(source: EventLog | PetriNet, options: StateLimit = {}): Promise<Footprint> {
  if (Array.isArray((source as PetriNet)?.transitions)) {
    const net = source as PetriNet;
    const { activities, pairs } = await netFollows(net, options);
    return withHidden(
      new Footprint(
        activities,
        pairs.map(([from, to]) => ({ from, to, count: 1 })),
      ),
      { net },
    );
  }
  const log = source as EventLog;
  const { activities, edges } = await followCounts(log);
  return withHidden(new Footprint([...activities.keys()], edges), { log });
}
