import type { Edge, FollowsGraph } from './graph.js';

type Side = 'from' | 'to';

/**
 * Split Miner's filter. An edge stays if it is on a node's widest path from the start or to the end, or if it is as
 * frequent as the percentile `eta` of the nodes' most frequent edges in and out.
 */
export function filterEdges(graph: FollowsGraph, isPruned: (edge: Edge) => boolean, eta: number): Edge[] {
  const left = new Set(graph.edges.filter((edge) => !isPruned(edge)));
  const mostFrequent = (side: Side) =>
    new Map([...left].reverse().map((edge) => [edge[side], edge.count])).values();
  const frequencies = [...mostFrequent('from'), ...mostFrequent('to')].sort((a, b) => a - b);
  const threshold = frequencies[Math.floor(eta * (frequencies.length - 1))];
  // Pruned edges come last: one is taken back only if an activity has no other way in or out.
  const byPreference = [...left, ...graph.edges.filter((edge) => !left.has(edge))];
  const best = new Set([
    ...widestPaths(byPreference, graph.start, 'from', 'to'),
    ...widestPaths(byPreference, graph.end, 'to', 'from'),
  ]);
  return graph.edges.filter((edge) => best.has(edge) || (left.has(edge) && edge.count >= threshold));
}

/** The tree whose path from the root to each node has the most frequent weakest edge. It grows by the best edge out. */
function widestPaths(byPreference: Edge[], root: number, near: Side, far: Side): Edge[] {
  const leaving = new Map<number, number[]>();
  byPreference.forEach((edge, rank) =>
    (leaving.get(edge[near]) ?? leaving.set(edge[near], []).get(edge[near])!).push(rank),
  );
  const tree: Edge[] = [];
  const reached = new Set([root]);
  // For each node that is not reached yet, the rank of the best edge to it.
  const offers = new Map<number, number>();
  for (const node of reached) {
    for (const rank of leaving.get(node) ?? []) {
      const next = byPreference[rank][far];
      if (!reached.has(next)) offers.set(next, Math.min(rank, offers.get(next) ?? rank));
    }
    if (offers.size === 0) break;
    const best = byPreference[Math.min(...offers.values())];
    tree.push(best);
    reached.add(best[far]);
    offers.delete(best[far]);
  }
  return tree;
}
