import { readFileSync } from 'node:fs';
import { COUNTER_KINDS, estimateFromSums, type Sketch } from '../counters/sketch.js';

/** The bits of a vertex's state; see merge.as.ts. */
export const SIDE = 1;
export const CHANGED = 2;

/** Where in a Wasm memory the arrays of a round lie. */
export interface Layout {
  sketch: Sketch;
  /** Vertices that are updated. They are numbered first; the rest, up to `slots`, are only read. */
  vertices: number;
  slots: number;
  arcs: number;
  changes: number;
  estimates: number;
  zeros: number;
  offsets: number;
  targets: number;
  inbox: number;
  states: [number, number];
  counters: number;
  /** From a vertex's first slot to its second. */
  sideGap: number;
  end: number;
}

export function layOut(sketch: Sketch, vertices: number, slots: number, arcs: number): Layout {
  let end = 64;
  const take = (bytes: number) => {
    const start = end;
    end += 64 * Math.ceil(bytes / 64);
    return start;
  };
  const results = { changes: take(4 * vertices), estimates: take(8 * vertices), zeros: take(4 * vertices) };
  const edges = { offsets: take(4 * (vertices + 1)), targets: take(4 * arcs), inbox: take(8 * arcs + 32) };
  const states: [number, number] = [take(slots), take(slots)];
  const counters = take(slots * sketch.bytes);
  const sideGap = take(vertices * sketch.bytes) - counters;
  return { sketch, vertices, slots, arcs, ...results, ...edges, states, counters, sideGap, end };
}

let compiled: WebAssembly.Module | undefined;

/** A graph and its counters in a Wasm memory, as one thread sees them. */
export class Arena {
  /** After a round on a range, from its start: the vertices that changed, and their estimates. */
  readonly changes: Int32Array;
  readonly estimates: Float64Array;
  /** Round h reads `states[(h - 1) % 2]`, and writes the other. */
  readonly states: Uint8Array[];
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  private readonly zeros: Int32Array;
  private merge?: (...args: number[]) => number;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly layout: Layout,
  ) {
    this.changes = new Int32Array(memory.buffer, layout.changes, layout.vertices);
    this.estimates = new Float64Array(memory.buffer, layout.estimates, layout.vertices);
    this.offsets = new Int32Array(memory.buffer, layout.offsets, layout.vertices + 1);
    this.targets = new Int32Array(memory.buffer, layout.targets, layout.arcs);
    this.zeros = new Int32Array(memory.buffer, layout.zeros, layout.vertices);
    this.states = layout.states.map((start) => new Uint8Array(memory.buffer, start, layout.slots));
  }

  setEdges(offsets: Int32Array, targets: Int32Array): void {
    this.offsets.set(offsets);
    this.targets.set(targets);
  }

  /** Empties the counters from slot `from` up to slot `to`, and gives them. */
  emptied(from: number, to: number): Uint8Array {
    const counters = this.counters(from, to);
    // On shared memory V8 fills one element at a time, so wide ones are faster.
    new Float64Array(counters.buffer, counters.byteOffset, counters.length / 8).fill(0);
    return counters;
  }

  /** The counters from slot `from` up to slot `to`. */
  counters(from: number, to: number, side = 0): Uint8Array {
    const { counters, sideGap, sketch } = this.layout;
    return new Uint8Array(
      this.memory.buffer,
      counters + side * sideGap + from * sketch.bytes,
      (to - from) * sketch.bytes,
    );
  }

  /**
   * Runs round `hop` on a range of vertices, and gives the number of counters that it merged. It uses the inbox
   * from `inboxStart` on, one entry for each arc of the range.
   */
  round(hop: number, from: number, to: number, inboxStart = 0): number {
    const { layout } = this;
    const { sketch } = layout;
    compiled ??= new WebAssembly.Module(readFileSync(new URL('merge.wasm', import.meta.url)));
    this.merge ??= new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports
      .round as () => number;
    const messages = this.merge(
      COUNTER_KINDS.indexOf(sketch.kind),
      sketch.bytes,
      from,
      to,
      layout.offsets,
      layout.targets,
      layout.inbox + 8 * inboxStart,
      layout.states[(hop - 1) % 2],
      layout.states[hop % 2],
      layout.counters,
      layout.sideGap,
      layout.changes,
      layout.estimates,
      layout.zeros,
    );
    // Wasm leaves each changed counter's sums; the formula is the one that every method uses.
    estimateFromSums(
      sketch,
      this.estimates.subarray(from, this.changesEnd(from, to)),
      this.zeros.subarray(from),
    );
    return messages;
  }

  /** Where the list of changes ends after a round on this range. */
  changesEnd(from: number, to: number): number {
    const last = to > from ? this.changes[to - 1] : 0;
    return last < 0 ? from + ~last : to;
  }
}
