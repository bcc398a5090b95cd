// HADI on the GraphX-style layer: as a Pregel program, and as a loop that aggregates over the triplets.
import { addsTo, counterOf, union } from '../counters/union.js';
import { Generations } from '../generations.js';
import { PropertyGraph } from '../property-graph.js';
import { distribute } from '../topology.js';
import { absorb, changedCounters, collectChanges, type Round, type Setting } from './method.js';

export async function* pregelMethod(setting: Setting): AsyncGenerator<Round | void> {
  const { sc, sketch } = setting;
  const { directed } = setting.adjacency;
  const graph = await graphOfCounters(setting);
  const messages = sc.longAccumulator();
  // Pregel stops when no message is sent, so a counter goes only where it adds something.
  const supersteps = graph.supersteps<Uint8Array>({
    vertexProgram: (_id, counter, received) => union(sketch, counter, received),
    sendMessage: ({ srcAttr, dstAttr, sendToSrc, sendToDst }) => {
      if (addsTo(sketch, srcAttr, dstAttr)) sendToSrc((messages.add(1), dstAttr));
      if (!directed && addsTo(sketch, dstAttr, srcAttr)) sendToDst((messages.add(1), srcAttr));
    },
    mergeMessages: (a, b) => union(sketch, a, b),
  });
  try {
    yield;
    let sentBefore = 0;
    for await (const { updated } of supersteps) {
      yield { changes: await collectChanges(sketch, updated), messages: messages.value - sentBefore };
      sentBefore = messages.value;
    }
  } finally {
    release(graph);
  }
}

export async function* tripletsMethod(setting: Setting): AsyncGenerator<Round | void> {
  const { sc, sketch } = setting;
  const { directed } = setting.adjacency;
  const generations = new Generations();
  let graph = (await graphOfCounters(setting)).mapVertices((_id, counter) => ({ counter, changed: true }));
  try {
    yield;
    for (;;) {
      const messages = sc.longAccumulator();
      const received = graph.aggregateMessages<Uint8Array>(
        ({ srcAttr, dstAttr, sendToSrc, sendToDst }) => {
          if (dstAttr.changed) sendToSrc((messages.add(1), dstAttr.counter));
          if (!directed && srcAttr.changed) sendToDst((messages.add(1), srcAttr.counter));
        },
        (a, b) => union(sketch, a, b),
      );
      graph = graph.outerJoinVertices(received, (_id, ball, counter) => absorb(sketch, ball, counter));
      const changes = await collectChanges(sketch, changedCounters(generations.keep(graph.vertices)));
      yield { changes, messages: messages.value };
    }
  } finally {
    generations.release();
    release(graph);
  }
}

async function graphOfCounters({
  sc,
  adjacency,
  sketch,
  placement,
}: Setting): Promise<PropertyGraph<Uint8Array>> {
  const graph = new PropertyGraph(distribute(sc, adjacency, 0, placement));
  // Placing the graph shuffles too, and that must not count towards the first round.
  await graph.topology.routes.join(graph.vertices).count();
  return graph.mapVertices((id) => counterOf(sketch, id as number));
}

function release({ topology }: PropertyGraph<unknown>): void {
  topology.edges.unpersist();
  topology.routes.unpersist();
}
