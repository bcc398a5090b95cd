// Counters of distinct items as plain bytes, which is how HADI keeps and sends them.
//
// HyperLogLog: Flajolet, Fusy, Gandouet and Meunier (2007), with the estimator of Ertl, "New cardinality
// estimation algorithms for HyperLogLog sketches" (2017), which needs no switch for small sets. One byte per
// register holds the longest run of zeros seen in a hash; a union is a maximum.
// Flajolet-Martin: "Probabilistic counting algorithms for data base applications" (1985). Each register is a
// 32-bit mask in which an item sets bit i with probability 2^-(i+1); a union is an OR.
// Exact: one bit per vertex; a union is an OR.
import { GOLDEN, mix, seedBits } from '../hash.js';
import { requireWhole } from '../require-whole.js';

export const COUNTER_KINDS = ['hyperloglog', 'flajolet-martin', 'exact'] as const;
export type CounterKind = (typeof COUNTER_KINDS)[number];

export const MIN_REGISTERS = 2 ** 4;
export const MAX_REGISTERS = 2 ** 15;
export const DEFAULT_REGISTERS = 2 ** 8;

/** What counters must agree on to be merged. */
export interface Sketch {
  kind: CounterKind;
  /** For an exact set, the number of vertices. */
  registers: number;
  key: number;
  /** The size of one counter: a multiple of 16. */
  bytes: number;
}

export function sketchOf(kind: CounterKind, registers: number, seed: number): Sketch {
  if (kind === 'flajolet-martin') requireWhole('registers', registers, 1, MAX_REGISTERS);
  const isAllowed =
    Number.isInteger(Math.log2(registers)) && registers >= MIN_REGISTERS && registers <= MAX_REGISTERS;
  if (kind === 'hyperloglog' && !isAllowed) {
    throw new Error(
      `registers is ${registers}. HyperLogLog takes a power of two from 16 (2^4) to 32768 (2^15).`,
    );
  }
  const bytes = kind === 'exact' ? registers / 8 : kind === 'hyperloglog' ? registers : 4 * registers;
  return { kind, registers, key: seedBits(seed), bytes: 16 * Math.max(1, Math.ceil(bytes / 16)) };
}

/** Adds the item with the 64 bits `low` and `high` to the counter that starts at `offset`. */
export function addItem(sketch: Sketch, memory: Uint8Array, offset: number, low: number, high = 0): void {
  if (sketch.kind === 'exact') {
    memory[offset + (low >> 3)] |= 1 << (low & 7);
    return;
  }
  const first = mix(mix(low ^ sketch.key) + high);
  const second = mix(mix(first + sketch.key) ^ low);
  if (sketch.kind === 'hyperloglog') {
    const at = offset + (first & (sketch.registers - 1));
    memory[at] = Math.max(memory[at], Math.clz32(second | 2) + 1);
    return;
  }
  for (let register = 0; register < sketch.registers; register++) {
    const bit = Math.clz32(mix(mix(first + Math.imul(register, GOLDEN)) ^ second) | 1);
    memory[offset + 4 * register + (bit >> 3)] |= 1 << (bit & 7);
  }
}

const INVERSE_POWERS = Float64Array.from({ length: 32 }, (_, rank) => 2 ** -rank);
const BIT_COUNTS = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);
const oneTotal = new Float64Array(1);
const oneZeroCount = new Int32Array(1);

export function estimate(sketch: Sketch, counter: Uint8Array): number {
  let total = 0;
  let zeros = 0;
  if (sketch.kind === 'hyperloglog') {
    for (let at = 0; at < counter.length; at++) {
      total += INVERSE_POWERS[counter[at]];
      if (counter[at] === 0) zeros++;
    }
  } else if (sketch.kind === 'exact') {
    for (let at = 0; at < counter.length; at++) total += BIT_COUNTS[counter[at]];
  } else {
    for (let at = 0; at < counter.length; at += 4) {
      const mask = counter[at] | (counter[at + 1] << 8) | (counter[at + 2] << 16) | (counter[at + 3] << 24);
      total += 32 - Math.clz32(mask & ~(mask + 1));
    }
  }
  oneTotal[0] = total;
  oneZeroCount[0] = zeros;
  estimateFromSums(sketch, oneTotal, oneZeroCount);
  return oneTotal[0];
}

/** Turns each total into an estimate. It is the sum of 2^-register, of the masks' lowest zero positions, or of the bits. */
export function estimateFromSums({ kind, registers }: Sketch, totals: Float64Array, zeros: Int32Array): void {
  if (kind === 'flajolet-martin') {
    for (let at = 0; at < totals.length; at++) {
      // The second power takes out the overestimate for sets of a few items.
      const mean = totals[at] / registers;
      totals[at] = (2 ** mean - 2 ** (-1.3 * mean)) / (0.77351 * (1 + 0.31 / registers));
    }
  } else if (kind === 'hyperloglog') {
    const scale = (0.72134752 / (1 + 1.079 / registers)) * registers * registers;
    const weights = weightsOfZeros(registers);
    for (let at = 0; at < totals.length; at++)
      totals[at] = scale / (weights[zeros[at]] + totals[at] - zeros[at]);
  }
}

const zeroWeights = new Map<number, Float64Array>();

/** What each number of empty registers counts for. */
function weightsOfZeros(registers: number): Float64Array {
  if (!zeroWeights.has(registers)) {
    const weigh = (_: unknown, zeros: number) => registers * sigma(zeros / registers);
    zeroWeights.set(registers, Float64Array.from({ length: registers + 1 }, weigh));
  }
  return zeroWeights.get(registers)!;
}

/** Ertl's series x + Σ 2^(k-1) x^(2^k): what the share x of empty registers stands for. */
function sigma(x: number): number {
  if (x === 1) return Infinity;
  let sum = x;
  for (let weight = 1, power = x * x; power > 1e-18; weight *= 2, power *= power) sum += weight * power;
  return sum;
}
