// The 'blocks' method where the workers share memory: all counters lie in one Wasm memory, nothing is copied,
// and each worker takes every so-many-th stripe of vertices. Memory: two counters per vertex, and the edges.
import { setImmediate as breathe } from 'node:timers/promises';
import { type Adjacency, reversed, vertexCount } from '../adjacency.js';
import { addItem } from '../counters/sketch.js';
import type { Placement } from '../topology.js';
import { Arena, CHANGED, type Layout, layOut } from './arena.js';
import type { Changes, Round, Setting } from './method.js';
import { borrowMemory, freeWhenIdle, giveBack } from './wasm-memory.js';

const STRIPE = 1024;

export async function* sharedBlocks({
  sc,
  adjacency,
  sketch,
  placement,
}: Setting): AsyncGenerator<Round | void> {
  const size = vertexCount(adjacency);
  const layout = layOut(sketch, size, size, adjacency.targets.length);
  const memory = borrowMemory(layout.end);
  const arena = new Arena(memory, layout);
  arena.setEdges(adjacency.offsets, adjacency.targets);
  const tasks = Math.max(1, Math.min(sc.defaultParallelism, Math.ceil(size / STRIPE)));
  const shares = sc.range(0, tasks, 1, tasks);
  const readers = new Uint16Array(size);
  let isBusy = false;
  const runRound = async (hop: number) => {
    isBusy = true;
    const name = hop === 0 ? 'HADI set-up' : 'HADI round';
    const counts = await sc.runJob(shares, ([task]) => runShare(memory, layout, hop, task, tasks), { name });
    isBusy = false;
    return counts.reduce((sum, count) => sum + count);
  };
  try {
    // The driver counts while the workers fill the counters.
    const counting = breathe().then(() => countReaders(adjacency, placement, readers));
    await runRound(0);
    let copies = await counting;
    yield;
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

/** One task's part of a round. Round 0 fills each counter with its own vertex. */
export function runShare(
  memory: WebAssembly.Memory,
  layout: Layout,
  hop: number,
  task: number,
  tasks: number,
): number {
  const arena = new Arena(memory, layout);
  const { sketch, vertices } = layout;
  let messages = 0;
  for (let from = task * STRIPE; from < vertices; from += tasks * STRIPE) {
    const to = Math.min(vertices, from + STRIPE);
    if (hop > 0) {
      messages += arena.round(hop, from, to);
      continue;
    }
    const counters = arena.counters(from, to).fill(0);
    for (let vertex = from; vertex < to; vertex++)
      addItem(sketch, counters, (vertex - from) * sketch.bytes, vertex);
    arena.states[0].fill(CHANGED, from, to);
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
  const lastRead = new Int32Array(partitions).fill(-1);
  let total = 0;
  for (let vertex = 0; vertex < readers.length; vertex++) {
    lastRead[partitionOf[vertex]] = vertex;
    let count = 0;
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
      const partition = partitionOf[targets[at]];
      count += Number(lastRead[partition] !== vertex);
      lastRead[partition] = vertex;
    }
    total += readers[vertex] = count;
  }
  return total;
}
