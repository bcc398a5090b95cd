import type { Changes } from './method.js';

/** The share of the reachable pairs that an effective diameter or radius covers. */
export const EFFECTIVE_SHARE = 0.9;

/** Follows every vertex's estimate through the rounds. */
export class Tally {
  /** A byte each, for as long as that will do. */
  radii: Uint8Array | Int32Array;
  /** Until one is reached, its place holds the vertex's final size, negated. After `finish`, NaN stands there. */
  readonly effectiveRadii: Float64Array;
  private readonly sizes: Float64Array;

  /** `finalSizes` is what each vertex's counter will estimate in the end. The tally takes that array over. */
  constructor(finalSizes: Float64Array) {
    for (let vertex = 0; vertex < finalSizes.length; vertex++) finalSizes[vertex] *= -1;
    this.effectiveRadii = finalSizes;
    this.radii = new Uint8Array(finalSizes.length);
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
    if (hop > 255 && this.radii instanceof Uint8Array) this.radii = new Int32Array(this.radii);
    const { sizes, radii, effectiveRadii } = this;
    for (let at = 0; at < vertices.length; at++) {
      const vertex = vertices[at];
      const before = sizes[vertex];
      const after = estimates[at];
      const goal = EFFECTIVE_SHARE * -effectiveRadii[vertex];
      radii[vertex] = hop;
      if (after <= before) continue;
      sizes[vertex] = after;
      if (before < goal && goal <= after)
        effectiveRadii[vertex] = hop - 1 + (goal - before) / (after - before);
    }
  }

  /** A vertex that never had to grow has the effective radius 0. */
  finish(converged: boolean): void {
    const { effectiveRadii } = this;
    for (let vertex = 0; vertex < effectiveRadii.length; vertex++) {
      const goal = EFFECTIVE_SHARE * -effectiveRadii[vertex];
      if (goal > 0) effectiveRadii[vertex] = converged || goal <= 1 ? 0 : NaN;
    }
  }
}
