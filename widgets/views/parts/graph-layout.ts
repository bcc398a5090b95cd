/** A layered drawing. Edges run level through each layer and bend only between layers, so they cross no node. */
import { extent, groups, max, pairs, rollup, sum } from 'd3';
import type { Edge } from './flow-order.js';
import { findLayers, type Slot } from './layering.js';
import { level, straighten, type Item } from './straighten.js';

export type Point = [x: number, y: number];

interface Node {
  width: number;
  height: number;
  round?: boolean;
  /** Kept free on both sides, across the flow. */
  margin?: number;
}

export interface GraphShape {
  /** Sources come first: the flow starts from the first node. */
  nodes: Node[];
  edges: Edge[];
  direction: 'LR' | 'TB';
  /** Between neighbours in a layer, and at least between layers. */
  gaps: [across: number, along: number];
}

export interface Route {
  /** Empty for a loop, which its view draws. */
  points: Point[];
  label?: Point;
  /** The edge leaves and meets each of its points vertically, and not horizontally. */
  upright?: boolean;
}

export interface Layout {
  width: number;
  height: number;
  nodes: Point[];
  edges: Route[];
}

/** A node, or an edge passing through a layer. The code here speaks of a flow from left to right. */
interface Stop extends Item {
  slot: Slot;
  length: number;
  node?: Node;
}

const padding = 20;
const arrowRoom = 8;
const recent = new Map<string, Layout>();

/** The last few layouts are remembered, because a view is drawn again at every click. */
export function layOut(shape: GraphShape): Layout {
  const key = JSON.stringify(shape);
  const layout = recent.get(key) ?? compute(shape);
  recent.delete(key);
  recent.set(key, layout);
  if (recent.size > 24) recent.delete(recent.keys().next().value!);
  return layout;
}

function compute(shape: GraphShape): Layout {
  const upright = shape.direction === 'TB';
  const [across, along] = shape.gaps;
  const nodes = shape.nodes.map((node) =>
    upright ? { ...node, width: node.height, height: node.width } : node,
  );
  const edges = shape.edges.filter(({ from, to }) => from !== to);
  const layering = findLayers(nodes.length, edges);

  const stop = (slot: Slot, length: number, size: number, node?: Node): Stop => ({
    slot,
    length,
    size,
    node,
    position: 0,
    links: [],
  });
  const stops = nodes.map((node, i) =>
    stop(layering.nodes[i], node.width, node.height + 2 * (node.margin ?? 0) + across, node),
  );
  const chains = edges.map(({ from, to, weight = 1, labelWidth = 0 }, edge) => {
    const { slots, label } = layering.edges[edge];
    const [length, size] = upright ? [12, labelWidth + 8] : [labelWidth, 22];
    const chain = [
      stops[from],
      ...slots.map((slot, i) => (i === label ? stop(slot, length, size) : stop(slot, 0, 10))),
      stops[to],
    ];
    for (const [a, b] of pairs(chain)) {
      const strength = Math.cbrt(weight) * (a.node || b.node ? 1 : 8);
      a.links.push([b, strength]);
      b.links.push([a, strength]);
    }
    return chain;
  });
  const joined = [...new Set(chains.flat())].sort((a, b) => a.slot[0] - b.slot[0] || a.slot[1] - b.slot[1]);
  const layers = groups(joined, ({ slot }) => slot[0]).map(([, layer]) => layer);
  straighten(layers);
  level(layers);
  const [top = 0, bottom = 0] = extent(
    joined.flatMap(({ position, size }) => [position - size / 2, position + size / 2]),
  );
  for (const one of joined) one.position = Math.round(one.position - top) + padding / 2;

  // A gap is wider where edges climb far, so that they do not run together.
  const bands = new Map<number, [start: number, end: number]>();
  let length = padding;
  for (const layer of layers) {
    const [key] = layer[0].slot;
    const climb = max(layer, ({ links, position }) =>
      max(links, ([other]) => ((other as Stop).slot[0] < key ? Math.abs(other.position - position) : 0)),
    )!;
    const least = layer.some(({ node }) => node) ? along : along / 2;
    const start =
      bands.size === 0
        ? length
        : length + Math.round(Math.max(least, Math.min(upright ? 44 : 90, 10 + climb / 5)));
    bands.set(key, [start, (length = start + max(layer, (one) => one.length)!)]);
  }
  const centres = new Map(
    joined.map((one): [Stop, Point] => [one, [sum(bands.get(one.slot[0])!) / 2, one.position]]),
  );
  const size = placeLoose(
    stops.filter((one) => !centres.has(one)),
    centres,
    [length + padding, joined.length ? bottom - top + padding : padding / 2],
    upright,
  );

  const turn = ([a, b]: Point): Point => (upright ? [b, a] : [a, b]);
  const ports = assignPorts(chains);
  const routes = new Map(
    edges.map((edge, index): [Edge, Route] => {
      const chain = chains[index];
      const points = route(chain, ports[index], centres, bands);
      const middle: Point = [(points[0][0] + points.at(-1)![0]) / 2, (points[0][1] + points.at(-1)![1]) / 2];
      const label = edge.labelWidth
        ? turn(
            layering.edges[index].label < 0 ? middle : centres.get(chain[layering.edges[index].label + 1])!,
          )
        : undefined;
      return [edge, { points: points.map(turn), label, upright }];
    }),
  );
  const [width, height] = turn(size);
  return {
    width,
    height,
    nodes: stops.map((one) => turn(centres.get(one)!)),
    edges: shape.edges.map((edge) => routes.get(edge) ?? { points: [] }),
  };
}

