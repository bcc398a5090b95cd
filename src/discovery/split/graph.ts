import type { CodedVariants } from '../../log/coded-variants.js';

export type Variants = Pick<CodedVariants, 'activities' | 'sequences' | 'counts'>;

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
  /** By pair of nodes. */
  private readonly follows = new Map<number, Edge>();
  /** The pairs (a, b) for which some case has a b a. */
  private readonly returns = new Set<number>();

  constructor({ activities, sequences, counts }: Variants) {
    this.activities = activities;
    [this.start, this.end] = [activities.length, activities.length + 1];
    sequences.forEach((trace, variant) => {
      for (let at = 0; at <= trace.length; at++) {
        const [from, to] = [at > 0 ? trace[at - 1] : this.start, at < trace.length ? trace[at] : this.end];
        this.edge(from, to).count += counts[variant];
        if (at + 1 < trace.length && trace[at + 1] === from) this.returns.add(this.pair(from, to));
      }
    });
    // A log with no case gets the net that does nothing.
    if (sequences.length === 0) this.edge(this.start, this.end);
    this.edges = [...this.follows.values()]
      .filter(({ from, to }) => from !== to)
      .sort((a, b) => b.count - a.count || a.from - b.from || a.to - b.to);
  }

  private edge(from: number, to: number): Edge {
    const pair = this.pair(from, to);
    return this.follows.get(pair) ?? this.follows.set(pair, { from, to, count: 0 }).get(pair)!;
  }

  /** A number for an ordered pair of nodes. */
  pair(a: number, b: number): number {
    return a * (this.end + 1) + b;
  }

  /** |a → b|: how often b directly follows a. */
  count(a: number, b: number): number {
    return this.follows.get(this.pair(a, b))?.count ?? 0;
  }

  /** a ↺ b: some case has a b a or b a b, and neither activity follows itself. */
  isShortLoop(a: number, b: number): boolean {
    if (this.count(a, a) + this.count(b, b) > 0) return false;
    return this.returns.has(this.pair(a, b)) || this.returns.has(this.pair(b, a));
  }
}
