import { seededRandom } from '../engine/random.js';
import { checkOptions } from '../input/check-options.js';
import type { SparkSession } from '../session.js';
import { MAX_ARCS, toAdjacency } from './adjacency.js';
import { buildOnDriver } from './build/build-on-driver.js';
import { EdgeCollector } from './build/edge-collector.js';
import { Graph } from './graph.js';
import { requireWhole } from './require-whole.js';
import type { VertexId } from './vertex-ids.js';

const MAX_EDGES = MAX_ARCS / 2;

/** A graph from a list of edges. `vertices` adds those that have none. */
export function graphOf(
  spark: SparkSession,
  edges: Iterable<readonly VertexId[]>,
  { directed = false, vertices = [] }: { directed?: boolean; vertices?: Iterable<VertexId> } = {},
): Graph {
  checkOptions('graphOf', { directed }, { directed: 'boolean' });
  const collector = new EdgeCollector();
  for (const edge of edges) collector.addIds(edge?.[0], edge?.[1]);
  for (const id of vertices) collector.addIds(id, id);
  return new Graph(spark, { ...buildOnDriver([collector.take()], directed), name: 'edge list' });
}

/** A square grid whose vertices are numbered row by row from 0. Its diameter is 2(side − 1). */
export function meshGraph(spark: SparkSession, side: number): Graph {
  requireWhole('side', side, 1, 2 ** 14);
  const ends = new Int32Array(4 * side * (side - 1));
  for (let vertex = 0, end = 0; vertex < side * side; vertex++) {
    if ((vertex + 1) % side > 0) [ends[end++], ends[end++]] = [vertex, vertex + 1];
    if (vertex + side < side * side) [ends[end++], ends[end++]] = [vertex, vertex + side];
  }
  return new Graph(spark, {
    adjacency: toAdjacency(side * side, ends, false),
    name: `mesh ${side}×${side}`,
    side,
  });
}

/** The vertices 0 to `vertices` − 1 in a line. */
export function pathGraph(spark: SparkSession, vertices: number): Graph {
  requireWhole('vertices', vertices, 1, MAX_EDGES);
  const ends = new Int32Array(2 * (vertices - 1)).map((_, at) => (at + 1) >> 1);
  return new Graph(spark, { adjacency: toAdjacency(vertices, ends, false), name: `path of ${vertices}` });
}

/** Erdős and Rényi's G(n, m): exactly `edges` distinct edges, each as likely as any other. */
export function randomGraph(
  spark: SparkSession,
  vertices: number,
  edges: number,
  { seed = 0, directed = false }: { seed?: number; directed?: boolean } = {},
): Graph {
  checkOptions('randomGraph', { directed }, { directed: 'boolean' });
  requireWhole('vertices', vertices, 1, 2 ** 26);
  const pairs = (vertices * (vertices - 1)) / (directed ? 1 : 2);
  requireWhole('edges', edges, 0, Math.min(pairs, MAX_EDGES));
  const ends = new Int32Array(2 * edges);
  distinctNumbers(edges, pairs, seededRandom(seed)).forEach((pair, edge) => {
    // A pair is a vertex and a step round the ring of vertices; undirected pairs use the shorter way.
    ends[2 * edge] = pair % vertices;
    ends[2 * edge + 1] = (pair + 1 + Math.floor(pair / vertices)) % vertices;
  });
  return new Graph(spark, { adjacency: toAdjacency(vertices, ends, directed), name: `random, seed ${seed}` });
}

/** Barabási and Albert's model: each new vertex joins `edgesPerVertex` others, chosen by their degrees. */
export function powerLawGraph(
  spark: SparkSession,
  vertices: number,
  edgesPerVertex = 2,
  { seed = 0 }: { seed?: number } = {},
): Graph {
  requireWhole('vertices', vertices, 2, MAX_EDGES);
  requireWhole('edgesPerVertex', edgesPerVertex, 1, Math.min(vertices - 1, Math.floor(MAX_EDGES / vertices)));
  const random = seededRandom(seed);
  const ends = new Int32Array(2 * edgesPerVertex * (vertices - edgesPerVertex));
  for (let vertex = edgesPerVertex, end = 0; vertex < vertices; vertex++) {
    const chosen = new Set<number>();
    while (chosen.size < edgesPerVertex)
      chosen.add(end === 0 ? chosen.size : ends[Math.floor(random() * end)]);
    for (const other of chosen) [ends[end++], ends[end++]] = [vertex, other];
  }
  return new Graph(spark, { adjacency: toAdjacency(vertices, ends, false), name: `power law, seed ${seed}` });
}

/** `count` distinct whole numbers below `bound`. */
function distinctNumbers(count: number, bound: number, random: () => number): Float64Array {
  const numbers = new Float64Array(count);
  let found = 0;
  if (count > bound / 8) {
    for (let number = 0; found < count; number++) {
      if (random() * (bound - number) < count - found) numbers[found++] = number;
    }
  }
  while (found < count) {
    while (found < count) numbers[found++] = Math.floor((random() + random() / 2 ** 32) * bound) % bound;
    numbers.sort();
    found = 1;
    for (let at = 1; at < count; at++) if (numbers[at] !== numbers[found - 1]) numbers[found++] = numbers[at];
  }
  return numbers;
}
