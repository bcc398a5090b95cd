/** Where the editor's nodes and arcs are. Unlike a laid-out net, nothing moves unless someone moves it. */
import { pairs, range } from 'd3';
import type { Arc, PetriNet, Place, Position, Transition } from '../../../src/petri/petri-net.js';
import { border, type Node, type Point } from '../parts/graph-layout.js';
import { lineHeight, placeRadius, transitionBox } from '../parts/net-layout.js';
import { widestText, wrapName } from '../parts/text.js';

export type NodeKind = 'places' | 'transitions';

/** A place's lines stand below it, and a transition's inside. */
export type Shape = Node & Position & { id: string; lines: string[] };

export function shapeOf(node: Place | Transition): Shape {
  const { id, position } = node;
  if ('label' in node) return { id, ...position!, ...transitionBox(node.label) };
  // Alpha names a place for its sets of activities, which can be a paragraph.
  const lines = wrapName(node.name && node.name.length <= 80 ? node.name : id, 70, 3, 11);
  return { id, ...position!, lines, width: 2 * placeRadius, height: 2 * placeRadius, round: true };
}

export function nodesOf({ places, transitions }: PetriNet): Map<string, Shape> {
  return new Map([...places, ...transitions].map((node) => [node.id, shapeOf(node)]));
}

/** How far a node and its name reach from its centre, sideways and downwards. */
export function reachOf({ width, height, lines, round }: Shape): Point {
  return round
    ? [Math.max(width, widestText(lines, 11)) / 2, height / 2 + lines.length * lineHeight]
    : [width / 2, height / 2];
}

export function overlap(a: Shape, b: Shape): boolean {
  const [[ax, ay], [bx, by]] = [reachOf(a), reachOf(b)];
  return Math.abs(a.x - b.x) < ax + bx + 8 && Math.abs(a.y - b.y) < ay + by + 8;
}

export const covers = (node: Shape, { x, y }: Position, margin = 6): boolean =>
  Math.abs(x - node.x) < node.width / 2 + margin && Math.abs(y - node.y) < node.height / 2 + margin;

export function through(from: Shape, bends: Position[], to: Node & Position): Point[] {
  const via = bends.map(({ x, y }): Point => [x, y]);
  const [start, end] = [from, to].map(({ x, y }): Point => [x, y]);
  return [border(from, start, via[0] ?? end), ...via, border(to, end, via.at(-1) ?? start)];
}

/** An arc with no bends of its own swerves just enough to miss other nodes, and the arc that runs against it. */
export function routeOf(arc: Arc, nodes: Map<string, Shape>, hasOpposite: boolean): Point[] {
  const [from, to] = [nodes.get(arc.source)!, nodes.get(arc.target)!];
  if (arc.bends) return through(from, arc.bends, to);
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy) || 1;
  const turn = Math.min(0.5, 40 / length);
  const swerving = (aside: number) =>
    through(
      from,
      (aside ? [turn, 1 - turn] : []).map((share) => ({
        x: from.x + dx * share - (dy * aside) / length,
        y: from.y + dy * share + (dx * aside) / length,
      })),
      to,
    );
  const others = [...nodes.values()].filter((node) => node !== from && node !== to);
  const isFree = (points: Point[]) =>
    points.every(([x, y]) => x > 0 && y > 0) &&
    pairs(points).every(([[x1, y1], [x2, y2]]) =>
      range(0, 1, 10 / (Math.hypot(x2 - x1, y2 - y1) || 1)).every(
        (share) =>
          !others.some((node) => covers(node, { x: x1 + (x2 - x1) * share, y: y1 + (y2 - y1) * share }, 3)),
      ),
    );
  const routes = [hasOpposite ? 12 : 0, 36, -48, 66, -78].map(swerving);
  return routes.find(isFree) ?? routes[0];
}
