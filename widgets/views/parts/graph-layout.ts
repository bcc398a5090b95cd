/** Layered drawings. We choose each node's layer, and Graphviz's dot orders the layers and routes the edges. */
import { extent, greatest, max, pairs, range, sum } from 'd3';
import { layersOf, type Edge } from './flow-order.js';
import { runDot } from './graphviz.js';

export type Point = [x: number, y: number];

export interface Size {
  width: number;
  height: number;
}

export interface Node extends Size {
  round?: boolean;
  /** An end, which stands in the last layer. */
  last?: boolean;
  /** Kept free around its centre, for text beside it. */
  room?: Size;
}

export interface GraphShape {
  /** Sources come first: the flow starts from the first node. */
  nodes: Node[];
  edges: Edge[];
  direction: 'LR' | 'TB';
  /** Between neighbours in a layer, and between layers. */
  gaps: [across: number, along: number];
}

export interface Route {
  /** The corners of a polyline, or if it is `curved`, the control points of cubic Bézier curves. */
  points: Point[];
  curved?: boolean;
  label?: Point;
}

export interface Layout extends Size {
  nodes: Point[];
  edges: Route[];
  /** Where the drawing can be cut from top to bottom without cutting a node or a label. */
  seams: number[];
}

const padding = 12;
const labelHeight = 13;
/** Dot's time grows with the layers that edges pass. Beyond this many, it takes several seconds. */
const mostSlots = 5000;
const recent = new Map<string, Layout>();

/** The last few layouts are remembered, because a view is drawn again at every click. */
export function layOut(shape: GraphShape): Layout {
  const key = JSON.stringify(shape);
  const layout = recent.get(key) ?? compute(shape);
  recent.delete(key);
  recent.set(key, layout);
  if (recent.size > 48) recent.delete(recent.keys().next().value!);
  return layout;
}

export const fits = (size: Size, room: Size): boolean =>
  size.width <= room.width && size.height <= room.height;

/** In the shape's own direction, unless much more of it is in sight in the other. `turned` is the shape for that. */
export function layOutToFit(
  shape: GraphShape,
  room: Size,
  turned: GraphShape = { ...shape, direction: shape.direction === 'LR' ? 'TB' : 'LR' },
): Layout & Pick<GraphShape, 'direction'> {
  const inSight = ({ width, height }: Size) =>
    Math.min(1, room.width / width) * Math.min(1, room.height / height);
  const own = { ...layOut(shape), direction: shape.direction };
  if (fits(own, room) || shape.edges.length > 300) return own;
  const other = { ...layOut(turned), direction: turned.direction };
  return fits(other, room) || inSight(other) > 1.3 * inSight(own) ? other : own;
}

const extentOf = ({ width, height, room }: Node): Size => ({
  width: Math.max(width, room?.width ?? 0),
  height: Math.max(height, room?.height ?? 0),
});

/**
 * Keeps the arrangement that someone made, and spreads it until no nodes overlap. Undefined if they lie too close
 * for that. `bends` are by edge.
 */
export function layOutAt(
  shape: GraphShape,
  centres: Point[],
  bends: Point[][],
  room: Size,
): Layout | undefined {
  const sizes = shape.nodes.map(extentOf);
  const needed =
    max(centres, ([x, y], i) =>
      max(range(i), (j) =>
        Math.min(
          ((sizes[i].width + sizes[j].width) / 2 + 12) / Math.abs(x - centres[j][0]),
          ((sizes[i].height + sizes[j].height) / 2 + 14) / Math.abs(y - centres[j][1]),
        ),
      ),
    ) ?? 1;
  const at = (scale: number) => {
    const scaled = (points: Point[]) => points.map(([x, y]): Point => [x * scale, y * scale]);
    const nodes = scaled(centres);
    const routes = shape.edges.map((edge, i) => polyline(shape, nodes, edge, scaled(bends[i] ?? [])));
    return framed(shape, nodes, routes);
  };
  const closest = at(needed);
  // One pair that nearly coincides would blow the rest up.
  if (!(Math.max(closest.width, closest.height) < 600 + 250 * centres.length)) return undefined;
  const spare = Math.min(room.width / closest.width, room.height / closest.height);
  return needed < 1 && spare > 1 ? at(Math.min(1, needed * spare)) : closest;
}

