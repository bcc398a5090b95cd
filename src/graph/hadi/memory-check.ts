import { freemem } from 'node:os';
import { MAX_REGISTERS, MIN_REGISTERS, type Sketch, sketchOf } from '../counters/sketch.js';
import { arcCount } from '../structure.js';
import { layOut } from './arena.js';
import type { Setting } from './method.js';
import { maxDegreesByTask } from './shared-blocks.js';
import { MAX_WASM_BYTES, spareBytes } from './wasm-memory.js';

const MB = 2 ** 20;
/** A task's counters travel as one record, and Spark's records stay under 2 GB. */
const CLUSTER_TASK_BYTES = 1024 * MB;
/** What a counter costs as a record of its own, beyond its bytes. */
const RECORD_BYTES = 200;

/** Refuses counters that will not fit, and names a number of registers that would. */
export function checkMemory(setting: Setting, form: 'shared' | 'blocks' | 'records', limitMb?: number): void {
  const { sc, adjacency, placement, sketch } = setting;
  const size = placement.partitionOf.length;
  const arcs = arcCount(adjacency);
  const share = form === 'shared' ? 1 : largestShare(placement.partitionOf, placement.partitions);
  const maxDegrees = form === 'shared' ? maxDegreesByTask(sc, adjacency) : [];
  const needs = (counters: Sketch) => {
    if (form === 'shared') {
      const { memories, end } = layOut(counters, size, size, maxDegrees);
      if (end <= MAX_WASM_BYTES) return memories * end;
      throw new Error('This graph has too many vertices for shared memory. Pass { sharedMemory: false }.');
    }
    // A task holds its own counters before and after the round, and those of their neighbours.
    const held = 2 * share * size + Math.min(size, share * arcs);
    const perCounter = counters.bytes + (form === 'records' ? RECORD_BYTES : 0);
    return (
      perCounter * (sc.sharesMemory ? 2 * size + held * Math.min(sc.defaultParallelism, 1 / share) : held)
    );
  };
  const free = Math.min(freemem(), process.availableMemory?.() || Infinity) + spareBytes();
  // Other systems count their file cache as used, so what they call free says little.
  const available = process.platform === 'linux' ? 0.9 * free : Math.max(free, 2 * sc.settings.memoryBudget);
  const limit = limitMb === undefined ? (sc.sharesMemory ? available : CLUSTER_TASK_BYTES) : limitMb * MB;
  if (needs(sketch) <= limit) return;

  const kind = sketch.kind === 'exact' ? 'hyperloglog' : sketch.kind;
  let registers = MAX_REGISTERS;
  while (registers >= MIN_REGISTERS && needs(sketchOf(kind, registers, 0)) > limit) registers /= 2;
  const counter = sketch.kind === 'exact' ? "counter: 'hyperloglog', " : '';
  const remedy =
    registers >= MIN_REGISTERS
      ? `{ ${counter}registers: ${registers} } would fit`
      : 'Not even 16 registers would fit';
  const megabytes = (bytes: number) => `${Math.ceil(bytes / MB).toLocaleString('en')} MB`;
  throw new Error(
    `${sketch.kind === 'exact' ? 'Exact sets' : `Counters of ${sketch.registers} registers`} for ` +
      `${size.toLocaleString('en')} vertices need ${megabytes(needs(sketch))} of memory` +
      `${sc.sharesMemory ? '' : ' in one task'}, and ${megabytes(limit)} is available. ${remedy}` +
      `${sc.sharesMemory ? '' : '; more { partitions } or a higher { memoryLimitMb } help too'}.`,
  );
}

function largestShare(partitionOf: Uint16Array, partitions: number): number {
  const sizes = new Int32Array(partitions);
  for (const partition of partitionOf) sizes[partition]++;
  return Math.max(1, ...sizes) / Math.max(1, partitionOf.length);
}
