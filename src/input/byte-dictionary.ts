/** Numbers distinct byte strings in order of first appearance, so that each is decoded only once. */
export class ByteDictionary {
  size = 0;
  private slots = new Int32Array(64).fill(-1);
  private hashes: number[] = [];
  private starts = [0];
  private store = new Uint8Array(1024);

  /** The number of `bytes[start..end)`. A new entry gets the number that `size` had before the call. */
  intern(bytes: Uint8Array, start: number, end: number): number {
    let hash = end - start;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (let id; (id = slots[slot]) >= 0; slot = (slot + 1) & mask) {
      if (this.hashes[id] === hash && this.holds(id, bytes, start, end)) return id;
    }
    return this.add(slot, hash, bytes.subarray(start, end));
  }

  /** Whether entry `id` is `bytes[start..end)`. Cheaper than `intern` when the entry can be guessed. */
  holds(id: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { store } = this;
    let from = this.starts[id];
    if (this.starts[id + 1] - from !== end - start) return false;
    for (let at = start; at < end; at++) if (store[from++] !== bytes[at]) return false;
    return true;
  }

  private add(slot: number, hash: number, bytes: Uint8Array): number {
    const used = this.starts[this.size];
    if (used + bytes.length > this.store.length) {
      const larger = new Uint8Array(2 * (used + bytes.length));
      larger.set(this.store);
      this.store = larger;
    }
    this.store.set(bytes, used);
    this.starts.push(used + bytes.length);
    this.hashes.push(hash);
    this.slots[slot] = this.size++;
    if (this.size * 2 > this.slots.length) this.rehash();
    return this.size - 1;
  }

  private rehash(): void {
    const slots = (this.slots = new Int32Array(this.slots.length * 4).fill(-1));
    this.hashes.forEach((hash, id) => {
      let slot = hash & (slots.length - 1);
      while (slots[slot] >= 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = id;
    });
  }
}
