import { checkOptions, FRACTION } from '../input/check-options.js';
import { dependency, DependencyMatrix } from './dependency-matrix.js';
import type { FollowCounts } from './follow-counts.js';

export interface HeuristicsOptions {
  /** The least a ⇒ b for an arc that is not needed to connect an activity. The default is 0.9. */
  dependencyThreshold?: number;
  /** The least measure for a loop of length one, and of length two. Both default to `dependencyThreshold`. */
  oneLoopThreshold?: number;
  twoLoopThreshold?: number;
  /** An arc also stays if it is less than this below its activity's best arc. The default is 0.05. */
  relativeToBest?: number;
  /** The least share of an activity's splits, or joins, that a pattern needs in order to stay. The default is 0. */
  bindingThreshold?: number;
  /** The least a ⇒ˡ b for a long-distance dependency; 0.9 is usual. By default none is looked for. */
  longDistanceThreshold?: number;
}

export function checkHeuristicsOptions(options: HeuristicsOptions): void {
  checkOptions('The Heuristics Miner', options, {
    dependencyThreshold: FRACTION,
    oneLoopThreshold: FRACTION,
    twoLoopThreshold: FRACTION,
    relativeToBest: FRACTION,
    bindingThreshold: FRACTION,
    longDistanceThreshold: FRACTION,
  });
}

/** Nodes are positions in the sorted activities, then an artificial start and an artificial end. */
export interface GraphArc {
  from: number;
  to: number;
  dependency: number;
  count: number;
  longDistance?: true;
}

/** The dependency graph of the Flexible Heuristics Miner, in which every activity has a cause and an effect. */
export function dependencyGraph(counts: FollowCounts, options: HeuristicsOptions): GraphArc[] {
  const { dependencyThreshold = 0.9, relativeToBest = 0.05 } = options;
  const { oneLoopThreshold = dependencyThreshold, twoLoopThreshold = dependencyThreshold } = options;
  const matrix = new DependencyMatrix(counts);
  const names = matrix.activities;
  const position = new Map(names.map((name, index) => [name, index]));
  const [START, END] = [names.length, names.length + 1];
  const outer = (from: number, to: number, count: number) => ({
    from,
    to,
    count,
    dependency: dependency(count, 0),
  });
  const observed: GraphArc[] = [
    ...Array.from(counts.start, ([name, count]) => outer(START, position.get(name)!, count)),
    ...counts.edges.map(({ from, to, count }) => ({
      from: position.get(from)!,
      to: position.get(to)!,
      count,
      dependency: matrix.value(from, to),
    })),
    ...Array.from(counts.end, ([name, count]) => outer(position.get(name)!, END, count)),
    ...(counts.emptyCases > 0 ? [outer(START, END, counts.emptyCases)] : []),
  ];

  const oneLoops = observed.filter((arc) => arc.from === arc.to && arc.dependency >= oneLoopThreshold);
  const looping = new Set(oneLoops.map(({ from }) => from));
  const between = observed.filter(({ from, to }) => from !== to);
  const twoLoops = between.filter(({ from, to }) => {
    if (from >= START || to >= START || looping.has(from) || looping.has(to)) return false;
    const value = matrix.twoLoopValue(names[from], names[to]);
    return value > 0 && value >= twoLoopThreshold;
  });
  const kept = new Set([
    ...oneLoops,
    ...twoLoops,
    ...between.filter((arc) => arc.dependency >= dependencyThreshold),
  ]);

  for (const side of ['from', 'to'] as const) {
    const best = new Array<number>(END + 1).fill(-Infinity);
    for (const arc of between) best[arc[side]] = Math.max(best[arc[side]], arc.dependency);
    // One way into a loop of length two, and one way out, is enough: the partner's may be far stronger.
    const served = new Set(
      twoLoops
        .filter(({ from, to }) => best[from] < dependencyThreshold && best[to] - best[from] > relativeToBest)
        .map(({ from }) => from),
    );
    for (const arc of between) {
      const gap = best[arc[side]] - arc.dependency;
      if (!served.has(arc[side]) && (gap === 0 || gap < relativeToBest)) kept.add(arc);
    }
  }
  connect(kept, between, START, 'from', 'to');
  connect(kept, between, END, 'to', 'from');
  return observed.filter((arc) => kept.has(arc));
}

/** Best arcs can close a cycle with no way in or out. The strongest arcs that mend that are added. */
function connect(
  kept: Set<GraphArc>,
  arcs: GraphArc[],
  root: number,
  near: 'from' | 'to',
  far: 'from' | 'to',
): void {
  const reached = new Set([root]);
  for (;;) {
    const frontier = arcs.filter((arc) => reached.has(arc[near]) && !reached.has(arc[far]));
    if (frontier.length === 0) return;
    const open = frontier.filter((arc) => kept.has(arc));
    if (open.length === 0) kept.add(frontier.reduce((a, b) => (b.dependency > a.dependency ? b : a)));
    for (const arc of open) reached.add(arc[far]);
  }
}
