import { greatest, range, sum } from 'd3';

export interface Edge {
  from: number;
  to: number;
  weight?: number;
  labelWidth?: number;
}

/**
 * Finds the edges that lead back against the flow, and each node's depth without them.
 *
 * A node is taken when all that lead to it have been. When none can be, the flow stands before a loop, and
 * enters it at all of its entries; or, if edges have weights, where the largest share of a node's weight is in.
 */
export function followFlow(size: number, edges: Edge[]): { backward: Set<number>; depth: number[] } {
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
