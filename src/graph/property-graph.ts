// A graph as RDDs, after GraphX: Gonzalez et al., "GraphX: graph processing in a distributed dataflow
// framework" (2014). An edge lives in its source's partition, and a vertex's value is shipped once to each
// other partition that has an edge to it.
import { markDriverOnly } from '../engine/closures/packed.js';
import { byNumber } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { Generations } from './generations.js';
import type { GraphParts, Topology } from './topology.js';
import type { VertexId } from './vertex-ids.js';

/** An edge with the values at its ends. */
export interface Triplet<V> {
  srcId: VertexId;
  srcAttr: V;
  dstId: VertexId;
  dstAttr: V;
}

export interface EdgeContext<V, M> extends Triplet<V> {
  sendToSrc(message: M): void;
  sendToDst(message: M): void;
}

export interface PregelProgram<V, M> {
  /** If given, every vertex gets it before the first superstep. */
  initialMessage?: M;
  /** Default: no limit. */
  maxIterations?: number;
  /** Runs on each vertex that got a message, and gives its new value. */
  vertexProgram(id: VertexId, value: V, message: M): V;
  /** Runs on each edge with an end that got a message in the last superstep; at first, on all. */
  sendMessage(edge: EdgeContext<V, M>): void;
  /** Must be commutative and associative. */
  mergeMessages(a: M, b: M): M;
}

export interface Superstep<V> {
  /** Counts from 1. */
  number: number;
  graph: PropertyGraph<V>;
  /** The vertices that got a message, with their new values. */
  updated: RDD<[VertexId, V]>;
}

/** A graph with a value at each vertex. As in GraphX, an undirected edge is there once: send both ways. */
export class PropertyGraph<V> {
  /** A function until the RDDs are first needed. */
  private parts: GraphParts<V> | (() => GraphParts<V>);

  /** @internal */
  constructor(parts: GraphParts<V> | (() => GraphParts<V>)) {
    this.parts = parts;
  }

  get vertices(): RDD<[VertexId, V]> {
    return this.built().vertices;
  }

  /** `[source, destination]` pairs. */
  get edges(): RDD<[VertexId, VertexId]> {
    // An RDD of its own, which the caller may persist at any level.
    return this.topology.edges.mapPartitions((pairs) => pairs, true);
  }

  get triplets(): RDD<Triplet<V>> {
    const { edges, routes, partitioner } = this.topology;
    const shipped = routes
      .join(this.vertices)
      .flatMap(([id, [partitions, value]]) =>
        partitions.map((to): [number, [VertexId, V]] => [to, [id, value]]),
      )
      .partitionBy(byNumber(partitioner.numPartitions))
      .values();
    const known = this.vertices.zipPartitions(shipped, (own, others) => [...own, ...others]);
    return edges.zipPartitions(known, function* (pairs, values) {
      const valueOf = new Map(values);
      for (const [srcId, dstId] of pairs) {
        yield { srcId, srcAttr: valueOf.get(srcId)!, dstId, dstAttr: valueOf.get(dstId)! };
      }
    });
  }

  /** The number of edges at each vertex, those with none included. */
  get degrees(): RDD<[VertexId, number]> {
    return this.countEnds(this.edges.flatMap((ends) => ends));
  }

  get inDegrees(): RDD<[VertexId, number]> {
    return this.countEnds(this.edges.values());
  }

  get outDegrees(): RDD<[VertexId, number]> {
    return this.countEnds(this.edges.keys());
  }

  mapVertices<U>(f: (id: VertexId, value: V) => U): PropertyGraph<U> {
    return this.withVertices(
      this.vertices.mapPartitions(
        (pairs) => Array.from(pairs, ([id, value]): [VertexId, U] => [id, f(id, value)]),
        true,
      ),
    );
  }

  /** New values from the old ones and a table with at most one row per vertex; `other` is null without one. */
  outerJoinVertices<W, U>(
    table: RDD<[VertexId, W]>,
    f: (id: VertexId, value: V, other: W | null) => U,
  ): PropertyGraph<U> {
    const joined = this.withVertices(this.vertices.leftOuterJoin(table, this.topology.partitioner));
    return joined.mapVertices((id, [value, other]) => f(id, value, other));
  }

