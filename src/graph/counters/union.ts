// Counters one by one, as the methods on records and the counter classes handle them.
import { type Kernel, kernelFor } from '../hadi/kernel.js';
import { addItem, COUNTER_KINDS, type Sketch } from './sketch.js';

/** Counters are cut from slabs, because an ArrayBuffer each would cost several times what a union does. */
const SLAB = { counters: 32, bytes: 2 ** 16 };
const PAGE = 2 ** 16;

let slab: ArrayBufferLike = new ArrayBuffer(0);
let [slabSize, slabUsed] = [0, 0];
/** Two counters' room in a Wasm memory, for counters of one size. */
let bench: { kernel: Kernel; memory: WebAssembly.Memory; first: Uint8Array; second: Uint8Array } | undefined;

function newCounter({ bytes }: Sketch): Buffer {
  if (slabUsed + bytes > slabSize) {
    [slabSize, slabUsed] = [Math.max(bytes, Math.min(SLAB.bytes, SLAB.counters * bytes)), 0];
    slab = Buffer.allocUnsafeSlow(slabSize).buffer;
  }
  slabUsed += bytes;
  return Buffer.from(slab, slabUsed - bytes, bytes);
}

export function emptyCounter(sketch: Sketch): Uint8Array {
  return newCounter(sketch).fill(0);
}

/** The counter of the set that holds one vertex. */
export function counterOf(sketch: Sketch, vertex: number): Uint8Array {
  const counter = emptyCounter(sketch);
  addItem(sketch, counter, 0, vertex);
  return counter;
}

/** Whether `other` holds something that `counter` lacks. It leaves their union first on the bench. */
export function addsTo({ kind, bytes }: Sketch, counter: Uint8Array, other: Uint8Array): boolean {
  if (bench?.first.length !== bytes) {
    const memory = bench?.memory ?? new WebAssembly.Memory({ initial: 1, maximum: 2 ** 16, shared: true });
    memory.grow(Math.max(0, Math.ceil((2 * bytes - memory.buffer.byteLength) / PAGE)));
    const [first, second] = [0, bytes].map((start) => new Uint8Array(memory.buffer, start, bytes));
    bench = { kernel: bench?.kernel ?? kernelFor(memory), memory, first, second };
  }
  bench.first.set(counter);
  bench.second.set(other);
  return bench.kernel.unitePair(COUNTER_KINDS.indexOf(kind), bytes) !== 0;
}

/** Unites `other` into `counter`. */
export function uniteInto(sketch: Sketch, counter: Uint8Array, other: Uint8Array): void {
  if (addsTo(sketch, counter, other)) counter.set(bench!.first);
}

/** Changes neither. It is `a` itself if `b` adds nothing. */
export function union(sketch: Sketch, a: Uint8Array, b: Uint8Array): Uint8Array {
  if (!addsTo(sketch, a, b)) return a;
  const united = newCounter(sketch);
  united.set(bench!.first);
  return united;
}
