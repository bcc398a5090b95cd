// Counters in Wasm memories. Registers merge independently, so counters that pass the 4 GB of one memory are cut
// into slices, each in a memory of its own with the same layout. Edges stay outside: a task copies a stripe of
// them at a time into its window.
import type { Rows } from '../adjacency.js';
import { addItem, COUNTER_KINDS, estimateFromSums, type Sketch } from '../counters/sketch.js';
import { type Kernel, kernelFor } from './kernel.js';
import { MAX_WASM_BYTES } from './wasm-memory.js';

/** The bits of a vertex's state; see merge.as.ts. */
export const SIDE = 1;
export const CHANGED = 2;

export const STRIPE_VERTICES = 1024;
const STRIPE_ARCS = 2 ** 14;
const OFFSETS_BYTES = 4 * STRIPE_VERTICES + 64;

/** A run of vertex numbers. */
export type Stripe = [from: number, to: number];

/** Where in each memory the arrays of a round lie. */
export interface Layout {
  sketch: Sketch;
  memories: number;
  /** The size of a counter's slice. */
  bytes: number;
  /** Vertices that are updated. They are numbered first; the rest, up to `slots`, are only read. */
  vertices: number;
  slots: number;
  changes: number;
  estimates: number;
  zeros: number;
  /** By task: a stripe's offsets, then its targets, then the list of its changed neighbours. */
  windows: number[];
  states: [number, number];
  counters: number;
  /** From a vertex's first slot to its second. */
  sideGap: number;
  end: number;
}

/** `maxDegrees` has an entry for each task. The memories exceed `maxBytes` only if no cut is fine enough. */
export function layOut(
  sketch: Sketch,
  vertices: number,
  slots: number,
  maxDegrees: number[],
  maxBytes = MAX_WASM_BYTES,
): Layout {
  for (let memories = 1; ; memories *= 2) {
    const bytes = 16 * Math.ceil(sketch.bytes / 16 / memories);
    let end = 64;
    const take = (size: number) => {
      const start = end;
      end += 64 * Math.ceil(size / 64);
      return start;
    };
    const results = { changes: take(4 * vertices), estimates: take(8 * vertices), zeros: take(4 * vertices) };
    const windows = maxDegrees.map((degree) => take(OFFSETS_BYTES + 12 * Math.max(STRIPE_ARCS, degree) + 64));
    const states: [number, number] = [take(slots), take(slots)];
    const counters = take(slots * bytes);
    const sideGap = take(vertices * bytes) - counters;
    if (end <= maxBytes || bytes === 16)
      return {
        sketch,
        memories,
        bytes,
        vertices,
        slots,
        ...results,
        windows,
        states,
        counters,
        sideGap,
        end,
      };
  }
}

/** Each stripe has few enough arcs for a window, or else one vertex. */
export function stripesOf({ first, offsets }: Rows): Stripe[] {
  const stripes: Stripe[] = [];
  for (let from = 0, to; from < offsets.length - 1; from = to) {
    to = Math.min(offsets.length - 1, from + STRIPE_VERTICES);
    while (to > from + 1 && offsets[to] - offsets[from] > STRIPE_ARCS) to = (from + to) >>> 1;
    stripes.push([first + from, first + to]);
  }
  return stripes;
}

/** One memory, as one thread sees it. */
class Slice {
  readonly changes: Int32Array;
  readonly estimates: Float64Array;
  readonly zeros: Int32Array;
  /** Round h reads `states[(h - 1) % 2]`, and writes the other. */
  readonly states: Uint8Array[];
  readonly words: Int32Array;
  private instance?: Kernel;

  constructor(
    readonly memory: WebAssembly.Memory,
    layout: Layout,
  ) {
    this.changes = new Int32Array(memory.buffer, layout.changes, layout.vertices);
    this.estimates = new Float64Array(memory.buffer, layout.estimates, layout.vertices);
    this.zeros = new Int32Array(memory.buffer, layout.zeros, layout.vertices);
    this.states = layout.states.map((start) => new Uint8Array(memory.buffer, start, layout.slots));
    this.words = new Int32Array(memory.buffer, 0, layout.states[0] / 4);
  }

