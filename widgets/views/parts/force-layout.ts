/** Drawings of graphs that have no flow: edges pull and nodes push. d3's simulation gives the same each time. */
import { extent, forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY, max } from 'd3';
import type { Point, Size } from './graph-layout.js';

type ForceLayout = Size & { nodes: Point[] };

const padding = 8;
let last: { key: string; layout: ForceLayout } | undefined;

/** No two nodes overlap. It fills `room` if it can, and is larger if it must be. */
export function layOutByForces(sizes: Size[], edges: [number, number][], room: Size): ForceLayout {
  // A view is drawn again at every click.
  const key = JSON.stringify([sizes, edges, room]);
  if (last?.key !== key) last = { key, layout: compute(sizes, edges, room) };
  return last.layout;
}

function compute(sizes: Size[], edges: [number, number][], room: Size): ForceLayout {
  const [widest, tallest] = [max(sizes, ({ width }) => width)!, max(sizes, ({ height }) => height)!];
  // Nodes collide as circles, so wide ones are laid out squeezed, and the drawing is stretched afterwards.
  const stretch = Math.min(4, widest / tallest);
  const nodes = sizes.map(({ width, height }) => ({
    radius: Math.hypot(width / stretch, height) / 2 + 2,
    x: NaN,
    y: NaN,
  }));
  const simulation = forceSimulation(nodes)
    .force('edges', forceLink(edges.map(([source, target]) => ({ source, target }))).distance(30))
    .force('apart', forceManyBody().strength(-70))
    .force('x', forceX().strength((0.06 * stretch * room.height) / room.width))
    .force('y', forceY().strength(0.08))
    .stop()
    .tick(200);
  simulation
    .force('solid', forceCollide<(typeof nodes)[number]>(({ radius }) => radius).iterations(4))
    .tick(150);
  const [[left, across], [top, down]] = (['x', 'y'] as const).map((axis) => {
    const [least, most] = extent(nodes, (node) => node[axis]) as Point;
    return [least, most - least];
  });
  const scale = (least: number, free: number, span: number) =>
    Math.max(least, Math.min(2.5 * least, (free - 2 * padding - 1) / span));
  const [kx, ky] = [scale(stretch, room.width - widest, across), scale(1, room.height - tallest, down)];
  return {
    width: across * kx + widest + 2 * padding,
    height: down * ky + tallest + 2 * padding,
    nodes: nodes.map(({ x, y }) => [
      (x - left) * kx + widest / 2 + padding,
      (y - top) * ky + tallest / 2 + padding,
    ]),
  };
}