/** Nodes with no edge stand in rows beside the rest. Gives the size of the whole. */
function placeLoose(
  loose: Stop[],
  centres: Map<Stop, Point>,
  [length, breadth]: Point,
  upright: boolean,
): Point {
  const room = Math.max(
    length,
    upright ? 300 : 760,
    Math.sqrt(sum(loose, (one) => one.length * one.size) * 2.5),
  );
  const rowHeight = max(loose, ({ size }) => size) ?? 0;
  let [x, y] = [padding, breadth];
  for (const one of loose) {
    if (x > padding && x + one.length > room - padding) [x, y] = [padding, y + rowHeight];
    centres.set(one, [x + one.length / 2, y + rowHeight / 2]);
    x += one.length + padding;
    length = Math.max(length, x);
  }
  return [length, y + rowHeight];
}

/** For each chain, how far from the middle of its first and its last node it joins them. */
function assignPorts(chains: Stop[][]): [number, number][] {
  const ports = chains.map((): [number, number] => [0, 0]);
  const ends = chains.flatMap((chain, edge) => [
    { edge, end: 0, at: chain[0], next: chain[1] },
    { edge, end: 1, at: chain.at(-1)!, next: chain.at(-2)! },
  ]);
  for (const sides of rollup(
    ends,
    (all) => all,
    ({ at }) => at,
    ({ at, next }) => next.slot[0] > at.slot[0],
  ).values()) {
    for (const side of sides.values()) {
      side.sort((a, b) => a.next.position - b.next.position || a.edge - b.edge);
      const { height, round } = side[0].at.node!;
      const room = height - (round ? 10 : 12);
      // On a small node, neighbours that go the same way share a port.
      const share = height < 60 || room / side.length < 9;
      let port = -1;
      const numbers = side.map(({ end }, i) => (share && side[i - 1]?.end === end ? port : ++port));
      const step = Math.min(height < 60 ? 12 : 18, room / Math.max(1, port));
      side.forEach(({ edge, end }, i) => (ports[edge][end] = (numbers[i] - port / 2) * step));
    }
  }
  return ports;
}

function route(
  chain: Stop[],
  ports: [number, number],
  centres: Map<Stop, Point>,
  bands: Map<number, [number, number]>,
): Point[] {
  const forward = chain.at(-1)!.slot[0] > chain[0].slot[0] ? 1 : -1;
  const [first, last] = [chain[0], chain.at(-1)!];
  const border = (at: Stop, port: number, side: number): Point => {
    const { width, round } = at.node!;
    const reach = round ? Math.sqrt((width / 2) ** 2 - port ** 2) : width / 2;
    return [centres.get(at)![0] + side * reach, at.position + port];
  };
  const edgeOf = ({ slot }: Stop, side: number) => bands.get(slot[0])![side > 0 ? 1 : 0];
  const [start, end] = [border(first, ports[0], forward), border(last, ports[1], -forward)];
  const points: Point[] = [
    start,
    [edgeOf(first, forward), start[1]],
    ...chain.slice(1, -1).flatMap((one): Point[] => [
      [edgeOf(one, -forward), one.position],
      [edgeOf(one, forward), one.position],
    ]),
    [forward * Math.min(forward * edgeOf(last, -forward), forward * end[0] - arrowRoom), end[1]],
    end,
  ];
  const level = (a?: Point, b?: Point) => !!a && !!b && Math.abs(a[1] - b[1]) < 0.5;
  return points.filter((point, i) => !(level(points[i - 1], point) && level(point, points[i + 1])));
}
