// The Flexible Heuristics Miner's long-distance dependencies: an early choice that decides a later one.
import type { LogBlock } from '../log/block.js';
import { tally } from '../log/variant-tally.js';
import type { GraphArc } from './dependency-graph.js';

/** At a × activities + b: |a ≫ b|, how often b comes after a with neither in between, and the steps that this took. */
export type LaterCounts = Record<'times' | 'steps', Float64Array>;

export function countLater(blocks: Iterable<LogBlock>, activities: string[]): LaterCounts {
  const { activityNames, activities: events, starts, counts } = tally(blocks);
  const position = new Map(activities.map((name, index) => [name, index]));
  const nodeOf = Int32Array.from(activityNames, (name) => position.get(name)!);
  const [times, steps] = [0, 1].map(() => new Float64Array(activities.length ** 2));
  counts.forEach((count, variant) => {
    const lastSeen = new Map<number, number>();
    for (let at = starts[variant]; at < starts[variant + 1]; at++) {
      const b = nodeOf[events[at]];
      const since = lastSeen.get(b) ?? -1;
      for (const [a, earlier] of lastSeen) {
        if (earlier <= since) continue;
        times[a * activities.length + b] += count;
        steps[a * activities.length + b] += count * (at - earlier);
      }
      lastSeen.set(b, at);
    }
  });
  return { times, steps };
}

/**
 * The arcs with a ⇒ˡ b = 2 (|a ≫ b| − abs(|a| − |b|)) / (|a| + |b| + 1) of at least `threshold`, where the model could
 * otherwise finish after a without b. `splits` has the nodes of each node's bindings; the last node is the end.
 */
export function longDistanceArcs(
  parts: LaterCounts[],
  frequencies: number[],
  splits: number[][][],
  threshold: number,
): GraphArc[] {
  const candidates = frequencies.flatMap((a, from) =>
    frequencies.flatMap((b, to) => {
      const sum = (key: keyof LaterCounts) =>
        parts.reduce((total, part) => total + part[key][from * frequencies.length + to], 0);
      const count = sum('times');
      const dependency = (2 * (count - Math.abs(a - b))) / (a + b + 1);
      if (count === 0 || dependency < threshold || splits[from].flat().includes(to)) return [];
      return {
        arc: { from, to, count, dependency, longDistance: true as const },
        steps: sum('steps') / count,
      };
    }),
  );
  // Shortest first, because an arc also binds what leads to its start and what must follow its end.
  const bound = [...splits];
  const arcs: GraphArc[] = [];
  for (const { arc } of candidates.sort((a, b) => a.steps - b.steps)) {
    if (!finishingWithout(arc.to, bound).has(arc.from)) continue;
    bound[arc.from] = bound[arc.from].map((nodes) => [...nodes, arc.to]);
    arcs.push(arc);
  }
  return arcs;
}

/** The nodes after which the end can be reached although `avoided` never occurs. */
function finishingWithout(avoided: number, splits: number[][][]): Set<number> {
  const found = new Set([splits.length - 1]);
  for (let before = 0; found.size > before;) {
    before = found.size;
    splits.forEach((bindings, node) => {
      if (node !== avoided && bindings.some((nodes) => nodes.every((next) => found.has(next))))
        found.add(node);
    });
  }
  return found;
}
