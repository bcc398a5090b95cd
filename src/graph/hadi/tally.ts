import type { Changes } from './method.js';

/** The share of the reachable pairs that an effective diameter or radius covers. */
export const EFFECTIVE_SHARE = 0.9;

/** Follows every vertex's estimate through the rounds. */
export class Tally {
  readonly radii: Int32Array;
  /** NaN until it is reached. */
  readonly effectiveRadii: Float64Array;
  private readonly sizes: Float64Array;

  /** `finalSizes` is what each vertex's counter will estimate in the end. */
  constructor(private readonly finalSizes: Float64Array) {
    this.radii = new Int32Array(finalSizes.length);
    this.effectiveRadii = new Float64Array(finalSizes.length).fill(NaN);
    this.sizes = new Float64Array(finalSizes.length).fill(1);
  }

  /** N(h). Summed in the vertices' order, so that it is the same to the last bit however they were placed. */
  get neighbourhood(): number {
    const { sizes } = this;
    let sum = 0;
    for (let vertex = 0; vertex < sizes.length; vertex++) sum += sizes[vertex];
    return sum;
  }

  record(hop: number, { vertices, estimates }: Changes): void {
    const { sizes, finalSizes, radii, effectiveRadii } = this;
    for (let at = 0; at < vertices.length; at++) {
      const vertex = vertices[at];
      const before = sizes[vertex];
      const after = estimates[at];
      const goal = EFFECTIVE_SHARE * finalSizes[vertex];
      radii[vertex] = hop;
      if (after <= before) continue;
      sizes[vertex] = after;
      if (before < goal && goal <= after)
        effectiveRadii[vertex] = hop - 1 + (goal - before) / (after - before);
    }
  }

  /** A vertex that never had to grow has the effective radius 0. */
  finish(converged: boolean): void {
    const { effectiveRadii, finalSizes } = this;
    for (let vertex = 0; vertex < finalSizes.length; vertex++) {
      const isAtGoal = converged || EFFECTIVE_SHARE * finalSizes[vertex] <= 1;
      if (isAtGoal && Number.isNaN(effectiveRadii[vertex])) effectiveRadii[vertex] = 0;
    }
  }
}
