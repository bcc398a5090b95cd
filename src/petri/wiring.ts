/** A transition of a net whose arcs all weigh 1. Places are numbers. */
export interface Step {
  inputs: number[];
  outputs: number[];
}

/** Steps that can be rewired, with each place's neighbours kept up to date. */
export class Wiring<T extends Step> {
  readonly steps = new Set<T>();
  private readonly sides = { inputs: new Map<number, Set<T>>(), outputs: new Map<number, Set<T>>() };

  add(step: T): void {
    this.steps.add(step);
    for (const side of ['inputs', 'outputs'] as const)
      for (const place of step[side]) this.setOf(side, place).add(step);
  }

  remove(step: T): void {
    this.steps.delete(step);
    for (const side of ['inputs', 'outputs'] as const)
      for (const place of step[side]) this.setOf(side, place).delete(step);
  }

  /** The steps that have `place` among their inputs, or among their outputs. */
  having(side: keyof Step, place: number): T[] {
    return [...this.setOf(side, place)];
  }

  count(side: keyof Step, place: number): number {
    return this.setOf(side, place).size;
  }

  replace(step: T, side: keyof Step, place: number, others: number[]): void {
    this.setOf(side, place).delete(step);
    step[side] = step[side].flatMap((each) => (each === place ? others : [each]));
    for (const other of others) this.setOf(side, other).add(step);
  }

  /**
   * The neighbours that `step` can be folded into, if any. With 'inputs', it alone empties its one input place, so the
   * steps that fill that place can do its work at once. With 'outputs' it is the mirror image.
   */
  foldable(step: T, side: keyof Step): T[] | undefined {
    const far = side === 'inputs' ? 'outputs' : 'inputs';
    const [place] = step[side];
    if (
      step[side].length !== 1 ||
      this.count(side, place) !== 1 ||
      step[far].length === 0 ||
      step[far].includes(place)
    )
      return undefined;
    const neighbours = this.having(far, place);
    const wouldDouble = neighbours.some((neighbour) =>
      neighbour[far].some((other) => step[far].includes(other)),
    );
    return neighbours.length === 0 || wouldDouble ? undefined : neighbours;
  }

  fold(step: T, side: keyof Step, neighbours: T[]): void {
    const far = side === 'inputs' ? 'outputs' : 'inputs';
    this.remove(step);
    for (const neighbour of neighbours) this.replace(neighbour, far, step[side][0], step[far]);
  }

  private setOf(side: keyof Step, place: number): Set<T> {
    return this.sides[side].get(place) ?? this.sides[side].set(place, new Set()).get(place)!;
  }
}
