import { type FollowCounts, pairCounter } from '../follow-counts.js';

export interface Edge {
  from: number;
  to: number;
  count: number;
}

/** The directly-follows graph. Nodes are positions in the sorted activities, then an artificial start and end. */
export class FollowsGraph {
  readonly activities: string[];
  readonly start: number;
  readonly end: number;
  /** Between different nodes, most frequent first. */
  readonly edges: Edge[];
  private readonly follows: (a: string, b: string) => number;
  private readonly returns: (a: string, b: string) => number;

  constructor(counts: FollowCounts) {
    this.activities = [...counts.activities.keys()];
    this.follows = pairCounter(counts.edges);
    this.returns = pairCounter(counts.returns);
    const [start, end] = ([this.start, this.end] = [this.activities.length, this.activities.length + 1]);
    const nodes = new Map(this.activities.map((name, node) => [name, node]));
    this.edges = [
      ...Array.from(counts.start, ([name, count]) => ({ from: start, to: nodes.get(name)!, count })),
      ...counts.edges.map(({ from, to, count }) => ({ from: nodes.get(from)!, to: nodes.get(to)!, count })),
      ...Array.from(counts.end, ([name, count]) => ({ from: nodes.get(name)!, to: end, count })),
      ...(counts.emptyCases > 0 || start === 0
        ? [{ from: start, to: end, count: counts.emptyCases || 1 }]
        : []),
    ]
      .filter(({ from, to }) => from !== to)
      .sort((a, b) => b.count - a.count);
  }

  /** |a → b|: how often the activity b directly follows the activity a. */
  count(a: number, b: number): number {
    return this.follows(this.activities[a], this.activities[b]);
  }

  /** a ↺ b: some case has a b a or b a b, and neither activity follows itself. */
  isShortLoop(a: number, b: number): boolean {
    if (this.count(a, a) + this.count(b, b) > 0) return false;
    const [first, second] = [this.activities[a], this.activities[b]];
    return this.returns(first, second) + this.returns(second, first) > 0;
  }
}
