import { type Adjacency, edgeEnds } from '../../src/graph/adjacency.js';
import { addItem, DEFAULT_REGISTERS, estimate, sketchOf } from '../../src/graph/counters/sketch.js';
import { Graph } from '../../src/graph/graph.js';
import { degreeDistribution, isSpread } from '../../src/graph/structure.js';
import {
  type GraphData,
  type GraphSelection,
  ringsAround,
  type SmallGraph,
} from '../../widgets/views/graph.js';
import { count } from '../../widgets/views/parts/format.js';
import { type AnyPresenter, presenter, requireOneOf, requireWithin } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

/** A small graph is drawn, with the ball of one vertex and a counter of `registers`; a large one shows its degrees. */
export const graphView: ViewOf<Graph, Widget<GraphSelection>, { registers?: number }> = (
  value,
  { registers, ...selection },
) => value instanceof Graph && value.side === undefined && [graphPresenter(value, registers), selection];

const mostDrawn = { vertices: 150, edges: 600 };

function graphPresenter(graph: Graph, registers = DEFAULT_REGISTERS): AnyPresenter {
  const { adjacency, size, edgeCount, directed, notices } = graph;
  const isDrawn =
    !isSpread(adjacency) && size > 0 && size <= mostDrawn.vertices && edgeCount <= mostDrawn.edges;
  return presenter<GraphData, GraphSelection>({
    kind: 'graph',
    selection: { vertex: null, hop: 1 },
    load: () => ({
      headline: `Graph ${graph.name}: ${count(size, 'vertex', 'vertices')}, ${count(edgeCount, directed ? 'directed edge' : 'edge')}`,
      notices,
      directed,
      ...(isDrawn
        ? { small: smallGraph(graph, adjacency, registers) }
        : { degrees: degreeDistribution(adjacency) }),
    }),
    check({ vertex, hop }) {
      requireWithin('hop', hop, 0);
      if (isDrawn && vertex !== null) requireOneOf('vertex', vertex, graph.vertexIds());
    },
    describe: () => String(graph),
  });
}

/** Every vertex's estimates go along, so that a saved view needs no kernel. */
function smallGraph(graph: Graph, adjacency: Adjacency, registers: number): SmallGraph {
  const ends = edgeEnds(adjacency);
  const edges = Array.from({ length: graph.edgeCount }, (_, at): [number, number] => [
    ends[2 * at],
    ends[2 * at + 1],
  ]);
  const sketch = sketchOf('hyperloglog', registers, 0);
  const ids = graph.vertexIds();
  const estimates = ids.map((_, centre) => {
    const counter = new Uint8Array(sketch.bytes);
    return ringsAround(centre, edges, graph.directed).map((ring) => {
      for (const vertex of ring) addItem(sketch, counter, 0, vertex);
      return Number(estimate(sketch, counter).toFixed(1));
    });
  });
  return { ids, edges, estimates, registers };
}
