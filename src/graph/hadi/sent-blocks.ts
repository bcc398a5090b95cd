// The 'blocks' method where the workers share nothing, as on Spark. A partition is one record: its counters,
// packed. In a round it sends each other partition one block, with the changed counters that it reads.
// Memory for a task: its own counters twice, and those that it reads.
import { byNumber } from '../../engine/rdd/partitioners.js';
import { maxDegree } from '../adjacency.js';
import { addItem, type Sketch } from '../counters/sketch.js';
import { Generations } from '../generations.js';
import { Arena, CHANGED, layOut, SIDE, stripesOf } from './arena.js';
import { comesInParts, fetchInParts } from './fetch-in-parts.js';
import type { Changes, Round, Setting } from './method.js';
import { persistedShards, type Shard } from './shards.js';
import { borrowMemory, giveBack } from './wasm-memory.js';

type Report = Changes & { messages: number };

export interface ShardState {
  counters: Uint8Array;
  /** The slots that the last round changed. */
  changed: Int32Array;
  report?: Report;
}

export interface CounterBlock {
  slots: Int32Array;
  counters: Uint8Array;
}

export async function* sentBlocks({
  sc,
  adjacency,
  sketch,
  placement,
}: Setting): AsyncGenerator<Round | void> {
  const shards = await persistedShards(sc, adjacency, placement);
  const toPartition = byNumber(placement.partitions);
  const generations = new Generations('MEMORY_AND_DISK');
  let states = shards.map((shard) => firstState(sketch, shard));
  try {
    await generations.keep(states).count();
    yield;
    for (;;) {
      const both = shards.zip(states);
      const blocks = both
        .flatMap(([shard, state]) => blocksFrom(sketch, shard, state))
        .partitionBy(toPartition);
      states = both.zipPartitions(blocks.values(), ([[shard, state]], received) => [
        nextState(sketch, shard, state, received),
      ]);
      const name = 'HADI round';
      const reports = generations.keep(states).map(({ report }) => report!);
      const firsts = await reports.summarise({ name }, firstWord, comesInParts(placement.partitionOf.length));
      const withheld = firsts.reduce((sum, first) => sum + first.withheld, 0);
      yield {
        changes: withheld > 0 ? fetchInParts(reports, withheld, name, ([report]) => report) : firsts,
        messages: firsts.reduce((sum, { messages }) => sum + messages, 0),
      };
    }
  } finally {
    generations.release();
    shards.unpersist();
  }
}

/** Of a large graph's round, the driver first hears only how much changed. */
export function firstWord(
  [report]: Iterable<Report>,
  _: number,
  isLarge: boolean,
): Report & { withheld: number } {
  return isLarge
    ? { ...report, vertices: [], estimates: [], withheld: report.vertices.length }
    : { ...report, withheld: 0 };
}

export function firstState(sketch: Sketch, { vertices }: Shard): ShardState {
  const counters = new Uint8Array(vertices.length * sketch.bytes);
  vertices.forEach((vertex, slot) => addItem(sketch, counters, slot * sketch.bytes, vertex));
  return { counters, changed: vertices.map((_, slot) => slot) };
}

export function* blocksFrom(
  { bytes }: Sketch,
  shard: Shard,
  state: ShardState,
): Generator<[number, CounterBlock]> {
  const isChanged = new Uint8Array(shard.vertices.length);
  for (const slot of state.changed) isChanged[slot] = 1;
  for (const [reader, pairs] of shard.readers) {
    const sent: number[] = [];
    for (let at = 0; at < pairs.length; at += 2) if (isChanged[pairs[at]]) sent.push(at);
    if (sent.length === 0) continue;
    const block = { slots: new Int32Array(sent.length), counters: new Uint8Array(sent.length * bytes) };
    sent.forEach((at, index) => {
      block.slots[index] = pairs[at + 1];
      block.counters.set(state.counters.subarray(pairs[at] * bytes, (pairs[at] + 1) * bytes), index * bytes);
    });
    yield [reader, block];
  }
}

export function nextState(
  sketch: Sketch,
  shard: Shard,
  state: ShardState,
  blocks: Iterable<CounterBlock>,
): ShardState {
  const { bytes } = sketch;
  const size = shard.vertices.length;
  const layout = layOut(sketch, size, shard.slots, [maxDegree(shard)], Infinity);
  const memory = borrowMemory(layout.end);
  const arena = new Arena([memory], layout);
  const before = arena.firstStates();
  const slots = arena.counters(0, shard.slots);
  slots.set(state.counters);
  before.fill(0);
  for (const slot of state.changed) before[slot] = CHANGED;
  for (const block of blocks) {
    block.slots.forEach((slot, index) => {
      slots.set(block.counters.subarray(index * bytes, (index + 1) * bytes), slot * bytes);
      before[slot] = CHANGED;
    });
  }
  const rows = { first: 0, ...shard };
  let [messages, count] = [0, 0];
  for (const stripe of stripesOf(rows)) {
    const done = arena.round(1, rows, stripe, 0);
    for (const list of [arena.changes, arena.estimates]) list.copyWithin(count, stripe[0], done.end);
    count += done.end - stripe[0];
    messages += done.messages;
  }
  const changed = arena.changes.slice(0, count);
  const counters = state.counters.slice();
  for (const slot of changed) counters.set(arena.counters(slot, slot + 1, SIDE), slot * bytes);
  const estimates = arena.estimates.slice(0, changed.length);
  giveBack(memory);
  return {
    counters,
    changed,
    report: { vertices: changed.map((slot) => shard.vertices[slot]), estimates, messages },
  };
}
