import type { SparkContext } from '../engine/context.js';
import type { Partitioner } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { rowsOf, type Structure } from './structure.js';
import { idAt, type VertexId, type VertexIds, vertexNumber } from './vertex-ids.js';

/** What graphs that differ only in their values share. */
export interface Topology {
  partitioner: Partitioner<VertexId>;
  edges: RDD<[VertexId, VertexId]>;
  /** For each vertex, the other partitions that have an edge to it. */
  routes: RDD<[VertexId, number[]]>;
}

function topologyOf(edges: RDD<[VertexId, VertexId]>, partitioner: Partitioner<VertexId>): Topology {
  const placed = edges.partitionBy(partitioner).persist('MEMORY_ONLY_SER');
  const routes = placed
    .mapPartitionsWithIndex((partition, pairs) =>
      [...new Set(Array.from(pairs, ([, dst]) => dst))]
        .filter((dst) => partitioner.getPartition(dst) !== partition)
        .map((dst): [VertexId, number] => [dst, partition]),
    )
    .groupByKey(partitioner);
  return { partitioner, edges: placed, routes: routes.persist('MEMORY_ONLY_SER') };
}

export interface GraphParts<V> {
  topology: Topology;
  vertices: RDD<[VertexId, V]>;
}

/** Which partition holds each vertex, by vertex number. */
export interface Placement {
  partitions: number;
  partitionOf: Uint16Array;
}

/** The graph as RDDs, placed as given. */
export function distribute(
  sc: SparkContext,
  adjacency: Structure,
  ids: VertexIds,
  { partitions, partitionOf }: Placement,
): GraphParts<null> {
  const size = partitionOf.length;
  const { directed } = adjacency;
  const table = sc.broadcast({ ids, partitionOf });
  const idOf = (vertex: number): VertexId => idAt(table.value.ids, vertex);
  const partitioner = {
    numPartitions: partitions,
    getPartition: (id: VertexId) => {
      const known = table.value;
      return known.partitionOf[vertexNumber(known.ids, size, id)] ?? 0;
    },
  };
  const edges = rowsOf(sc, adjacency).flatMap(function* ({ first, offsets, targets }) {
    for (let row = 0; row < offsets.length - 1; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++)
        if (directed || targets[at] > first + row)
          yield [idOf(first + row), idOf(targets[at])] as [VertexId, VertexId];
    }
  });
  const vertices = sc.range(size).map((vertex): [VertexId, null] => [idOf(vertex), null]);
  return { topology: topologyOf(edges, partitioner), vertices: vertices.partitionBy(partitioner) };
}
