// Finds where a process changed, by binary segmentation: cut the history where the shares of "what follows a" differ
// most between the two sides, then look in each side again. A difference must be both large and beyond chance.
import { OUTSIDE, type PairHistory } from './pair-history.js';

export interface DriftChange {
  /** Null is the start of the case in `from`, and its end in `to`. */
  from: string | null;
  to: string | null;
  /** The share of `from`'s events that `to` directly followed. */
  before: number;
  after: number;
}

export interface Drift {
  /** About how many events had come when the process changed. */
  at: number;
  /** The clearest first. */
  changes: DriftChange[];
}

const LEAST_CHANGE = 0.1;
/** Of chi-squared with one degree of freedom. Chance gives more once in 4,000 million tests, and we make many. */
const SIGNIFICANT = 40;

/** A pair's count and its first activity's, summed up to each period. */
export interface PairSums {
  from: number;
  to: number;
  own: Float64Array;
  all: Float64Array;
}

type Span = [first: number, end: number];

export function pairSums({ counts }: PairHistory, periods: number): PairSums[] {
  return counts.flatMap((row, from) => {
    const all = new Float64Array(periods + 1);
    return Array.from(row!, ([to, byPeriod]) => {
      const own = new Float64Array(periods + 1);
      for (let at = 0; at < periods; at++) all[at + 1] += own[at + 1] = own[at] + byPeriod[at];
      return { from, to, own, all };
    });
  });
}

export function shareIn({ own, all }: PairSums, [first, end]: Span): number {
  return (own[end] - own[first]) / (all[end] - all[first]);
}

/** Chi-squared for the pair's share in two spans, or 0 unless that is a change. */
function evidence(pair: PairSums, one: Span, other: Span): number {
  const [before, after] = [shareIn(pair, one), shareIn(pair, other)];
  if (!(Math.abs(after - before) >= LEAST_CHANGE)) return 0;
  const [m, n] = [pair.all[one[1]] - pair.all[one[0]], pair.all[other[1]] - pair.all[other[0]]];
  const pooled = (m * before + n * after) / (m + n);
  // The test is too eager where fewer than five of either outcome are expected, unless many were seen.
  const isSparse =
    Math.min(m, n) * Math.min(pooled, 1 - pooled) < 5 && Math.min(m, n) * Math.abs(after - before) < 20;
  const chiSquared = (after - before) ** 2 / (pooled * (1 - pooled) * (1 / m + 1 / n));
  return isSparse || chiSquared < SIGNIFICANT ? 0 : chiSquared;
}

function cutsIn(pairs: PairSums[], first: number, end: number): number[] {
  let [best, most] = [-1, 0];
  for (let cut = first + 1; cut < end; cut++) {
    const [before, after]: Span[] = [
      [first, cut],
      [cut, end],
    ];
    const total = pairs.reduce((sum, pair) => sum + evidence(pair, before, after), 0);
    if (total > most) [best, most] = [cut, total];
  }
  // The periods beside a cut hold some of both processes.
  return best < 0 ? [] : [...cutsIn(pairs, first, best - 1), best, ...cutsIn(pairs, best + 1, end)];
}

/** Looks at the first `periods` periods. */
export function findDrifts(history: PairHistory, periods: number, activities: string[]): Drift[] {
  const pairs = pairSums(history, periods).filter(({ own }) => own[periods] > 0);
  const cuts = cutsIn(pairs, 0, periods);
  const bounds = [0, ...cuts, periods];
  const spans = bounds.slice(1).map((end, at): Span => {
    const inner: Span = [bounds[at] + +(at > 0), end - +(end < periods)];
    return inner[0] < inner[1] ? inner : [bounds[at], end];
  });
  const nameOf = (activity: number): string | null => (activity === OUTSIDE ? null : activities[activity]);
  return cuts.flatMap((cut, at) => {
    const changes = pairs
      .map((pair) => ({ pair, weight: evidence(pair, spans[at], spans[at + 1]) }))
      .filter(({ weight }) => weight > 0)
      .sort((a, b) => b.weight - a.weight)
      .map(({ pair }) => ({
        from: nameOf(pair.from),
        to: nameOf(pair.to),
        before: shareIn(pair, spans[at]),
        after: shareIn(pair, spans[at + 1]),
      }));
    return changes.length > 0 ? [{ at: cut * history.length, changes }] : [];
  });
}
