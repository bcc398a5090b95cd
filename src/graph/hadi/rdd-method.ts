// HADI on plain RDDs: join the edges with the counters, map each counter to the neighbour, reduce by key.
// Sending all counters, over edges that include a loop at each vertex, it is listing 10 of the thesis.
import { counterOf, union } from '../counters/union.js';
import { Generations } from '../generations.js';
import { rowsOf } from '../structure.js';
import { distribute } from '../topology.js';
import type { VertexId } from '../vertex-ids.js';
import { absorb, changedCounters, collectChanges, type Round, type Setting } from './method.js';

export async function* rddMethod(
  { sc, adjacency, sketch, placement }: Setting,
  sends: 'all' | 'changed',
): AsyncGenerator<Round | void> {
  const { vertices, topology } = distribute(sc, adjacency, 0, placement);
  const { partitioner } = topology;
  // A counter travels against the edges, to the vertices that can reach its owner.
  const edges = rowsOf(sc, adjacency)
    .flatMap(function* ({ first, offsets, targets }): Generator<[VertexId, VertexId]> {
      for (let row = 0; row < offsets.length - 1; row++) {
        if (sends === 'all') yield [first + row, first + row];
        for (let at = offsets[row]; at < offsets[row + 1]; at++) yield [targets[at], first + row];
      }
    })
    .partitionBy(partitioner)
    .persist('MEMORY_ONLY_SER');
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
        .join(sends === 'all' ? balls.mapValues(({ counter }) => counter) : changedCounters(balls))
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
