// AssemblyScript. Memory is only ever taken, up to a budget, and given back all at once.

/** Throws in JavaScript, and so ends the search. */
declare function outOfMemory(): void;

let taken: f64 = 0;
let budget: f64 = 0;

export function freeAll(bytes: f64): void {
  heap.reset();
  taken = 0;
  budget = bytes;
}

/** Zeroed memory. */
export function allocate(bytes: f64): usize {
  taken += bytes + 32;
  if (taken > budget || bytes > 1e9) outOfMemory();
  const start = heap.alloc(<usize>bytes);
  memory.fill(start, 0, <usize>bytes);
  return start;
}

/** A list of 32-bit integers that grows by doubling. */
@unmanaged
export class Ints {
  data: usize = 0;
  length: i32 = 0;
  private capacity: i32 = 0;

  @inline at(index: i32): i32 {
    return load<i32>(this.data + 4 * index);
  }

  @inline set(index: i32, value: i32): void {
    store<i32>(this.data + 4 * index, value);
  }

  @inline push(value: i32): void {
    this.resize(this.length + 1);
    this.set(this.length - 1, value);
  }

  @inline resize(length: i32): void {
    if (length > this.capacity) this.grow(length);
    this.length = length;
  }

  private grow(length: i32): void {
    const capacity = max(16, 1 << (32 - clz(length - 1)));
    const data = allocate(4.0 * <u32>capacity);
    memory.copy(data, this.data, 4 * this.length);
    this.data = data;
    this.capacity = capacity;
  }
}

export function zeros(length: i32): Ints {
  const list = new Ints();
  list.resize(length);
  return list;
}

/** A hash map from two integers to one. Clearing it takes constant time. */
@unmanaged
export class PairTable {
  /** A slot is 16 bytes: the generation that wrote it, the two keys, and the value. */
  private slots: usize = allocate(16 * 16);
  private mask: i32 = 15;
  private size: i32 = 0;
  private generation: i32 = 1;

  /** The value, or -1. */
  @inline get(first: i32, second: i32): i32 {
    const slot = this.find(first, second);
    return load<i32>(slot) == this.generation ? load<i32>(slot, 12) : -1;
  }

  /** Adds the pair unless it is there already, and says whether it did. */
  add(first: i32, second: i32, value: i32): bool {
    const slot = this.find(first, second);
    if (load<i32>(slot) == this.generation) return false;
    store<i32>(slot, this.generation);
    store<i32>(slot, first, 4);
    store<i32>(slot, second, 8);
    store<i32>(slot, value, 12);
    if (++this.size * 2 > this.mask) this.grow();
    return true;
  }

  clear(): void {
    this.size = 0;
    this.generation++;
  }

  @inline private find(first: i32, second: i32): usize {
    const hash = <u32>first * 0x9e3779b1 + <u32>second * 0x85ebca6b;
    let index = (hash ^ (hash >>> 15)) & this.mask;
    let slot = this.slots + 16 * index;
    while (
      load<i32>(slot) == this.generation &&
      (load<i32>(slot, 4) != first || load<i32>(slot, 8) != second)
    ) {
      index = (index + 1) & this.mask;
      slot = this.slots + 16 * index;
    }
    return slot;
  }

  private grow(): void {
    const start = this.slots;
    const end = start + 16 * (this.mask + 1);
    this.slots = allocate(32.0 * (this.mask + 1));
    this.mask = 2 * this.mask + 1;
    this.size = 0;
    for (let slot = start; slot < end; slot += 16) {
      if (load<i32>(slot) == this.generation)
        this.add(load<i32>(slot, 4), load<i32>(slot, 8), load<i32>(slot, 12));
    }
  }
}
