import type { FollowCounts } from '../follow-counts.js';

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
  private readonly follows: Map<number, number>;
  private readonly returns: Map<number, number>;

  constructor(counts: FollowCounts) {
    this.activities = [...counts.activities.keys()];
    const [start, end] = ([this.start, this.end] = [this.activities.length, this.activities.length + 1]);
    const nodes = new Map(this.activities.map((name, node) => [name, node]));
    [this.follows, this.returns] = [counts.edges, counts.returns].map(
      (edges) =>
        new Map(edges.map(({ from, to, count }) => [this.pair(nodes.get(from)!, nodes.get(to)!), count])),
    );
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

  /** A number for an ordered pair of nodes. */
  pair(a: number, b: number): number {
    return a * (this.end + 1) + b;
  }

  /** |a → b|: how often the activity b directly follows the activity a. */
  count(a: number, b: number): number {
    return this.follows.get(this.pair(a, b)) ?? 0;
  }

  /** a ↺ b: some case has a b a or b a b, and neither activity follows itself. */
  isShortLoop(a: number, b: number): boolean {
    if (this.count(a, a) + this.count(b, b) > 0) return false;
    return this.returns.has(this.pair(a, b)) || this.returns.has(this.pair(b, a));
  }
}
