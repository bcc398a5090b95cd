// How often each activity was followed by each other, period by period, over the whole of a stream. When the periods
// run out, neighbours are merged, so memory follows the number of pairs and not of events.

/** The start of a case as the first of a pair, and its end as the second. Activities are numbered from 1. */
export const OUTSIDE = 0;
const PERIODS = 128;

export class PairHistory {
  /** How many events a period has. */
  length = 32;
  /** By first activity, by second, by period. A pair counts in the period of its first event. */
  readonly counts: (Map<number, Float64Array> | undefined)[] = [];

  /** An event is its case's end until another follows it. */
  start(activity: number, position: number, isFirst: boolean): void {
    if (position === this.length * PERIODS) this.merge();
    if (isFirst) this.change(OUTSIDE, activity, position, 1);
    this.change(activity, OUTSIDE, position, 1);
  }

  follow(from: number, position: number, to: number): void {
    this.change(from, OUTSIDE, position, -1);
    this.change(from, to, position, 1);
  }

  private change(from: number, to: number, position: number, by: number): void {
    const row = (this.counts[from] ??= new Map());
    const periods = row.get(to) ?? row.set(to, new Float64Array(PERIODS)).get(to)!;
    periods[Math.floor(position / this.length)] += by;
  }

  private merge(): void {
    this.length *= 2;
    for (const periods of this.counts.flatMap((row) => [...row!.values()])) {
      for (let at = 0; at < PERIODS / 2; at++) periods[at] = periods[2 * at] + periods[2 * at + 1];
      periods.fill(0, PERIODS / 2);
    }
  }
}
