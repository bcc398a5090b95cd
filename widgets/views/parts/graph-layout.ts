import { Graph, layout as dagreLayout } from '@dagrejs/dagre';
import { max, mean, sum } from 'd3';

export type Point = [x: number, y: number];

export interface GraphShape {
  /** Sources come first: the flow starts from the first node. */
  nodes: {
    width: number;
    height: number;
    round?: boolean; /** Kept free to its left and right. */
    margin?: number;
  }[];
  edges: { from: number; to: number; weight?: number; labelWidth?: number }[];
  direction: 'LR' | 'TB';
  /** Between neighbours in a layer, and between layers. */
  gaps: [across: number, along: number];
}

export interface Layout {
  width: number;
  height: number;
  nodes: Point[];
  edges: { points: Point[]; label?: Point }[];
}

const padding = 22;
/** Dagre's time grows with the bends of long edges. Past this many, it takes several seconds. */
const mostBends = 9000;
const recent = new Map<string, Layout>();

/** A layered layout. The last few are remembered, because a view is drawn again at every click. */
export function layOut(shape: GraphShape): Layout {
  const key = JSON.stringify(shape);
  const layout = recent.get(key) ?? compute(shape);
  recent.delete(key);
  recent.set(key, layout);
  if (recent.size > 24) recent.delete(recent.keys().next().value!);
  return layout;
}

function compute(shape: GraphShape): Layout {
  const { backward, depth } = searchDepthFirst(shape);
  const bends = sum(shape.edges, ({ from, to }) => 2 * Math.abs(depth[to] - depth[from]));
  if (shape.nodes.length > 0 && bends <= mostBends && max(depth)! < 600) {
    try {
      return layered(shape, backward);
    } catch {
      // Dagre gives up on some graphs with parallel edges; they get the plain layout.
    }
  }
  return plain(shape);
}

/** Finds the edges that close a cycle, and each node's depth without them. Heavy edges are followed first. */
function searchDepthFirst({ nodes, edges }: GraphShape): { backward: Set<number>; depth: number[] } {
  const leaving = nodes.map((): number[] => []);
  edges.forEach(({ from }, index) => leaving[from].push(index));
  for (const list of leaving) list.sort((a, b) => (edges[a].weight ?? 1) - (edges[b].weight ?? 1) || b - a);
  const backward = new Set<number>();
  const state = nodes.map((): 'new' | 'open' | 'closed' => 'new');
  const finished: number[] = [];
  const left = leaving.map((list) => [...list]);
  for (const root of nodes.keys()) {
    for (const path = state[root] === 'new' ? [root] : []; path.length > 0;) {
      const node = path.at(-1)!;
      state[node] = 'open';
      const edge = left[node].pop();
      if (edge === undefined) {
        state[node] = 'closed';
        finished.push(path.pop()!);
      } else if (state[edges[edge].to] === 'open') backward.add(edge);
      else if (state[edges[edge].to] === 'new') path.push(edges[edge].to);
    }
  }
  const depth = nodes.map(() => 0);
  for (const edge of finished.reverse().flatMap((node) => leaving[node])) {
    const { from, to } = edges[edge];
    if (!backward.has(edge)) depth[to] = Math.max(depth[to], depth[from] + 1);
  }
  return { backward, depth };
}

function layered({ nodes, edges, direction, gaps }: GraphShape, backward: Set<number>): Layout {
  const graph = new Graph({ multigraph: true });
  const [nodesep, ranksep] = gaps;
  graph.setGraph({ rankdir: direction, nodesep, ranksep, edgesep: 12, marginx: padding, marginy: padding });
  nodes.forEach(({ width, height, margin = 0 }, index) =>
    graph.setNode(`n${index}`, { width: width + 2 * margin, height }),
  );
  const names = edges.map(({ from, to, weight = 1, labelWidth }, index) => {
    const [v, w] = (backward.has(index) ? [to, from] : [from, to]).map((node) => `n${node}`);
    const label = labelWidth ? { width: labelWidth, height: 14, labelpos: 'c' as const } : {};
    if (from !== to) graph.setEdge(v, w, { weight, ...label }, `e${index}`);
    return { v, w, name: `e${index}` };
  });
  dagreLayout(graph);
  const centres = nodes.map((_, index): Point => [graph.node(`n${index}`).x!, graph.node(`n${index}`).y!]);
  const routes = edges.map(({ from, to, labelWidth }, index) => {
    if (from === to) return { points: [] };
    const { points, x, y } = graph.edge(names[index]);
    const bends = points!.slice(1, -1).map(({ x, y }: { x: number; y: number }): Point => [x, y]);
    if (backward.has(index)) bends.reverse();
    const label = labelWidth ? ([x, y] as Point) : undefined;
    return { points: route(nodes, centres, from, to, bends, direction), label };
  });
  return { width: graph.graph().width!, height: graph.graph().height!, nodes: centres, edges: routes };
}

