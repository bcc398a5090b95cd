// HADI on plain RDDs: join the edges with the counters, map each counter to the neighbour, reduce by key.
import { reversed } from '../adjacency.js';
import { counterOf, union } from '../counters/sketch.js';
import { Generations } from '../generations.js';
import { distribute } from '../topology.js';
import { absorb, changedCounters, collectChanges, type Round, type Setting } from './method.js';

export async function* rddMethod({
  sc,
  adjacency,
  sketch,
  placement,
}: Setting): AsyncGenerator<Round | void> {
  // A counter travels against the edges, to the vertices that can reach its owner.
  const { vertices, topology } = distribute(sc, { ...reversed(adjacency), directed: true }, null, placement);
  const { edges, partitioner } = topology;
  const generations = new Generations();
  let balls = vertices.mapPartitions(
    (pairs) => Array.from(pairs, ([id]) => [id, { counter: counterOf(sketch, id as number), changed: true }]),
    true,
  );
  try {
    await generations.keep(balls).join(edges).count();
    yield;
    for (;;) {
      const messages = sc.longAccumulator();
      const received = edges
        .join(changedCounters(balls))
        .map(([, [neighbour, counter]]) => (messages.add(1), [neighbour, counter]))
        .reduceByKey((a, b) => union(sketch, a, b), partitioner);
      balls = balls.leftOuterJoin(received).mapValues(([ball, counter]) => absorb(sketch, ball, counter));
      const changes = await collectChanges(sketch, changedCounters(generations.keep(balls)));
      yield { changes, messages: messages.value };
    }
  } finally {
    generations.release();
    edges.unpersist();
  }
}
