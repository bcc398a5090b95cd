// The 'blocks' method where the workers share memory: the counters lie in Wasm memories that all of them see, and
// nothing is copied. A task takes one range of a graph that the workers hold, or every so-many-th stripe of the
// driver's. Memory: two counters per vertex.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SparkContext } from '../../engine/context.js';
import { type Adjacency, maxDegree, reversed, type Rows } from '../adjacency.js';
import { reversedRows } from '../build/build-on-workers.js';
import { isSpread, sizeOf, type Structure } from '../structure.js';
import type { Placement } from '../topology.js';
import { Arena, type Layout, layOut, type Stripe, STRIPE_VERTICES, stripesOf } from './arena.js';
import { finalSizes } from './final-sizes.js';
import type { Changes, Round, Setting } from './method.js';
import { borrowMemory, freeWhenIdle, giveBack } from './wasm-memory.js';

interface Shared {
  memories: WebAssembly.Memory[];
  layout: Layout;
  /** The driver's graph, which every task sees whole. */
  whole?: Adjacency;
}

interface ShareReport {
  messages: number;
  /** The parts of the arena's `changes` that the task filled. */
  filled: Stripe[];
}

/** For each task, the greatest number of neighbours that it may meet. */
export function maxDegreesByTask(sc: SparkContext, structure: Structure): number[] {
  if (isSpread(structure)) return structure.degrees.map((counts) => Math.max(0, ...counts.keys()));
  const tasks = Math.max(1, Math.min(sc.defaultParallelism, Math.ceil(sizeOf(structure) / STRIPE_VERTICES)));
  return new Array<number>(tasks).fill(maxDegree(structure));
}

export async function* sharedBlocks(
  setting: Setting,
  maxMemoryBytes?: number,
): AsyncGenerator<Round | Float64Array | void> {
  const { sc, adjacency, sketch } = setting;
  const size = sizeOf(adjacency);
  const layout = layOut(sketch, size, size, maxDegreesByTask(sc, adjacency), maxMemoryBytes);
  const memories = Array.from({ length: layout.memories }, () => borrowMemory(layout.end));
  const arena = new Arena(memories, layout);
  const shared: Shared = { memories, layout, whole: isSpread(adjacency) ? undefined : adjacency };
  const shares = isSpread(adjacency) ? adjacency.rows : sc.parallelize<Rows>([], layout.windows.length);
  let isBusy = false;
  const runRound = async (hop: number) => {
    isBusy = true;
    const reports = await shares.summarise(
      { name: hop === 0 ? 'HADI set-up' : 'HADI round' },
      runShare,
      shared,
      hop,
    );
    isBusy = false;
    return reports;
  };
  try {
    const [readers] = await Promise.all([readersOf(setting), runRound(0)]);
    let copies = readers.reduce((sum, count) => sum + count, 0);
    yield shared.whole && arena.estimates.slice();
    for (let hop = 1; ; hop++) {
      const reports = await runRound(hop);
      // What the blocks between partitions would carry: a counter and its position, once for each reader.
      const crossingBytes = copies * (sketch.bytes + 4);
      const changes = reports
        .flatMap(({ filled }) => filled)
        .map((part) => ({
          vertices: arena.changes.subarray(...part),
          estimates: arena.estimates.subarray(...part),
        }));
      copies = countCopies(changes, readers);
      yield { changes, messages: reports.reduce((sum, { messages }) => sum + messages, 0), crossingBytes };
    }
  } finally {
    for (const memory of memories) (isBusy ? freeWhenIdle : giveBack)(memory);
  }
}

/** One task's part of a round. Round 0 fills each counter with its own vertex, and notes the final sizes if it can. */
export function runShare(
  [own]: Iterable<Rows>,
  task: number,
  { memories, layout, whole }: Shared,
  hop: number,
): ShareReport {
  const arena = new Arena(memories, layout);
  const rows = whole ? { first: 0, ...whole } : own;
  const report: ShareReport = { messages: 0, filled: [] };
  for (const stripe of stripesOf(rows).filter((_, at) => !whole || at % layout.windows.length === task)) {
    if (hop === 0) {
      arena.start(stripe);
      continue;
    }
    const { messages, end } = arena.round(hop, rows, stripe, task);
    report.messages += messages;
    if (end > stripe[0]) report.filled.push([stripe[0], end]);
  }
  if (hop === 0 && task === 0 && whole) arena.estimates.set(finalSizes(whole, layout.sketch));
  freeWhenIdle(memories[0]);
  return report;
}

function countCopies(changes: Changes[], readers: Uint16Array): number {
  let copies = 0;
  for (const { vertices } of changes)
    for (let at = 0; at < vertices.length; at++) copies += readers[vertices[at]];
  return copies;
}

/** For each vertex, how many other partitions read its counter. */
async function readersOf({ sc, adjacency, placement }: Setting): Promise<Uint16Array> {
  if (!isSpread(adjacency)) {
    // The driver counts while the workers fill the counters.
    await nextTurn();
    return countReaders({ first: 0, ...reversed(adjacency) }, placement);
  }
  const known = sc.broadcast(placement);
  const parts = await sc.runJob(reversedRows(adjacency), ([rows]) => countReaders(rows, known.value), {
    name: 'HADI set-up',
  });
  const readers = new Uint16Array(sizeOf(adjacency));
  parts.forEach((part, range) => readers.set(part, adjacency.starts[range]));
  return readers;
}

/** A row lists the vertices that have an edge to its own. */
export function countReaders(
  { first, offsets, targets }: Rows,
  { partitions, partitionOf }: Placement,
): Uint16Array {
  const readers = new Uint16Array(offsets.length - 1);
  const partitionRead = new Uint16Array(targets.length);
  // In a loop of its own, the reads that miss the cache do not wait for each other.
  for (let at = 0; at < targets.length; at++) partitionRead[at] = partitionOf[targets[at]];
  const lastRead = new Int32Array(partitions).fill(-1);
  for (let row = 0; row < readers.length; row++) {
    lastRead[partitionOf[first + row]] = row;
    let count = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const partition = partitionRead[at];
      count += Number(lastRead[partition] !== row);
      lastRead[partition] = row;
    }
    readers[row] = count;
  }
  return readers;
}
