// Alpha's pairs (A, B) as cliques. Each activity is a vertex twice, once for each side. Two vertices on one side are
// joined if their activities are in #, and a left one to a right one if they are in →. A pair is then a clique with
// a vertex on each side, and a maximal pair is a maximal clique.
//
// The search is Bron and Kerbosch's (1973) with the pivot of Tomita, Tanaka and Takahashi (2006), on bitsets. It
// starts once from each causal pair, as the least member of each side, so it never walks the one-sided cliques,
// of which there are exponentially many. It stops at the limits below. Memory: (2n)² bits, plus the result.

/** A place in the making: every activity in `from` causes every one in `to`. */
export interface ActivityPair {
  from: string[];
  to: string[];
}

/** What the search needs to know of a footprint. */
export interface Relations {
  activities: string[];
  /** Pairs of positions in `activities`: those in →, and those in which the second ever follows the first. */
  causal: [number, number][];
  follows: [number, number][];
}

export const DEFAULT_MAX_PLACES = 100_000;
const ARCS_PER_PLACE = 40;
const STEPS_PER_PLACE = 200;

type Bits = Int32Array;

function* members(bits: Bits): Generator<number> {
  for (let word = 0; word < bits.length; word++)
    for (let rest = bits[word]; rest !== 0; rest &= rest - 1) yield 32 * word + 31 - Math.clz32(rest & -rest);
}

function intersection(a: Bits, b: Bits): Bits {
  const both = new Int32Array(a.length);
  for (let word = 0; word < a.length; word++) both[word] = a[word] & b[word];
  return both;
}

function sharedCount(a: Bits, b: Bits): number {
  let count = 0;
  for (let word = 0; word < a.length; word++) {
    let bits = a[word] & b[word];
    if (bits === 0) continue;
    bits -= (bits >>> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

const add = (bits: Bits, vertex: number) => (bits[vertex >> 5] |= 1 << vertex);
const remove = (bits: Bits, vertex: number) => (bits[vertex >> 5] &= ~(1 << vertex));

/** The graph, and for each causal pair the vertices that may join it (`later`) and those that rule it out. */
function cliqueGraph({ activities, causal, follows }: Relations) {
  const n = activities.length;
  const empty = () => new Int32Array(Math.ceil(n / 16));
  const selfLooping = new Set(follows.flatMap(([a, b]) => (a === b ? [a] : [])));
  const sides = [empty(), empty()];
  for (let a = 0; a < n; a++)
    if (!selfLooping.has(a)) sides.forEach((side, which) => add(side, which * n + a));
  const neighbours = Array.from({ length: 2 * n }, (_, vertex) => sides[vertex < n ? 0 : 1].slice());
  neighbours.forEach(remove);
  for (const [a, b] of follows) {
    for (const offset of [0, n]) {
      remove(neighbours[offset + a], offset + b);
      remove(neighbours[offset + b], offset + a);
    }
  }
  const seeds = causal.filter(([a, b]) => !selfLooping.has(a) && !selfLooping.has(b));
  for (const [a, b] of seeds) {
    add(neighbours[a], n + b);
    add(neighbours[n + b], a);
  }
  function* starts() {
    for (const [a, b] of seeds) {
      const later = intersection(neighbours[a], neighbours[n + b]);
      const earlier = empty();
      for (const vertex of members(later)) {
        if (vertex >= (vertex < n ? a : n + b)) continue;
        remove(later, vertex);
        add(earlier, vertex);
      }
      yield { clique: [a, n + b], later, earlier };
    }
  }
  const toPair = (clique: number[]): ActivityPair => {
    const sorted = [...clique].sort((a, b) => a - b);
    return {
      from: sorted.filter((vertex) => vertex < n).map((vertex) => activities[vertex]),
      to: sorted.filter((vertex) => vertex >= n).map((vertex) => activities[vertex - n]),
    };
  };
  return { neighbours, starts, toPair };
}

/** Every pair, maximal or not, one at a time. */
export function* allPairs(relations: Relations): Generator<ActivityPair> {
  const { neighbours, starts, toPair } = cliqueGraph(relations);
  function* extend(clique: number[], candidates: Bits): Generator<ActivityPair> {
    yield toPair(clique);
    for (const vertex of [...members(candidates)]) {
      remove(candidates, vertex);
      yield* extend([...clique, vertex], intersection(candidates, neighbours[vertex]));
    }
  }
  for (const { clique, later } of starts()) yield* extend(clique, later);
}

/** The maximal pairs in sorted order, or null if they pass the limit. */
export function searchMaximalPairs(relations: Relations, maxPlaces: number): ActivityPair[] | null {
  const { neighbours, starts, toPair } = cliqueGraph(relations);
  const found: number[][] = [];
  let arcsLeft = Math.max(maxPlaces, DEFAULT_MAX_PLACES) * ARCS_PER_PLACE;
  let stepsLeft = Math.max(maxPlaces, DEFAULT_MAX_PLACES) * STEPS_PER_PLACE;

  const extend = (clique: number[], candidates: Bits, excluded: Bits): boolean => {
    if (--stepsLeft < 0) return false;
    const size = sharedCount(candidates, candidates);
    let [pivot, best] = [-1, -1];
    for (const vertex of members(excluded)) {
      const shared = sharedCount(candidates, neighbours[vertex]);
      // Every clique from here on could still take this vertex, so none is maximal.
      if (shared === size) return true;
      if (shared > best) [pivot, best] = [vertex, shared];
    }
    if (size === 0) return found.push(clique) <= maxPlaces && (arcsLeft -= clique.length) >= 0;
    for (const vertex of members(candidates)) {
      if (best === size - 1) break;
      const shared = sharedCount(candidates, neighbours[vertex]);
      if (shared > best) [pivot, best] = [vertex, shared];
    }
    for (const vertex of members(candidates.map((word, at) => word & ~neighbours[pivot][at]))) {
      const next = neighbours[vertex];
      if (!extend([...clique, vertex], intersection(candidates, next), intersection(excluded, next)))
        return false;
      remove(candidates, vertex);
      add(excluded, vertex);
    }
    return true;
  };
  for (const { clique, later, earlier } of starts()) if (!extend(clique, later, earlier)) return null;
  return found.map(toPair).sort((a, b) => compareLists(a.from, b.from) || compareLists(a.to, b.to));
}

function compareLists(a: string[], b: string[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return a[at] < b[at] ? -1 : 1;
  return a.length - b.length;
}
