/** A small graph with the ball that HADI grows around one vertex, or the degrees of a large one. */
import { max, sum } from 'd3';
import { arrow, canvas, roomOf } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import { actionable, add, group, label, paragraph, part, rectangle, status } from './parts/dom.js';
import { layOutByForces } from './parts/force-layout.js';
import { count, number, whole } from './parts/format.js';
import { border } from './parts/graph-layout.js';
import { legend, swatch } from './parts/legend.js';
import { drawPlot } from './parts/plot.js';
import { textWidth } from './parts/text.js';
import type { View } from './view.js';

export interface GraphSelection {
  /** The id at the centre of the ball. Null is the first. */
  vertex: number | string | null;
  /** The round of HADI, which is the ball's radius. */
  hop: number;
}

export interface SmallGraph {
  ids: (number | string)[];
  edges: [from: number, to: number][];
  /** For each vertex, what its counter estimates after each round from 0 until its ball stops growing. */
  estimates: number[][];
  registers: number;
}

export interface GraphData {
  headline: string;
  notices: string[];
  directed: boolean;
  /** One of the two. */
  small?: SmallGraph;
  degrees?: [degree: number, vertices: number][];
}

const graph: View<GraphData, GraphSelection> = (element, state, events) => {
  paragraph(element, 'headline', state.data.headline);
  paragraph(element, 'notices', state.data.notices.join(' '), 'note');
  (state.data.small ? drawBall : drawDegrees)(element, state, events);
};
export default graph;

/** The vertices at each distance from `centre`. */
export function ringsAround(centre: number, edges: SmallGraph['edges'], directed: boolean): number[][] {
  const arcs = directed
    ? edges
    : edges.flatMap(([a, b]) => [
        [a, b],
        [b, a],
      ]);
  const rings: number[][] = [];
  const seen = new Set([centre]);
  for (let ring = new Set(seen); ring.size > 0; ring.forEach((vertex) => seen.add(vertex))) {
    rings.push([...ring]);
    ring = new Set(arcs.flatMap(([from, to]) => (ring.has(from) && !seen.has(to) ? [to] : [])));
  }
  return rings;
}

const drawBall: typeof graph = (element, state, events) => {
  const { headline, directed, small } = state.data;
  const { ids, edges, estimates, registers } = small!;
  const centre = Math.max(0, ids.indexOf(state.selection.vertex!));
  const rings = ringsAround(centre, edges, directed);
  const last = rings.length - 1;
  const hop = Math.min(state.selection.hop, last);
  const distances = new Map(
    rings.slice(0, hop + 1).flatMap((ring, at) => ring.map((vertex) => [vertex, at])),
  );
  const go = (to: number) => events.select({ hop: to });
  toolbar(element, state, [
    { label: 'Back', disabled: hop === 0, press: () => go(hop - 1) },
    { label: 'Next', disabled: hop === last, press: () => go(hop + 1) },
    { label: 'Round', min: 0, max: last, value: hop, describe: (value) => `${value} of ${last}`, slide: go },
    'Click a vertex to grow its ball: all that it reaches in so many hops.',
  ]);

  const sizes = ids.map((id) => ({ width: Math.max(20, textWidth(String(id), 11) + 8), height: 20 }));
  const layout = layOutByForces(sizes, edges, roomOf(state));
  const content = canvas(element, state, { ...layout, focus: layout.nodes[centre], description: headline });
  const [idle, used] = [add(content, 'g', { opacity: 0.6 }), add(content, 'g')];
  for (const [from, to] of edges) {
    const leadsOut = (a: number, b: number) => distances.get(a) === hop - 1 && distances.get(b) === hop;
    const isUsed = leadsOut(from, to) || (!directed && leadsOut(to, from));
    const [layer, style, thickness] = isUsed ? [used, 'warn', 2] : [idle, '', 1];
    const [start, end] = [layout.nodes[from], layout.nodes[to]];
    if (directed) arrow(layer, { points: [start, border(sizes[to], end, start)] }, style, thickness);
    else
      add(layer, 'line', {
        x1: start[0],
        y1: start[1],
        x2: end[0],
        y2: end[1],
        class: `edge ${style}`,
        'stroke-width': thickness,
      });
  }
  ids.forEach((id, vertex) => {
    const { width, height } = sizes[vertex];
    const node = group(content, ...layout.nodes[vertex]);
    const tone = !distances.has(vertex)
      ? 'hollow'
      : vertex === centre
        ? 'good'
        : distances.get(vertex) === hop
          ? 'warn'
          : 'accent thin';
    rectangle(node, -width / 2, -height / 2, width, height, `shape ${tone}`).attr(
      'rx',
      vertex === centre ? 2 : 10,
    );
    label(node, 0, -0.5, String(id), 'small middle');
    const run = () => events.select({ vertex: id });
    actionable(node, { key: String(vertex), description: `Vertex ${id}`, pressed: vertex === centre, run });
  });
  legend(element, state.width, [
    swatch('the centre', 'shape good'),
    swatch('reached earlier', 'shape accent thin'),
    swatch('reached in this round', 'shape warn'),
    swatch('not reached', 'shape hollow'),
  ]);
  status(
    element,
    `After round ${hop} the ball of ${ids[centre]} holds ${count(distances.size, 'vertex', 'vertices')}. ` +
      `HADI's counter of ${whole(registers)} registers estimates ${estimates[centre][hop].toFixed(1)}.` +
      (hop === last ? ` It grows no more, so the radius of ${ids[centre]} is ${last}.` : ''),
  );
};

const drawDegrees: typeof graph = (element, { data, width }) => {
  const { degrees = [], directed } = data;
  const vertices = sum(degrees, ([, many]) => many);
  if (vertices === 0) return;
  const greatest = max(degrees, ([degree]) => degree)!;
  const log = greatest > 60;
  const what = directed ? 'Outgoing edges' : 'Neighbours';
  drawPlot(
    part(element, 'plot'),
    'degrees',
    {
      type: log ? 'scatter' : 'histogram',
      title: `How many vertices have each degree${log ? ', on logarithmic axes' : ''}`,
      x: { title: `${what} (degree)`, log },
      y: { title: 'Vertices', log },
      series: [{ name: 'vertices', look: 0, points: degrees.filter(([degree]) => degree > 0 || !log) }],
      binWidth: 1,
    },
    { width: Math.min(width, 720), height: 320 },
  );
  const none = degrees[0][0] === 0 ? ` ${count(degrees[0][1], 'vertex has', 'vertices have')} none.` : '';
  const mean = sum(degrees, ([degree, many]) => degree * many) / vertices;
  status(element, `${what} of a vertex: ${number(mean)} on average, and at most ${whole(greatest)}.${none}`);
};
