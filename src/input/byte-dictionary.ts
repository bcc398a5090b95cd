export function viewOf(bytes: ArrayBufferView): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Numbers distinct byte strings in order of first appearance, so that each is decoded only once. */
export class ByteDictionary {
  size = 0;
  /** Pairs of an entry's hash and its number plus one. */
  private slots = new Int32Array(128);
  private starts = new Int32Array(64);
  private store = new Uint8Array(1024);
  private stored = viewOf(this.store);

  /** The number of the bytes from `start` to `end`. A new entry gets the number that `size` had before the call. */
  intern(bytes: DataView, start: number, end: number): number {
    let hash = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      hash = Math.imul(hash ^ bytes.getInt32(at, true), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (; at < end; at++) hash = Math.imul(hash ^ bytes.getUint8(at), 0x9e3779b1);
    hash ^= hash >>> 15;
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.holds(slots[slot + 1] - 1, bytes, start, end))
        return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.size + 1;
    return this.add(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
  }

  /** Whether entry `id` is these bytes. */
  holds(id: number, bytes: DataView, start: number, end: number): boolean {
    const { stored } = this;
    let from = this.starts[id];
    if (this.starts[id + 1] - from !== end - start) return false;
    let at = start;
    for (; at + 4 <= end; at += 4, from += 4)
      if (stored.getInt32(from, true) !== bytes.getInt32(at, true)) return false;
    for (; at < end; at++, from++) if (stored.getUint8(from) !== bytes.getUint8(at)) return false;
    return true;
  }

  /** A copy of all entries, end to end: entry `id` is `bytes` from `starts[id]` to `starts[id + 1]`. */
  entries(): { bytes: Uint8Array; starts: Int32Array } {
    return {
      bytes: this.store.slice(0, this.starts[this.size]),
      starts: this.starts.slice(0, this.size + 1),
    };
  }

  private add(bytes: Uint8Array): number {
    const used = this.starts[this.size];
    if (used + bytes.length > this.store.length) {
      const larger = new Uint8Array(2 * (used + bytes.length));
      larger.set(this.store);
      this.stored = viewOf((this.store = larger));
    }
    this.store.set(bytes, used);
    this.starts[++this.size] = used + bytes.length;
    if (this.size * 4 >= this.slots.length) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const [old, starts] = [this.slots, this.starts];
    const slots = (this.slots = new Int32Array(old.length * 2));
    (this.starts = new Int32Array(old.length)).set(starts);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
