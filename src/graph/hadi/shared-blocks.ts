// The 'blocks' method where the workers share memory: all counters lie in one Wasm memory, nothing is copied,
// and each worker takes every so-many-th stripe of vertices. Memory: two counters per vertex, and the edges.
import { setImmediate as breathe } from 'node:timers/promises';
import { type Adjacency, reversed, vertexCount } from '../adjacency.js';
import { addItem } from '../counters/sketch.js';
import type { Placement } from '../topology.js';
import { Arena, CHANGED, type Layout, layOut } from './arena.js';
import { finalSizes } from './final-sizes.js';
import type { Changes, Round, Setting } from './method.js';
import { borrowMemory, freeWhenIdle, giveBack } from './wasm-memory.js';

const STRIPE = 1024;

interface Shared {
  memory: WebAssembly.Memory;
  layout: Layout;
  directed: boolean;
  tasks: number;
}

export async function* sharedBlocks({
  sc,
  adjacency,
  sketch,
  placement,
}: Setting): AsyncGenerator<Round | Float64Array> {
  const size = vertexCount(adjacency);
  const layout = layOut(sketch, size, size, adjacency.targets.length);
  const memory = borrowMemory(layout.end);
  const arena = new Arena(memory, layout);
  arena.setEdges(adjacency.offsets, adjacency.targets);
  const tasks = Math.max(1, Math.min(sc.defaultParallelism, Math.ceil(size / STRIPE)));
  const shared: Shared = { memory, layout, directed: adjacency.directed, tasks };
  const shares = sc.range(0, tasks, 1, tasks);
  const readers = new Uint16Array(size);
  let isBusy = false;
  const runRound = async (hop: number) => {
    isBusy = true;
    const name = hop === 0 ? 'HADI set-up' : 'HADI round';
    const counts = await sc.runJob(shares, ([task]) => runShare(shared, hop, task), { name });
    isBusy = false;
    return counts.reduce((sum, count) => sum + count);
  };
  try {
    // The driver counts while the workers fill the counters.
    const counting = breathe().then(() => countReaders(adjacency, placement, readers));
    let [copies] = await Promise.all([counting, runRound(0)]);
    yield arena.estimates.slice();
    for (let hop = 1; ; hop++) {
      const messages = await runRound(hop);
      // What the blocks between partitions would carry: a counter and its position, once for each reader.
      const crossingBytes = copies * (sketch.bytes + 4);
      const changes: Changes[] = [];
      for (let from = 0; from < size; from += STRIPE) {
        const end = arena.changesEnd(from, Math.min(size, from + STRIPE));
        changes.push({
          vertices: arena.changes.subarray(from, end),
          estimates: arena.estimates.subarray(from, end),
        });
      }
      copies = countCopies(changes, readers);
      yield { changes, messages, crossingBytes };
    }
  } finally {
    if (isBusy) freeWhenIdle(memory);
    else giveBack(memory);
  }
}

/** One task's part of a round. Round 0 fills each counter with its own vertex, and notes the final sizes. */
export function runShare({ memory, layout, directed, tasks }: Shared, hop: number, task: number): number {
  const arena = new Arena(memory, layout);
  const { sketch, vertices } = layout;
  const { offsets, targets } = arena;
  const stripes: [number, number][] = [];
  for (let from = task * STRIPE; from < vertices; from += tasks * STRIPE)
    stripes.push([from, Math.min(vertices, from + STRIPE)]);
  let messages = 0;
  if (hop === 0) {
    for (const [from, to] of stripes) {
      const counters = arena.emptied(from, to);
      for (let vertex = from; vertex < to; vertex++)
        addItem(sketch, counters, (vertex - from) * sketch.bytes, vertex);
      arena.states[0].fill(CHANGED, from, to);
    }
    if (task === 0) arena.estimates.set(finalSizes({ directed, offsets, targets }, sketch));
  } else if (stripes.length > 0) {
    // All its stripes use the inbox of the one with most arcs, which thus stays in the cache.
    const arcs = ([from, to]: [number, number]) => offsets[to] - offsets[from];
    const [widest] = stripes.reduce((most, stripe) => (arcs(stripe) > arcs(most) ? stripe : most));
    for (const [from, to] of stripes) messages += arena.round(hop, from, to, offsets[widest]);
  }
  freeWhenIdle(memory);
  return messages;
}

function countCopies(changes: Changes[], readers: Uint16Array): number {
  let copies = 0;
  for (const { vertices } of changes)
    for (let at = 0; at < vertices.length; at++) copies += readers[vertices[at]];
  return copies;
}

/** Notes for each vertex how many other partitions read its counter, and gives the sum. */
function countReaders(
  adjacency: Adjacency,
  { partitions, partitionOf }: Placement,
  readers: Uint16Array,
): number {
  const { offsets, targets } = reversed(adjacency);
  const partitionRead = new Uint16Array(targets.length);
  // In a loop of its own, the reads that miss the cache do not wait for each other.
  for (let at = 0; at < targets.length; at++) partitionRead[at] = partitionOf[targets[at]];
  const lastRead = new Int32Array(partitions).fill(-1);
  let total = 0;
  for (let vertex = 0; vertex < readers.length; vertex++) {
    lastRead[partitionOf[vertex]] = vertex;
    let count = 0;
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
      const partition = partitionRead[at];
      count += Number(lastRead[partition] !== vertex);
      lastRead[partition] = vertex;
    }
    total += readers[vertex] = count;
  }
  return total;
}
