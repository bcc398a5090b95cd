/** A graph with its nodes around an oval. Each has a line of its own on its side, so no name can overlap another. */
import { max, range } from 'd3';
import { activityClass } from '../theme.js';
import { arrow } from './canvas.js';
import { actionable, add, figure, group, label, type Action } from './dom.js';
import type { Point, Size } from './graph-layout.js';
import { shorten, widestText } from './text.js';

export interface RingGraph {
  /** The nodes of a group lie together, and show its number and colour. */
  nodes: { name: string; size: number; group: number; action: Action }[];
  links: { from: number; to: number; weight: number; action: Action }[];
  directed: boolean;
  description: string;
}

export function ringGraph(
  parent: HTMLElement,
  room: Size,
  { nodes, links, directed, description }: RingGraph,
): void {
  const order = range(nodes.length).sort((a, b) => nodes[a].group - nodes[b].group);
  const perSide = Math.ceil(nodes.length / 2);
  const height = Math.min(room.height, 40 + 90 * perSide);
  const step = height / Math.max(1, perSide);
  const margin =
    Math.min(
      room.width / 3,
      widestText(
        nodes.map(({ name }) => name),
        11,
      ),
    ) + 24;
  const centre: Point = [room.width / 2, height / 2];
  const reach = Math.min(centre[0] - margin, Math.max(130, height * 0.7));
  const largest = max(nodes, ({ size }) => size) || 1;
  const radii = nodes.map(
    ({ size }) => 8 + Math.max(0, Math.min(10, step / 2 - 9)) * Math.sqrt(size / largest),
  );
  const points: Point[] = [];
  order.forEach((node, at) => {
    const y = step * (0.5 + (at < perSide ? at : 2 * perSide - 1 - at));
    const bulge = Math.sqrt(1 - ((y - centre[1]) / centre[1]) ** 2);
    points[node] = [centre[0] + (at < perSide ? reach : -reach) * bulge, y];
  });

  const svg = figure(parent, 'figure', { width: room.width, height, description });
  const lit = nodes.findIndex(({ action }) => action.pressed);
  const strongest = max(links, ({ weight }) => Math.abs(weight)) || 1;
  const lines = add(svg, 'g');
  for (const node of order) {
    const [[x, y], { name, group: number, action }] = [points[node], nodes[node]];
    const mark = actionable(group(svg, x, y), action);
    add(mark, 'circle', { r: radii[node], class: activityClass(number) });
    if (action.pressed) add(mark, 'circle', { r: radii[node] + 1, class: 'ring' });
    label(mark, 0, 0, String(number + 1), 'small middle on-chip');
    const isRight = x > centre[0];
    label(
      mark,
      (isRight ? 1 : -1) * (radii[node] + 4),
      0,
      shorten(name, margin - 24, 11),
      isRight ? 'small halo' : 'small halo end',
    );
  }
  for (const { from, to, weight, action } of links.toReversed()) {
    const [a, b] = [points[from], points[to]];
    // Towards the middle, clear of the names; and to one side, clear of the link that comes back.
    const aside = directed ? 0.06 : 0;
    const bend: Point = [
      (a[0] + b[0]) / 4 + centre[0] / 2 - (b[1] - a[1]) * aside,
      (a[1] + b[1]) / 4 + centre[1] / 2 + (b[0] - a[0]) * aside,
    ];
    const towardsBend = ([x, y]: Point, distance: number): Point => {
      const length = Math.hypot(bend[0] - x, bend[1] - y) || 1;
      return [x + ((bend[0] - x) * distance) / length, y + ((bend[1] - y) * distance) / length];
    };
    const route = {
      points: [towardsBend(a, radii[from] + 1), bend, bend, towardsBend(b, radii[to] + 1)],
      curved: true,
    };
    const isLit = action.pressed || from === lit || to === lit;
    const style = isLit ? 'warn' : lit >= 0 ? 'faded' : Math.abs(weight) > strongest / 3 ? 'accent' : '';
    const edge = arrow(lines, route, style, 0.5 + 4 * Math.sqrt(Math.abs(weight) / strongest));
    const wire = edge.select('.wire');
    if (!directed) {
      edge.select('.head').remove();
      wire.attr(
        'd',
        `M${route.points[0].map(Math.round)}C${route.points
          .slice(1)
          .map((point) => point.map(Math.round))
          .join(' ')}`,
      );
    }
    add(edge, 'path', {
      d: wire.attr('d'),
      class: 'target',
      style: 'fill:none;stroke:transparent;stroke-width:8px',
    });
    actionable(edge, action);
  }
}
