import { inspect } from 'node:util';
import { onWorker } from '../engine/run-tasks.js';
import type { SparkSession } from '../session.js';
import { MAX_ARCS } from './adjacency.js';
import { type GraphPartitioner, hashPlacement, placeVertices } from './partitioners.js';
import { PropertyGraph } from './property-graph.js';
import { arcCount, inSharedMemory, isSpread, joinRows, sizeOf, type Structure } from './structure.js';
import { sumSweepDiameter } from './sum-sweep.js';
import { distribute } from './topology.js';
import { idAt, type VertexId, type VertexIds } from './vertex-ids.js';

export interface GraphSummary {
  vertices: number;
  /** Without self-loops and repeats. An undirected edge counts once. */
  edges: number;
}

/** @internal */
export interface GraphSource {
  adjacency: Structure;
  name: string;
  ids?: VertexIds;
  side?: number;
  notices?: string[];
}

/** A simple graph. The driver holds its ids, and the edges too if they are few. Its RDDs are made on first use. */
export class Graph extends PropertyGraph<null> {
  readonly spark: SparkSession;
  /** The file's name, or what generated the graph. */
  readonly name: string;
  readonly directed: boolean;
  /** The side of a mesh from `meshGraph`. */
  readonly side: number | undefined;
  /** What the reader had to decide about the file. */
  readonly notices: string[];
  /** @internal */
  readonly adjacency: Structure;
  /** @internal */
  readonly ids: VertexIds;

  /** @internal */
  constructor(spark: SparkSession, { adjacency, name, ids = 0, side, notices = [] }: GraphSource) {
    const sc = spark.sparkContext;
    super(() => distribute(sc, this.adjacency, ids, hashPlacement(this, sc.defaultParallelism)));
    this.spark = spark;
    this.name = name;
    this.directed = adjacency.directed;
    this.side = side;
    this.notices = notices;
    this.adjacency = sc.sharesMemory && !isSpread(adjacency) ? inSharedMemory(adjacency) : adjacency;
    this.ids = ids;
  }

  async summary(): Promise<GraphSummary> {
    return { vertices: this.size, edges: this.edgeCount };
  }

  /** Every vertex's id, in ascending order. Results that have a value per vertex use this order. */
  vertexIds(): VertexId[] {
    return Array.from({ length: this.size }, (_, vertex) => this.idOf(vertex));
  }

  /** Each vertex's partition under `partitioner`, in the order of `vertexIds()`. Default: 16 partitions. */
  async placement(partitioner: GraphPartitioner, partitions?: number): Promise<Int32Array> {
    return new Int32Array((await placeVertices(this, partitioner, partitions)).partitionOf);
  }

  /** The same graph with its RDDs placed by `partitioner`. */
  async partitionBy(partitioner: GraphPartitioner, partitions?: number): Promise<PropertyGraph<null>> {
    const placement = await placeVertices(this, partitioner, partitions);
    return new PropertyGraph(distribute(this.spark.sparkContext, this.adjacency, this.ids, placement));
  }

  override toString(): string {
    const kind = this.directed ? 'directed' : 'undirected';
    return [
      `Graph ${this.name}: ${this.size} vertices, ${this.edgeCount} ${kind} edges`,
      ...this.notices,
    ].join('\n');
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  /** @internal */
  get size(): number {
    return sizeOf(this.adjacency);
  }

  /** @internal */
  get edgeCount(): number {
    return arcCount(this.adjacency) / (this.directed ? 1 : 2);
  }

  /** @internal */
  idOf(vertex: number): VertexId {
    return idAt(this.ids, vertex);
  }
}

/** @internal */
export function requireGraph(graph: Graph, caller: string): void {
  if (graph?.adjacency) return;
  throw new Error(
    graph instanceof Promise
      ? `${caller} got a promise. Put await before the call that makes the graph.`
      : `${caller} takes a graph from readGraph, toGraph, graphOf or a generator such as meshGraph.`,
  );
}

/** The greatest distance between two vertices of which the first can reach the second. */
export async function exactDiameter(graph: Graph): Promise<number> {
  requireGraph(graph, 'exactDiameter');
  const { adjacency, directed } = graph;
  const sc = graph.spark.sparkContext;
  const name = 'exactDiameter';
  if (!isSpread(adjacency)) return onWorker(sc, name, adjacency, sumSweepDiameter);
  if (adjacency.arcs > MAX_ARCS)
    throw new Error(
      'exactDiameter searches in one task, which holds at most 2^29 edges. Use hadi for a bound.',
    );
  const whole = adjacency.rows.repartition(1);
  return (await sc.runJob(whole, (rows) => sumSweepDiameter(joinRows([...rows], directed)), { name }))[0];
}
