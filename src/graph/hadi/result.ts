import { inspect } from 'node:util';
import { withHidden } from '../../engine/printing.js';
import type { CounterKind } from '../counters/sketch.js';
import type { Graph } from '../graph.js';
import { vertexNumber, type VertexId } from '../vertex-ids.js';
import { EFFECTIVE_SHARE, type Tally } from './tally.js';

export type HadiMethod = 'blocks' | 'rdd' | 'rdd-all' | 'pregel' | 'triplets';

/** The options of a run, with the defaults filled in. */
export interface HadiSettings {
  counter: CounterKind;
  /** Null for exact sets. */
  registers: number | null;
  method: HadiMethod;
  partitioner: 'hash' | 'best' | 'worst' | 'locality' | 'custom';
  partitions: number;
  seed: number;
}

export interface HadiIteration {
  /** Counts from 1. */
  hop: number;
  ms: number;
  slowestTaskMs: number;
  /** How many counters the round changed. */
  changed: number;
  /** How many counters were sent along edges. */
  messages: number;
  /** The bytes that the round shuffled; in shared memory, those of the counters read across partitions. */
  shuffleBytes: number;
  /** N(hop). */
  neighbourhood: number;
}

export interface VertexRadius {
  id: VertexId;
  /** The last round that changed the vertex's counter: a lower bound on its eccentricity. */
  radius: number;
  /** Null if the run stopped before the vertex had reached 90% of what it can reach. */
  effectiveRadius: number | null;
}

export class HadiResult {
  /** The last round in which a counter changed. **A lower bound** on the diameter, unless the sets are exact. */
  readonly diameter: number;
  /** The distance within which 90% of the connected pairs lie, interpolated. */
  readonly effectiveDiameter: number;
  /** Over the connected pairs of distinct vertices. */
  readonly averageDistance: number;
  /** N(h), the number of ordered pairs within h hops, for h from 0 to `diameter`. */
  readonly neighbourhood: number[];
  /** False if `maxIterations` ended the run. Every figure then describes only the distances up to there. */
  readonly converged: boolean;
  /** The last one changed nothing, unless `maxIterations` ended the run. */
  readonly iterations: HadiIteration[];
  readonly settings: HadiSettings;
  declare readonly graph: Graph;
  declare private readonly tally: Pick<Tally, 'radii' | 'effectiveRadii'>;

  /** @internal */
  constructor(graph: Graph, settings: HadiSettings, iterations: HadiIteration[], tally: Tally) {
    const growing = iterations.filter(({ changed }) => changed > 0);
    const sizes = [graph.size, ...growing.map(({ neighbourhood }) => neighbourhood)];
    const pairs = sizes[growing.length];
    const goal = EFFECTIVE_SHARE * pairs;
    const hop = sizes.findIndex((size) => size >= goal);
    const distances = sizes.reduce((sum, size, h) => (h > 0 ? sum + h * (size - sizes[h - 1]) : 0), 0);
    this.diameter = growing.length;
    this.effectiveDiameter = hop > 0 ? hop - 1 + (goal - sizes[hop - 1]) / (sizes[hop] - sizes[hop - 1]) : 0;
    this.averageDistance = pairs > graph.size ? distances / (pairs - graph.size) : 0;
    this.neighbourhood = sizes;
    this.converged = growing.length < iterations.length;
    this.iterations = iterations;
    this.settings = settings;
    tally.finish(this.converged);
    // Hidden, so that a result can be compared, printed and turned into JSON without the whole graph.
    const { radii, effectiveRadii } = tally;
    withHidden(this, { graph, tally: { radii, effectiveRadii } });
  }

  /** Every vertex's radius and effective radius, in ascending order of ids. */
  radii(): VertexRadius[] {
    return Array.from(this.tally.radii, (_, vertex) => this.radiusAt(vertex));
  }

  radiusOf(id: VertexId): VertexRadius {
    const vertex = vertexNumber(this.graph.ids, this.graph.size, id);
    if (vertex >= 0) return this.radiusAt(vertex);
    throw new Error(
      `The graph has no vertex ${JSON.stringify(id)}. Its ids are ${typeof this.graph.idOf(0)}s.`,
    );
  }

  /** How many vertices have each radius, from 0 to `diameter`. */
  radiusDistribution(): number[] {
    const counts = new Array<number>(this.diameter + 1).fill(0);
    for (const radius of this.tally.radii) counts[radius]++;
    return counts;
  }

  toString(): string {
    const rounded = (value: number) => Number(value.toFixed(2));
    return [
      `HADI on ${this.graph.name} (${describeSettings(this.settings)})`,
      `diameter: ${this.diameter} (a lower bound)`,
      `effective diameter: ${rounded(this.effectiveDiameter)}`,
      `average distance: ${rounded(this.averageDistance)}`,
      `${this.converged ? 'converged' : 'NOT converged'} after ${this.iterations.length} iterations`,
    ].join('\n  ');
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  private radiusAt(vertex: number): VertexRadius {
    const effective = this.tally.effectiveRadii[vertex];
    const effectiveRadius = Number.isNaN(effective) ? null : effective;
    return { id: this.graph.idOf(vertex), radius: this.tally.radii[vertex], effectiveRadius };
  }
}

export function describeSettings({
  counter,
  registers,
  method,
  partitioner,
  partitions,
  seed,
}: HadiSettings): string {
  const counters = registers === null ? 'exact sets' : `${counter} × ${registers}, seed ${seed}`;
  return `${counters}, ${method}, ${partitioner} placement on ${partitions}`;
}
