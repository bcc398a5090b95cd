// Random graphs, and plain breadth-first search to hold the real algorithms to.
import fc from 'fast-check';
import { edgeEnds } from '#src/graph/adjacency.js';
import { isSpread, joinRows } from '#src/graph/structure.js';
import { useSession } from '../support/session.js';

/** A session in which the workers hold every graph of more than one edge that is read or made by `toGraph`. */
export const useSpreadSession = () =>
  useSession('local[2,1]', { 'flintlab.graph.maxDriverEdges': 1, 'spark.default.parallelism': 3 });

/** Each edge's two ids in turn, in ascending order. */
export async function endsOf(graph) {
  const { adjacency, directed } = graph;
  const whole = isSpread(adjacency) ? joinRows(await adjacency.rows.collect(), directed) : adjacency;
  return Array.from(edgeEnds(whole), (vertex) => graph.idOf(vertex));
}

export function anyGraph(maxVertices = 30) {
  return fc.integer({ min: 1, max: maxVertices }).chain((size) =>
    fc.record({
      vertices: fc.constant([...new Array(size).keys()]),
      edges: fc.array(fc.tuple(fc.nat(size - 1), fc.nat(size - 1)), { maxLength: 2 * size, size: 'max' }),
      directed: fc.boolean(),
    }),
  );
}

/** For each vertex, its distances to the vertices that it can reach, itself included. */
export function distancesOf({ vertices, edges, directed }) {
  const neighbours = vertices.map(() => []);
  for (const [from, to] of edges) {
    neighbours[from].push(to);
    if (!directed) neighbours[to].push(from);
  }
  return vertices.map((source) => {
    const distances = new Map([[source, 0]]);
    for (const [vertex, distance] of distances)
      for (const next of neighbours[vertex]) if (!distances.has(next)) distances.set(next, distance + 1);
    return [...distances.values()];
  });
}

/** The hop, interpolated, within which 90% of these distances lie. */
export function effectiveOf(distances) {
  const within = (hop) => distances.filter((distance) => distance <= hop).length;
  let hop = 0;
  while (within(hop) < 0.9 * distances.length) hop++;
  return hop && hop - 1 + (0.9 * distances.length - within(hop - 1)) / (within(hop) - within(hop - 1));
}

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export const shuffled = ({ iterations }) =>
  iterations.reduce((sum, { shuffleBytes }) => sum + shuffleBytes, 0);

/** All that must not depend on the method, the placement or the backend. */
export function findings(result) {
  const { diameter, effectiveDiameter, averageDistance, neighbourhood, converged, iterations } = result;
  const changed = iterations.map((iteration) => iteration.changed);
  return {
    diameter,
    effectiveDiameter,
    averageDistance,
    neighbourhood,
    converged,
    changed,
    radii: result.radii(),
  };
}