  /** Runs `send` on every edge, and merges the messages of each vertex that got any. */
  aggregateMessages<M>(
    send: (edge: EdgeContext<V, M>) => void,
    merge: (a: M, b: M) => M,
  ): RDD<[VertexId, M]> {
    return this.triplets
      .flatMap(({ srcId, srcAttr, dstId, dstAttr }) => {
        const messages: [VertexId, M][] = [];
        const sendToSrc = (message: M) => void messages.push([srcId, message]);
        const sendToDst = (message: M) => void messages.push([dstId, message]);
        send({ srcId, srcAttr, dstId, dstAttr, sendToSrc, sendToDst });
        return messages;
      })
      .reduceByKey(merge, this.topology.partitioner);
  }

  /** Runs supersteps until no message is sent, and gives the graph then. */
  async pregel<M>(program: PregelProgram<V, M>): Promise<PropertyGraph<V>> {
    let graph = this.greeted(program);
    for await (const step of this.supersteps(program)) graph = step.graph;
    return graph;
  }

  /** As `pregel`, a superstep at a time. The last is the one in which no message is sent. */
  async *supersteps<M>(program: PregelProgram<V, M>): AsyncGenerator<Superstep<V>> {
    const { vertexProgram, sendMessage, mergeMessages, maxIterations = Infinity } = program;
    if (![vertexProgram, sendMessage, mergeMessages].every((part) => typeof part === 'function'))
      throw new Error(
        'pregel takes one object with the functions vertexProgram, sendMessage and mergeMessages.',
      );
    const generations = new Generations();
    let state = this.greeted(program).mapVertices((_, value) => ({ value, active: true }));
    try {
      for (let number = 1; number <= maxIterations; number++) {
        const messages = state.aggregateMessages<[M]>(
          ({ srcId, srcAttr, dstId, dstAttr, sendToSrc, sendToDst }) => {
            if (!srcAttr.active && !dstAttr.active) return;
            sendMessage({
              srcId,
              srcAttr: srcAttr.value,
              dstId,
              dstAttr: dstAttr.value,
              // Wrapped, so that a null message is not taken for none.
              sendToSrc: (message) => sendToSrc([message]),
              sendToDst: (message) => sendToDst([message]),
            });
          },
          ([a], [b]) => [mergeMessages(a, b)],
        );
        state = state.outerJoinVertices(messages, (id, { value }, received) => ({
          value: received ? vertexProgram(id, value, received[0]) : value,
          active: received !== null,
        }));
        const updated = generations
          .keep(state.vertices)
          .filter(([, { active }]) => active)
          .map(([id, { value }]): [VertexId, V] => [id, value]);
        const isOver = (await updated.count()) === 0;
        yield { number, graph: state.mapVertices((_, { value }) => value), updated };
        if (isOver) return;
      }
    } finally {
      generations.release(1);
    }
  }

  /**
   * Labels each vertex with the least id in its component, ignoring directions. It takes one superstep for
   * each hop from that vertex.
   */
  connectedComponents(): Promise<PropertyGraph<VertexId>> {
    return this.mapVertices((id) => id).pregel<VertexId>({
      vertexProgram: (_id, _label, least) => least,
      sendMessage: ({ srcAttr, dstAttr, sendToSrc, sendToDst }) => {
        if (srcAttr < dstAttr) sendToDst(srcAttr);
        if (dstAttr < srcAttr) sendToSrc(dstAttr);
      },
      mergeMessages: (a, b) => (a < b ? a : b),
    });
  }

  /** @internal */
  get topology(): Topology {
    return this.built().topology;
  }

  private withVertices<U>(vertices: RDD<[VertexId, U]>): PropertyGraph<U> {
    return new PropertyGraph({ topology: this.topology, vertices });
  }

  private built(): GraphParts<V> {
    return typeof this.parts === 'function' ? (this.parts = this.parts()) : this.parts;
  }

  private greeted<M>({ initialMessage, vertexProgram }: PregelProgram<V, M>): PropertyGraph<V> {
    if (initialMessage === undefined) return this;
    return this.mapVertices((id, value) => vertexProgram(id, value, initialMessage));
  }

  private countEnds(ends: RDD<VertexId>): RDD<[VertexId, number]> {
    const counts = ends
      .map((id): [VertexId, number] => [id, 1])
      .reduceByKey((a, b) => a + b, this.topology.partitioner);
    return this.outerJoinVertices(counts, (_id, _value, count) => count ?? 0).vertices;
  }
}

markDriverOnly(PropertyGraph, 'Work on it through mapVertices, aggregateMessages or pregel.');
