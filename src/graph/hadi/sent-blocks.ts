// The 'blocks' method where the workers share nothing, as on Spark. A partition is one record: its counters,
// packed. In a round it sends each other partition one block, with the changed counters that it reads.
// Memory for a task: its own counters twice, and those that it reads.
import { byNumber } from '../../engine/rdd/partitioners.js';
import { type Adjacency, vertexCount } from '../adjacency.js';
import { addItem, type Sketch } from '../counters/sketch.js';
import { Generations } from '../generations.js';
import type { Placement } from '../topology.js';
import { Arena, CHANGED, layOut, SIDE } from './arena.js';
import type { Round, Setting } from './method.js';
import { borrowMemory, giveBack } from './wasm-memory.js';

/** A partition's part of the graph. Its own vertices have the first slots, and those that it reads the rest. */
export interface Shard {
  vertices: Int32Array;
  slots: number;
  offsets: Int32Array;
  targets: Int32Array;
  /** For each partition that reads some of its vertices: pairs of a slot here and the slot there. */
  readers: Map<number, Int32Array>;
}

export interface ShardState {
  counters: Uint8Array;
  /** The slots that the last round changed, and their estimates. */
  changed: Int32Array;
  estimates: Float64Array;
  messages: number;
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
  const pieces = cutIntoShards(adjacency, placement);
  const vertexLists = pieces.map(({ vertices }) => vertices);
  const shards = sc.parallelize(pieces.splice(0), placement.partitions).cache();
  const toPartition = byNumber(placement.partitions);
  const generations = new Generations();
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
      const reports = await sc.runJob(generations.keep(states), ([{ counters, ...report }]) => report, {
        name: 'HADI round',
      });
      yield {
        changes: reports.map(({ changed, estimates }, partition) => ({
          vertices: changed.map((slot) => vertexLists[partition][slot]),
          estimates,
        })),
        messages: reports.reduce((sum, { messages }) => sum + messages, 0),
      };
    }
  } finally {
    generations.release();
    shards.unpersist();
  }
}

export function cutIntoShards(adjacency: Adjacency, { partitions, partitionOf }: Placement): Shard[] {
  const { offsets, targets } = adjacency;
  const members = Array.from({ length: partitions }, (): number[] => []);
  const homeSlot = partitionOf.map((partition, vertex) => members[partition].push(vertex) - 1);
  const readers = members.map(() => new Map<number, Int32Array>());
  const guestSlot = new Int32Array(vertexCount(adjacency));
  const guestOf = new Int32Array(guestSlot.length).fill(-1);
  return members.map((vertices, partition) => {
    const localOffsets = new Int32Array(vertices.length + 1);
    vertices.forEach((vertex, slot) => {
      localOffsets[slot + 1] = localOffsets[slot] + offsets[vertex + 1] - offsets[vertex];
    });
    const localTargets = new Int32Array(localOffsets[vertices.length]);
    const wanted = new Map<number, number[]>();
    let slots = vertices.length;
    let end = 0;
    for (const vertex of vertices) {
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
        const target = targets[at];
        const home = partitionOf[target];
        if (home !== partition && guestOf[target] !== partition) {
          guestOf[target] = partition;
          guestSlot[target] = slots++;
          if (!wanted.has(home)) wanted.set(home, []);
          wanted.get(home)!.push(homeSlot[target], guestSlot[target]);
        }
        localTargets[end++] = home === partition ? homeSlot[target] : guestSlot[target];
      }
    }
    for (const [home, pairs] of wanted) readers[home].set(partition, new Int32Array(pairs));
    const own = new Int32Array(vertices);
    return {
      vertices: own,
      slots,
      offsets: localOffsets,
      targets: localTargets,
      readers: readers[partition],
    };
  });
}

export function firstState(sketch: Sketch, { vertices }: Shard): ShardState {
  const counters = new Uint8Array(vertices.length * sketch.bytes);
  vertices.forEach((vertex, slot) => addItem(sketch, counters, slot * sketch.bytes, vertex));
  return { counters, changed: vertices.map((_, slot) => slot), estimates: new Float64Array(0), messages: 0 };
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
  const layout = layOut(sketch, size, shard.slots, shard.targets.length);
  const memory = borrowMemory(layout.end);
  const arena = new Arena(memory, layout);
  const [before] = arena.states;
  const slots = arena.counters(0, shard.slots);
  arena.setEdges(shard.offsets, shard.targets);
  slots.set(state.counters);
  before.fill(0);
  for (const slot of state.changed) before[slot] = CHANGED;
  for (const block of blocks) {
    block.slots.forEach((slot, index) => {
      slots.set(block.counters.subarray(index * bytes, (index + 1) * bytes), slot * bytes);
      before[slot] = CHANGED;
    });
  }
  const messages = arena.round(1, 0, size);
  const changed = arena.changes.slice(0, arena.changesEnd(0, size));
  const counters = state.counters.slice();
  for (const slot of changed) counters.set(arena.counters(slot, slot + 1, SIDE), slot * bytes);
  const estimates = arena.estimates.slice(0, changed.length);
  giveBack(memory);
  return { counters, changed, estimates, messages };
}
