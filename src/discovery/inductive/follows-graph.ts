import type { Sublog } from './sublog.js';

/** A sublog's directly-follows graph. Lists are indexed by activity, and cover the whole log's alphabet. */
export interface FollowsGraph {
  /** The activities of the sublog, in order. */
  nodes: number[];
  /** How often each successor follows. */
  next: Map<number, number>[];
  start: Map<number, number>;
  end: Map<number, number>;
}

function bump(counts: Map<number, number>, key: number, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** The log has no empty trace. */
export function followsGraph(log: Sublog): FollowsGraph {
  const graph: FollowsGraph = { nodes: [], next: [], start: new Map(), end: new Map() };
  log.forEach((trace, count) => {
    bump(graph.start, trace[0], count);
    bump(graph.end, trace[trace.length - 1], count);
    for (let at = 0; at < trace.length; at++) {
      const next = (graph.next[trace[at]] ??= new Map());
      if (at + 1 < trace.length) bump(next, trace[at + 1], count);
    }
  });
  graph.next.forEach((_, activity) => graph.nodes.push(activity));
  return graph;
}

/** Drops each edge that is rarer than `noise` times the most frequent way on from the same activity. */
export function withoutInfrequent({ nodes, next, start, end }: FollowsGraph, noise: number): FollowsGraph {
  const most = (counts: Map<number, number>) => [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
  const frequent = (counts: Map<number, number>, top: number) =>
    new Map([...counts].filter(([, count]) => count >= noise * top));
  const top = next.map((counts, activity) => Math.max(most(counts), end.get(activity) ?? 0));
  const mostEnding = most(end);
  return {
    nodes,
    next: next.map((counts, activity) => frequent(counts, top[activity])),
    start: frequent(start, most(start)),
    end: new Map(
      [...end].filter(([activity, count]) => count >= noise * Math.min(top[activity], mostEnding)),
    ),
  };
}

const OUTSIDE = -1;

/**
 * Gives, for any activity, the graph that the log would have without it. One pass finds the edges that would bridge
 * each activity's runs, so the log need not be read again for each. The counts in these graphs mean nothing.
 */
export function graphsWithout(log: Sublog, graph: FollowsGraph): (activity: number) => FollowsGraph {
  const size = graph.next.length + 1;
  const bridges = graph.next.map(() => new Set<number>());
  log.forEach((trace) => {
    for (let first = 0, end = 0; first < trace.length; first = end) {
      while (end < trace.length && trace[end] === trace[first]) end++;
      bridges[trace[first]].add(
        ((first > 0 ? trace[first - 1] : OUTSIDE) + 1) * size +
          (end < trace.length ? trace[end] : OUTSIDE) +
          1,
      );
    }
  });
  return (activity) => {
    const without = (counts: Map<number, number>) => {
      const copy = new Map(counts);
      copy.delete(activity);
      return copy;
    };
    const next = graph.next.map((counts) => (counts.has(activity) ? without(counts) : counts));
    const [start, end] = [without(graph.start), without(graph.end)];
    for (const bridge of bridges[activity]) {
      const [before, after] = [Math.floor(bridge / size) - 1, (bridge % size) - 1];
      if (before !== OUTSIDE && after !== OUTSIDE) next[before].set(after, 1);
      else if (before !== OUTSIDE) end.set(before, 1);
      else if (after !== OUTSIDE) start.set(after, 1);
    }
    return { nodes: graph.nodes.filter((node) => node !== activity), next, start, end };
  };
}
