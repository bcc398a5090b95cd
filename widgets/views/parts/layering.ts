/** Which layer each node is in, and in what order nodes and passing edges stand there. */
import { Graph, layout as dagreLayout } from '@dagrejs/dagre';
import { group, max, mean, sum } from 'd3';
import { followFlow, type Edge } from './flow-order.js';

/** Any two numbers that sort by layer, and by order within it. */
export type Slot = [layer: number, order: number];

export interface Layering {
  nodes: Slot[];
  /** For each edge, from its source on, a slot in each layer that it passes; and which of them holds its label. */
  edges: { slots: Slot[]; label: number }[];
}

/** Dagre's time grows with the layers that edges pass. Beyond this many, it takes several seconds. */
const mostSlots = 4000;

/** The edges must have no loops. The flow starts from the first node. */
export function findLayers(size: number, edges: Edge[]): Layering {
  const { backward, depth } = followFlow(size, edges);
  const slots = sum(edges, ({ from, to }) => Math.abs(depth[to] - depth[from]));
  if (slots <= mostSlots && max(depth)! < 600) {
    try {
      return byDagre(size, edges, withWaysBack(edges, backward));
    } catch {
      // Dagre gives up on some graphs with parallel edges.
    }
  }
  return byDistance(size, edges);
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

function byDagre(size: number, edges: Edge[], backward: Set<number>): Layering {
  const graph = new Graph({ multigraph: true }).setGraph({});
  for (let node = 0; node < size; node++) graph.setNode(`n${node}`, { width: 10, height: 10 });
  const heaviest = max(edges, ({ weight = 1 }) => weight)!;
  const names = edges.map(({ from, to, weight = 1 }, index) => {
    const [v, w] = (backward.has(index) ? [to, from] : [from, to]).map((node) => `n${node}`);
    graph.setEdge(v, w, { weight: Math.ceil((8 * weight) / heaviest) }, `e${index}`);
    return { v, w, name: `e${index}` };
  });
  dagreLayout(graph);
  const slotOf = ({ x, y }: { x?: number; y?: number }): Slot => [y!, x!];
  const nodes = Array.from({ length: size }, (_, node) => slotOf(graph.node(`n${node}`)));
  // Dagre has a layer for labels between every two of nodes. Only those that hold a label are kept.
  const passed = names.map((name) => (graph.edge(name).points as object[]).slice(1, -1).map(slotOf));
  const labelled = passed.map((slots, edge) =>
    edges[edge].labelWidth ? slots[2 * Math.floor(slots.length / 4)] : undefined,
  );
  const kept = new Set([...nodes, ...labelled].map((slot) => slot?.[0]));
  return {
    nodes,
    edges: passed.map((all, edge) => {
      const slots = all.filter(([layer]) => kept.has(layer));
      if (backward.has(edge)) slots.reverse();
      return { slots, label: slots.indexOf(labelled[edge]!) };
    }),
  };
}

/** Layers by distance from the sources, each ordered by its predecessors. Edges go straight across. */
function byDistance(size: number, edges: Edge[]): Layering {
  const [before, after] = [0, 1].map(() => Array.from({ length: size }, (): number[] => []));
  for (const { from, to } of edges) {
    after[from].push(to);
    before[to].push(from);
  }
  const nodes: Slot[] = [];
  for (let root = 0; root < size; root++) {
    for (let [front, layer] = [nodes[root] ? [] : [root], 0]; front.length > 0; layer++) {
      const pulls = front.map((node) => mean(before[node], (other) => nodes[other]?.[1]) ?? root);
      front.forEach((node, i) => (nodes[node] = [layer, pulls[i] + i / size]));
      front = [...new Set(front.flatMap((node) => after[node]))].filter((node) => !nodes[node]);
    }
  }
  return { nodes, edges: edges.map(() => ({ slots: [], label: -1 })) };
}