/** Layers by distance from the sources, each ordered by its predecessors, with straight edges. */
function plain({ nodes, edges, direction, gaps }: GraphShape): Layout {
  const [before, after] = [nodes.map((): number[] => []), nodes.map((): number[] => [])];
  for (const { from, to } of edges) {
    after[from].push(to);
    before[to].push(from);
  }
  const layers: number[][] = [];
  const seen = new Set<number>();
  for (const root of nodes.keys()) {
    for (
      let [front, depth] = [[root], 0];
      (front = front.filter((n) => !seen.has(n) && seen.add(n))).length;
      depth++
    ) {
      (layers[depth] ??= []).push(...front);
      front = front.flatMap((node) => after[node]);
    }
  }
  const [along, across] =
    direction === 'LR' ? (['width', 'height'] as const) : (['height', 'width'] as const);
  const extent = (layer: number[]) => sum(layer, (node) => nodes[node][across] + gaps[0]);
  const breadth = (max(layers, extent) ?? 0) + 2 * padding;
  const places: Point[] = [];
  let length = padding;
  for (const layer of layers) {
    const pull = new Map(
      layer.map((node) => [node, mean(before[node], (other) => places[other]?.[1]) ?? Infinity]),
    );
    const thickness = max(layer, (node) => nodes[node][along])!;
    let position = (breadth - extent(layer)) / 2;
    for (const node of layer.sort((a, b) => pull.get(a)! - pull.get(b)! || a - b)) {
      places[node] = [length + thickness / 2, position + nodes[node][across] / 2];
      position += nodes[node][across] + gaps[0];
    }
    length += thickness + gaps[1] + Math.min(240, breadth / 8);
  }
  const centres = places.map(([a, b]): Point => (direction === 'LR' ? [a, b] : [b, a]));
  const routes = edges.map(({ from, to }) => {
    if (from === to) return { points: [] };
    const [[x1, y1], [x2, y2]] = [centres[from], centres[to]];
    // A slight bow keeps an edge apart from its opposite.
    const middle: Point = [(x1 + x2) / 2 + (y2 - y1) / 16, (y1 + y2) / 2 - (x2 - x1) / 16];
    return { points: route(nodes, centres, from, to, [middle], direction), label: middle };
  });
  const [width, height] = direction === 'LR' ? [length, breadth] : [breadth, length];
  return { width, height, nodes: centres, edges: routes };
}

function route(
  nodes: GraphShape['nodes'],
  centres: Point[],
  from: number,
  to: number,
  bends: Point[],
  direction: GraphShape['direction'],
): Point[] {
  const border = (node: number, [towardsX, towardsY]: Point): Point => {
    const [{ width, height, round }, [x, y]] = [nodes[node], centres[node]];
    const [dx, dy] = [towardsX - x, towardsY - y];
    if (round) return [x + (dx * width) / 2 / Math.hypot(dx, dy), y + (dy * width) / 2 / Math.hypot(dx, dy)];
    // Edges use the sides that face the flow, so that they never cross a note beside the node.
    const spread = (offset: number, side: number) => (side / 2 - 4) * Math.tanh(offset / (side * 1.2));
    return direction === 'LR'
      ? [x + (Math.sign(dx) * width) / 2, y + spread(dy, height)]
      : [x + spread(dx, width), y + (Math.sign(dy) * height) / 2];
  };
  return [border(from, bends[0]), ...bends, border(to, bends.at(-1)!)];
}