function compute(shape: GraphShape): Layout {
  const { edges } = shape;
  const { layers, backward } = layersOf(shape.nodes.length, edges);
  shape.nodes.forEach(({ last }, node) => last && (layers[node] = max(layers)!));
  const slots = sum(edges, ({ from, to }) => Math.abs(layers[to] - layers[from]));
  const layered = edges.map((edge, index): DotEdge => {
    const [tail, head] = backward.has(index) ? [edge.to, edge.from] : [edge.from, edge.to];
    return { ...edge, index, tail, head, span: layers[head] - layers[tail] };
  });
  const { nodes, routes } = (slots <= mostSlots && byDot(shape, layered)) || byDot(shape, skeleton(layered))!;
  placeLoose(shape, nodes);
  return framed(
    shape,
    nodes,
    edges.map((edge, index) => routes[index] ?? polyline(shape, nodes, edge, [])),
  );
}

/** An edge that points along the flow, over `span` layers. */
type DotEdge = Edge & { index: number; tail: number; head: number; span: number };

/** One edge into each node: enough to place the nodes of a tangle, whose other edges then go straight across. */
function skeleton(edges: DotEdge[]): DotEdge[] {
  const reached = new Set<number>();
  return edges
    .filter(({ tail, head }) => tail !== head)
    .sort((a, b) => b.span - a.span)
    .flatMap((edge) => (reached.has(edge.head) ? [] : (reached.add(edge.head), [{ ...edge, span: 1 }])));
}

function byDot(shape: GraphShape, edges: DotEdge[]): { nodes: Point[]; routes: Route[] } | undefined {
  const [nodes, routes]: [Point[], Route[]] = [[], []];
  if (edges.length === 0) return { nodes, routes };
  const inches = (pixels: number) => (pixels / 72).toFixed(3);
  const blank = (width: number) =>
    `<<table border="0" cellpadding="0" cellspacing="0" fixedsize="true" width="${Math.ceil(width)}" height="${labelHeight}"><tr><td></td></tr></table>>`;
  const heaviest = max(edges, ({ weight = 1 }) => weight) || 1;
  const joined = [...new Set(edges.flatMap(({ tail, head }) => [tail, head]))].sort((a, b) => a - b);
  const lines = [
    `rankdir=${shape.direction} nodesep=${inches(shape.gaps[0])} ranksep=${inches(shape.gaps[1])}`,
    'node [fixedsize=true label=""] edge [dir=none]',
    ...joined.map((index) => {
      const [{ round }, { width, height }] = [shape.nodes[index], extentOf(shape.nodes[index])];
      return `${index} [shape=${round ? 'ellipse' : 'box'} width=${inches(width)} height=${inches(height)}]`;
    }),
    ...edges.map(({ index, tail, head, span, weight = 1, labelWidth }) => {
      const label = labelWidth ? `label=${blank(labelWidth + 4)}` : '';
      return `${tail} -> ${head} [id=${index} minlen=${span} weight=${Math.ceil((8 * weight) / heaviest) || 1} ${label}]`;
    }),
  ];
  const result = runDot(`digraph {\n${lines.join('\n')}\n}`);
  if (!result) return undefined;
  const point = (text: string) => text.split(',').map((value, axis) => (axis ? -value : +value)) as Point;
  for (const { name, pos } of result.objects) nodes[Number(name)] = point(pos);
  const turned = new Set(edges.flatMap(({ index, tail, from }) => (tail === from ? [] : index)));
  for (const { id, pos, lp } of result.edges ?? []) {
    if (!pos) continue;
    const points = pos.split(' ').map(point);
    if (turned.has(Number(id))) points.reverse();
    // Dot stops at the room around a node.
    const { from, to } = shape.edges[Number(id)];
    const [start, end] = [
      border(shape.nodes[from], nodes[from], points[0]),
      border(shape.nodes[to], nodes[to], points.at(-1)!),
    ];
    if (shape.nodes[from].room) points.unshift(start, start, points[0]);
    if (shape.nodes[to].room) points.push(points.at(-1)!, points.at(-1)!, end);
    routes[Number(id)] = { points, curved: true, label: lp ? point(lp) : undefined };
  }
  return { nodes, routes };
}

