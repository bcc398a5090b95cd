import { mix } from '../hash.js';
import { addItem, DEFAULT_REGISTERS, estimate, type Sketch, sketchOf } from './sketch.js';
import { emptyCounter, uniteInto } from './union.js';

/** Counts distinct items. The number 1 and the text '1' are two items. */
export interface Counter {
  add(item: string | number): this;
  /** Adds every item of `other` to this counter. */
  merge(other: this): this;
  estimate(): number;
  clone(): this;
  /** The estimate's relative standard error. */
  readonly standardError: number;
}

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);

export abstract class SketchCounter implements Counter {
  private readonly sketch: Sketch;
  private readonly bytes: Uint8Array;
  abstract readonly standardError: number;

  protected constructor(
    kind: 'hyperloglog' | 'flajolet-martin',
    readonly registers: number,
    readonly seed: number,
  ) {
    this.sketch = sketchOf(kind, registers, seed);
    this.bytes = emptyCounter(this.sketch);
  }

  add(item: string | number): this {
    requireItem(item);
    let low = this.sketch.key;
    let high = ~low;
    if (typeof item === 'number') {
      float[0] = item === 0 ? 0 : item;
      [high, low] = floatWords;
    } else {
      for (let at = 0; at < item.length; at++) {
        low = mix(low ^ item.charCodeAt(at));
        high = Math.imul(high, 31) + low;
      }
    }
    addItem(this.sketch, this.bytes, 0, low, high | 0);
    return this;
  }

  merge(other: this): this {
    if (
      other?.sketch?.kind !== this.sketch.kind ||
      other.registers !== this.registers ||
      other.seed !== this.seed
    )
      throw new Error('Only counters of one kind, with the same registers and seed, can be merged.');
    uniteInto(this.sketch, this.bytes, other.bytes);
    return this;
  }

  estimate(): number {
    return estimate(this.sketch, this.bytes);
  }

  clone(): this {
    const Kind = this.constructor as new (registers: number, seed: number) => this;
    return new Kind(this.registers, this.seed).merge(this);
  }
}

/** One byte per register; a power of two of them, from 2^4 to 2^15. */
export class HyperLogLog extends SketchCounter {
  readonly standardError: number;

  constructor(registers = DEFAULT_REGISTERS, seed = 0) {
    super('hyperloglog', registers, seed);
    this.standardError = 1.04 / Math.sqrt(registers);
  }
}

/** Four bytes per register; from 1 to 2^15 of them. */
export class FlajoletMartin extends SketchCounter {
  readonly standardError: number;

  constructor(registers = DEFAULT_REGISTERS, seed = 0) {
    super('flajolet-martin', registers, seed);
    this.standardError = 0.78 / Math.sqrt(registers);
  }
}

/** Keeps the items themselves. */
export class ExactSet implements Counter {
  readonly items = new Set<string | number>();
  readonly standardError = 0;

  add(item: string | number): this {
    requireItem(item);
    this.items.add(item);
    return this;
  }

  merge(other: this): this {
    if (!other?.items) throw new Error('An ExactSet can be merged only with another ExactSet.');
    for (const item of other.items) this.items.add(item);
    return this;
  }

  estimate(): number {
    return this.items.size;
  }

  clone(): this {
    return (new ExactSet() as this).merge(this);
  }
}

function requireItem(item: unknown): void {
  if (typeof item !== 'string' && typeof item !== 'number')
    throw new Error(
      'A counter takes strings and numbers. Turn other values into text, as with JSON.stringify.',
    );
}
