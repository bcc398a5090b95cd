import { greatest, group, min, range, sum } from 'd3';

export interface Edge {
  from: number;
  to: number;
  weight?: number;
  labelWidth?: number;
}

/** Each node's layer, and the edges that lead back. A node stands as early as it can, so branches start at their split. */
export function layersOf(size: number, edges: Edge[]): { layers: number[]; backward: Set<number> } {
  const indices = range(edges.length).filter((index) => edges[index].from !== edges[index].to);
  const proper = indices.map((index) => edges[index]);
  const back = withWaysBack(proper, followFlow(size, proper).backward);
  const forward = proper.map((edge, i) => (back.has(i) ? { ...edge, from: edge.to, to: edge.from } : edge));
  const { depth: layers } = followFlow(size, forward);
  // A second source stands just before what it feeds.
  const entered = new Set(forward.map(({ to }) => to));
  for (const [node, leaving] of group(forward, ({ from }) => from))
    if (node > 0 && !entered.has(node)) layers[node] = Math.max(0, min(leaving, ({ to }) => layers[to])! - 1);
  return { layers, backward: new Set(indices.filter((i) => layers[edges[i].from] > layers[edges[i].to])) };
}

/** A path that only leads back, as the redo part of a loop does, reads best if all of it runs backwards. */
function withWaysBack(edges: Edge[], backward: Set<number>): Set<number> {
  const [entering, leaving] = (['to', 'from'] as const).map((end) =>
    group(edges.keys(), (edge) => edges[edge][end]),
  );
  const result = new Set(backward);
  for (const closing of backward) {
    const path: number[] = [];
    let node = edges[closing].from;
    while (
      node !== edges[closing].to &&
      entering.get(node)?.length === 1 &&
      leaving.get(node)!.length === 1
    ) {
      path.push(entering.get(node)![0]);
      node = edges[path.at(-1)!].from;
    }
    // A cycle that hangs on one node goes out for half of its length.
    for (const edge of node === edges[closing].to ? path.slice(0, (path.length - 1) >> 1) : path)
      result.add(edge);
  }
  return result;
}

/**
 * Finds the edges that lead back against the flow, and each node's depth without them.
 *
 * A node is taken when all that lead to it have been. When none can be, the flow stands before a loop, and
 * enters it at all of its entries; or, if edges have weights, where the largest share of a node's weight is in.
 */
function followFlow(size: number, edges: Edge[]): { backward: Set<number>; depth: number[] } {
  const [entering, leaving] = [0, 1].map(() => range(size).map((): Edge[] => []));
  for (const edge of edges) {
    leaving[edge.from].push(edge);
    entering[edge.to].push(edge);
  }
  const turns = new Map<number, number>();
  const isTaken = ({ from }: Edge) => turns.has(from);
  const weighted = edges.some(({ weight = 1 }) => weight !== 1);
  const weightOf = (some: Edge[]) => sum(some, ({ weight = 1 }) => weight);

  function reachedFrom(node: number, ways: Edge[][], end: 'from' | 'to'): Set<number> {
    const reached = new Set([node]);
    for (const at of reached) for (const edge of ways[at]) if (!turns.has(edge[end])) reached.add(edge[end]);
    return reached;
  }

  function entries(): number[] {
    const left = range(size).filter((node) => !turns.has(node));
    const front = left.filter((node) => entering[node].some(isTaken));
    if (front.length === 0) return left.slice(0, 1);
    if (weighted)
      return [
        greatest(front, (node) => weightOf(entering[node].filter(isTaken)) / weightOf(entering[node]))!,
      ];
    // The loop to enter is one that no other waiting node leads to.
    for (let node = front[0]; ;) {
      const [before, after] = [reachedFrom(node, entering, 'from'), reachedFrom(node, leaving, 'to')];
      const earlier = front.find((other) => before.has(other) && !after.has(other));
      if (earlier === undefined) return front.filter((other) => before.has(other));
      node = earlier;
    }
  }

  const depth = range(size).map(() => 0);
  let ready = range(size).filter((node) => entering[node].length === 0);
  if (size > 0 && ready[0] !== 0) ready.unshift(0);
  while (turns.size < size) {
    if (ready.length === 0) ready = entries();
    for (const node of ready) {
      for (const { from } of entering[node].filter(isTaken))
        depth[node] = Math.max(depth[node], depth[from] + 1);
      turns.set(node, turns.size);
    }
    const next = new Set(ready.flatMap((node) => leaving[node].map(({ to }) => to)));
    ready = [...next].filter((node) => !turns.has(node) && entering[node].every(isTaken));
  }
  const backward = range(edges.length).filter(
    (edge) => turns.get(edges[edge].from)! > turns.get(edges[edge].to)!,
  );
  return { backward: new Set(backward), depth };
}