  get kernel(): Kernel {
    return (this.instance ??= kernelFor(this.memory));
  }
}

export class Arena {
  private readonly slices: Slice[];

  constructor(
    memories: WebAssembly.Memory[],
    private readonly layout: Layout,
  ) {
    this.slices = memories.map((memory) => new Slice(memory, layout));
  }

  /** After a round on a stripe, from its start: the vertices that changed. */
  get changes(): Int32Array {
    return this.slices[0].changes;
  }

  /** The estimates of `changes`. */
  get estimates(): Float64Array {
    return this.slices[0].estimates;
  }

  /** The states that round 1 reads in one slice. */
  firstStates(slice = 0): Uint8Array {
    return this.slices[slice].states[0];
  }

  /** One slice of the counters from slot `from` up to slot `to`. */
  counters(from: number, to: number, side = 0, slice = 0): Uint8Array {
    const { counters, sideGap, bytes } = this.layout;
    return new Uint8Array(
      this.slices[slice].memory.buffer,
      counters + side * sideGap + from * bytes,
      (to - from) * bytes,
    );
  }

  /** Gives each vertex the counter of itself alone. */
  start([from, to]: Stripe): void {
    const { sketch, bytes, memories } = this.layout;
    const whole = bytes * memories;
    const fresh = new Uint8Array((to - from) * whole);
    for (let vertex = from; vertex < to; vertex++) addItem(sketch, fresh, (vertex - from) * whole, vertex);
    for (let slice = 0; slice < memories; slice++) {
      const counters = this.counters(from, to, 0, slice);
      if (memories === 1) counters.set(fresh);
      else
        for (let row = 0, at = slice * bytes; row < to - from; row++, at += whole)
          counters.set(fresh.subarray(at, at + bytes), row * bytes);
      this.firstStates(slice).fill(CHANGED, from, to);
    }
  }

  /** Runs round `hop` on a stripe of `rows`. Gives how many counters it merged, and where its `changes` end. */
  round(hop: number, rows: Rows, [from, to]: Stripe, task: number): { messages: number; end: number } {
    const { slices, layout } = this;
    const { bytes, counters, sideGap } = layout;
    const kind = COUNTER_KINDS.indexOf(layout.sketch.kind);
    const [before, after] = [layout.states[(hop - 1) % 2], layout.states[hop % 2]];
    const offsets = rows.offsets.subarray(from - rows.first, to - rows.first + 1);
    const targets = rows.targets.subarray(offsets[0], offsets[to - from]);
    const window = layout.windows[task];
    // V8 copies into shared memory a byte at a time, unless both sides are aligned alike.
    const targetsAt = window + OFFSETS_BYTES + (targets.byteOffset % 8);
    const inbox = window + OFFSETS_BYTES + 8 * Math.ceil(targets.length / 2 + 1);
    let [messages, end] = [0, from];
    for (const { kernel, words } of slices) {
      words.set(offsets, window / 4);
      words.set(targets, targetsAt / 4);
      messages = kernel.merge(
        kind,
        bytes,
        from,
        to,
        window,
        targetsAt,
        inbox,
        before,
        after,
        counters,
        sideGap,
      );
    }
    if (messages === 0) return { messages, end };
    if (slices.length > 1) this.shareChanges(hop, from, to);
    const [whole] = slices;
    for (const slice of slices) {
      const { changes, estimates, zeros } = layout;
      end = slice.kernel.measure(kind, bytes, from, to, after, counters, sideGap, changes, estimates, zeros);
      for (let at = from; slice !== whole && at < end; at++) {
        whole.estimates[at] += slice.estimates[at];
        whole.zeros[at] += slice.zeros[at];
      }
    }
    // Wasm leaves each changed counter's sums; the formula is the one that every method uses.
    estimateFromSums(layout.sketch, whole.estimates.subarray(from, end), whole.zeros.subarray(from));
    return { messages, end };
  }

  /** A counter has changed if any of its slices has. */
  private shareChanges(hop: number, from: number, to: number): void {
    const all = this.slices.map(({ states }) => states[hop % 2]);
    for (let vertex = from; vertex < to; vertex++)
      if (all.some((states) => states[vertex] & CHANGED)) for (const states of all) states[vertex] |= CHANGED;
  }
}
