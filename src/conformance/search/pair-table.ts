const SLOT = 4; // generation, first, second, value
const FIRST_CAPACITY = 4;

/** A hash map from two 32-bit integers to one, in flat memory. Clearing it takes constant time. */
export class PairTable {
  size = 0;
  private slots = new Int32Array(FIRST_CAPACITY * SLOT);
  private mask = FIRST_CAPACITY - 1;
  private generation = 1;

  /** The most memory that one entry accounts for: a table that has just grown is a quarter full. */
  static readonly BYTES_PER_ENTRY = 4 * SLOT * 4;

  /** The value, or -1. */
  get(first: number, second: number): number {
    const at = this.find(first, second);
    return this.slots[at] === this.generation ? this.slots[at + 3] : -1;
  }

  /** Adds the pair unless it is there already, and says whether it did. */
  add(first: number, second: number, value: number): boolean {
    const { slots } = this;
    const at = this.find(first, second);
    if (slots[at] === this.generation) return false;
    slots[at] = this.generation;
    slots[at + 1] = first;
    slots[at + 2] = second;
    slots[at + 3] = value;
    if (++this.size * 2 > this.mask) this.grow();
    return true;
  }

  clear(): void {
    this.size = 0;
    this.generation++;
    // Small searches then keep to the front of the table, which stays in the processor's cache.
    this.mask = Math.min(this.mask, 4095);
  }

  private find(first: number, second: number): number {
    const { slots, mask, generation } = this;
    const hash = Math.imul(first, 0x9e3779b1) + Math.imul(second, 0x85ebca6b);
    for (let index = (hash ^ (hash >>> 15)) & mask; ; index = (index + 1) & mask) {
      const at = index * SLOT;
      if (slots[at] !== generation || (slots[at + 1] === first && slots[at + 2] === second)) return at;
    }
  }

  private grow(): void {
    const { slots, generation } = this;
    const end = (this.mask + 1) * SLOT;
    this.slots = new Int32Array(end * 2);
    this.mask = this.mask * 2 + 1;
    this.size = 0;
    for (let at = 0; at < end; at += SLOT) {
      if (slots[at] === generation) this.add(slots[at + 1], slots[at + 2], slots[at + 3]);
    }
  }
}

/**
 * `array` if it has room for `length` items, or else a longer copy. Arrays start empty: if the first growth came
 * after the search had been optimised, V8 would throw that code away and compile it again.
 */
export function withRoom<T extends Int32Array | Uint8Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  longer.set(array);
  return longer;
}
