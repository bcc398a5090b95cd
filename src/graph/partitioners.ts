import { onWorker } from '../engine/run-tasks.js';
import type { Graph } from './graph.js';
import { mix } from './hash.js';
import { localPlacement, spreadLocalPlacement } from './locality.js';
import { requireWhole } from './require-whole.js';
import { isSpread } from './structure.js';
import type { Placement } from './topology.js';
import type { VertexId } from './vertex-ids.js';

/**
 * Where each vertex goes. `hash` scatters them. `best` cuts a mesh into square tiles, and `worst` puts the
 * four neighbours of a mesh vertex in four other partitions. `locality` finds regions in any graph. A function,
 * or an RDD partitioner, gives a partition from 0 for a vertex's id.
 */
export type GraphPartitioner =
  | 'hash'
  | 'best'
  | 'worst'
  | 'locality'
  | ((id: VertexId, partitions: number) => number)
  | { readonly numPartitions: number; getPartition(id: VertexId): number };

/** As in the published experiments. */
const DEFAULT_PARTITIONS = 16;
const MAX_PARTITIONS = 4096;

export async function placeVertices(
  graph: Graph,
  partitioner: GraphPartitioner = 'hash',
  asked?: number,
): Promise<Placement> {
  const sc = graph.spark.sparkContext;
  const side = Math.ceil(Math.sqrt(Math.max(DEFAULT_PARTITIONS, sc.defaultParallelism)));
  const partitions =
    (typeof partitioner === 'object' ? partitioner?.numPartitions : undefined) ?? asked ?? side ** 2;
  requireWhole('partitions', partitions, 1, MAX_PARTITIONS);
  if (partitioner !== 'locality')
    return placeByRule(graph, ruleOf(graph, partitioner, partitions), partitions);
  const { adjacency } = graph;
  const partitionOf = isSpread(adjacency)
    ? await spreadLocalPlacement(adjacency, partitions)
    : await onWorker(sc, 'find locality', adjacency, (whole) => localPlacement(whole, partitions));
  return { partitions, partitionOf: new Uint16Array(partitionOf) };
}

export function hashPlacement(graph: Graph, partitions: number): Placement {
  return placeByRule(graph, ruleOf(graph, 'hash', partitions), partitions);
}

function placeByRule(graph: Graph, rule: (vertex: number) => number, partitions: number): Placement {
  const partitionOf = new Uint16Array(graph.size);
  for (let vertex = 0; vertex < partitionOf.length; vertex++) {
    const partition = rule(vertex);
    if (!(Number.isInteger(partition) && partition >= 0 && partition < partitions)) {
      throw new Error(
        `The partitioner gave ${partition} for the vertex ${graph.idOf(vertex)}. It must give a whole number ` +
          `from 0 to ${partitions - 1}; { partitions } sets how many there are.`,
      );
    }
    partitionOf[vertex] = partition;
  }
  return { partitions, partitionOf };
}

function ruleOf(graph: Graph, partitioner: GraphPartitioner, partitions: number): (vertex: number) => number {
  if (typeof partitioner === 'function') return (vertex) => partitioner(graph.idOf(vertex), partitions);
  if (typeof partitioner === 'object' && typeof partitioner?.getPartition === 'function')
    return (vertex) => partitioner.getPartition(graph.idOf(vertex));
  if (partitioner === 'hash') return (vertex) => (mix(vertex + 1) >>> 1) % partitions;
  if (partitioner !== 'best' && partitioner !== 'worst') {
    throw new Error(
      `There is no partitioner "${String(partitioner)}". ` +
        "Choose 'hash', 'best', 'worst' or 'locality', or pass a function of the vertex's id.",
    );
  }
  const { side } = graph;
  const tiles = Math.sqrt(partitions);
  if (side === undefined)
    throw new Error(
      `The partitioner '${partitioner}' is for graphs from meshGraph. For this one, use 'locality'.`,
    );
  if (!Number.isInteger(tiles))
    throw new Error(
      `The partitioner '${partitioner}' needs a square number of partitions, such as 16, not ${partitions}.`,
    );
  const band =
    partitioner === 'best' ? (at: number) => Math.floor((at * tiles) / side) : (at: number) => at % tiles;
  return (vertex) => tiles * band(Math.floor(vertex / side)) + band(vertex % side);
}
