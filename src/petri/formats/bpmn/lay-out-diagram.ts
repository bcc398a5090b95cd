import { Graph, layout } from '@dagrejs/dagre';
import type { Position } from '../../petri-net.js';
import type { Diagram, DiagramNode } from './net-to-diagram.js';

/** `x` and `y` are the centre. */
export type Shape = Position & { width: number; height: number };

/** From left to right, in the sizes that BPMN editors use. A route runs from the rim of one shape to that of the next. */
export function layOutDiagram({ nodes, flows }: Diagram): { shapes: Shape[]; routes: Position[][] } {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 40, ranksep: 50, edgesep: 25, marginx: 40, marginy: 40 });
  nodes.forEach((node, at) => graph.setNode(String(at), sizeOf(node)));
  const edges = flows.map(({ from, to }, at) => ({ v: String(from), w: String(to), name: String(at) }));
  for (const edge of edges) graph.setEdge(edge, {});
  layout(graph);
  const shapes: Shape[] = nodes.map((_, at) => graph.node(String(at)));
  const routes = flows.map(({ from, to }, at) => {
    const points: Position[] = graph.edge(edges[at]).points;
    const last = points.length - 1;
    return points
      .with(0, onRim(nodes[from], shapes[from], points[1]))
      .with(last, onRim(nodes[to], shapes[to], points[last - 1]));
  });
  return { shapes, routes };
}

function sizeOf({ kind, label = '' }: DiagramNode): { width: number; height: number } {
  // A letter takes up to 8 pixels, four lines fit, and editors break a word that does not.
  const letters = Math.max(label.length / 3, ...label.split(/\s/).map(({ length }) => length));
  if (kind === 'task') return { width: Math.max(100, 8 * Math.ceil(letters) + 12), height: 80 };
  return kind === 'start' || kind === 'end' ? { width: 36, height: 36 } : { width: 50, height: 50 };
}

/** Where a route that goes on to `point` meets a shape: the middle of a task's side, or the rim of a circle or diamond. */
function onRim({ kind }: DiagramNode, { x, y, width }: Shape, point: Position): Position {
  const [dx, dy] = [point.x - x, point.y - y];
  if (kind === 'task') return { x: x + (Math.sign(dx) * width) / 2, y };
  const reach = kind === 'start' || kind === 'end' ? Math.hypot(dx, dy) : Math.abs(dx) + Math.abs(dy);
  return { x: x + (dx * width) / 2 / reach, y: y + (dy * width) / 2 / reach };
}
