import type { SparkContext } from '../engine/context.js';
import type { Partitioner } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { type Adjacency, edgeEnds, vertexCount } from './adjacency.js';

/** Numbers if every id of the graph is a whole number that JavaScript holds exactly, or else text. */
export type VertexId = number | string;

/** What graphs that differ only in their values share. */
export interface Topology {
  partitioner: Partitioner<VertexId>;
  edges: RDD<[VertexId, VertexId]>;
  /** For each vertex, the other partitions that have an edge to it. */
  routes: RDD<[VertexId, number[]]>;
}

function topologyOf(edges: RDD<[VertexId, VertexId]>, partitioner: Partitioner<VertexId>): Topology {
  const placed = edges.partitionBy(partitioner).cache();
  const routes = placed
    .mapPartitionsWithIndex((partition, pairs) =>
      [...new Set(Array.from(pairs, ([, dst]) => dst))]
        .filter((dst) => partitioner.getPartition(dst) !== partition)
        .map((dst): [VertexId, number] => [dst, partition]),
    )
    .groupByKey(partitioner);
  return { partitioner, edges: placed, routes: routes.cache() };
}

export interface GraphParts<V> {
  topology: Topology;
  vertices: RDD<[VertexId, V]>;
}

/** Ids by vertex number, in ascending order. Null if each vertex's id is its number. */
export type VertexIds = Float64Array | string[] | null;

/** The number of the vertex with this id, or -1. */
export function vertexNumber(ids: VertexIds, size: number, id: VertexId): number {
  if (!ids) return Number.isInteger(id) && (id as number) >= 0 && (id as number) < size ? (id as number) : -1;
  let low = 0;
  for (let high = size; low < high;) {
    const middle = (low + high) >>> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id ? low : -1;
}

/** Which partition holds each vertex, by vertex number. */
export interface Placement {
  partitions: number;
  partitionOf: Int32Array;
}

/** The graph as RDDs, placed as given. */
export function distribute(
  sc: SparkContext,
  adjacency: Adjacency,
  ids: VertexIds,
  { partitions, partitionOf }: Placement,
): GraphParts<null> {
  const size = vertexCount(adjacency);
  const table = sc.broadcast({ ids, partitionOf });
  const idOf = (vertex: number): VertexId => table.value.ids?.[vertex] ?? vertex;
  const partitioner = {
    numPartitions: partitions,
    getPartition: (id: VertexId) => {
      const known = table.value;
      return known.partitionOf[vertexNumber(known.ids, size, id)] ?? 0;
    },
  };
  const ends = edgeEnds(adjacency);
  const slices = sc.defaultParallelism;
  const cut = (slice: number) => 2 * Math.floor(((ends.length / 2) * slice) / slices);
  const edges = sc
    .parallelize(Array.from({ length: slices }, (_, slice) => ends.slice(cut(slice), cut(slice + 1))))
    .flatMap(function* (piece): Generator<[VertexId, VertexId]> {
      for (let at = 0; at < piece.length; at += 2) yield [idOf(piece[at]), idOf(piece[at + 1])];
    });
  const vertices = sc.range(size).map((vertex): [VertexId, null] => [idOf(vertex), null]);
  return { topology: topologyOf(edges, partitioner), vertices: vertices.partitionBy(partitioner) };
}