/** Nodes with no edge stand in rows below the rest, where dot would put them all in its first layer. */
function placeLoose(shape: GraphShape, centres: Point[]): void {
  const sizes = shape.nodes.map(extentOf);
  const loose = range(sizes.length).filter((node) => !centres[node]);
  const left = -(max(centres, (at, node) => at && sizes[node].width / 2 - at[0]) ?? 0);
  const right = max(centres, (at, node) => at && at[0] + sizes[node].width / 2) ?? 0;
  const area = sum(loose, (node) => (sizes[node].width + 16) * (sizes[node].height + 20));
  const room = Math.max(right - left, 760, Math.sqrt(area * 2));
  const rowHeight = (max(loose, (node) => sizes[node].height) ?? 0) + 20;
  let [x, y] = [0, 8 + (max(centres, (at, node) => at && at[1] + sizes[node].height / 2) ?? 0)];
  for (const node of loose) {
    if (x > 0 && x + sizes[node].width > room) [x, y] = [0, y + rowHeight];
    centres[node] = [left + x + sizes[node].width / 2, y + rowHeight / 2];
    x += sizes[node].width + 16;
  }
}

/** Where the line from a node's centre to another point leaves it. */
export function border({ width, height, round }: Node, [x, y]: Point, towards: Point): Point {
  const [dx, dy] = [towards[0] - x, towards[1] - y];
  const reach = (round ? Math.hypot : Math.max)(Math.abs(dx) / (width / 2), Math.abs(dy) / (height / 2)) || 1;
  return [x + dx / reach, y + dy / reach];
}

/** From border to border, through `bends`. */
function polyline(
  shape: GraphShape,
  centres: Point[],
  { from, to, labelWidth }: Edge,
  bends: Point[],
): Route {
  const [x, y] = [centres[from][0], centres[from][1] - shape.nodes[from].height / 2 - 12];
  const via: Point[] =
    from === to && bends.length === 0
      ? [
          [x - 8, y],
          [x + 8, y],
        ]
      : bends;
  const points = [
    border(shape.nodes[from], centres[from], via[0] ?? centres[to]),
    ...via,
    border(shape.nodes[to], centres[to], via.at(-1) ?? centres[from]),
  ];
  const [a, b] = greatest(pairs(points), ([a, b]) => Math.hypot(b[0] - a[0], b[1] - a[1]))!;
  return { points, label: labelWidth ? [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] : undefined };
}

/** Moves everything to the origin, and measures it. */
function framed(shape: GraphShape, nodes: Point[], routes: Route[]): Layout {
  const boxes = [
    ...nodes.map((at, node) => ({ at, ...extentOf(shape.nodes[node]) })),
    ...routes.flatMap(({ label: at }, edge) =>
      at ? [{ at, width: shape.edges[edge].labelWidth!, height: labelHeight }] : [],
    ),
  ].map(({ at: [x, y], width, height }): Point[] => [
    [x - width / 2, y - height / 2],
    [x + width / 2, y + height / 2],
  ]);
  const all = [...boxes.flat(), ...routes.flatMap(({ points }) => points)];
  const [[left = 0, right = 0], [top = 0, bottom = 0]] = [0, 1].map((axis) => extent(all, (at) => at[axis]));
  // Whole pixels keep a saved picture small.
  const moved = ([x, y]: Point): Point => [Math.round(x - left + padding), Math.round(y - top + padding)];
  const seams: number[] = [];
  let reached = Infinity;
  for (const [[start], [end]] of boxes.sort(([[a]], [[b]]) => a - b)) {
    if (start > reached + 8) seams.push(Math.round((start + reached) / 2 - left + padding));
    reached = reached === Infinity ? end : Math.max(reached, end);
  }
  return {
    width: Math.ceil(right - left + 2 * padding),
    height: Math.ceil(bottom - top + 2 * padding + 4),
    nodes: nodes.map(moved),
    edges: routes.map(({ points, curved, label }) => ({
      points: points.map(moved),
      curved,
      label: label && moved(label),
    })),
    seams,
  };
}
