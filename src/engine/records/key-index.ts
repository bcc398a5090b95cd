import { canonical, scramble } from './keys.js';

/** Longer text is hashed faster by V8 itself. */
const SHORT_TEXT = 32;
/** Differs between processes, so that no input can be made to collide. Positions do not depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Numbers distinct keys in the order of their first appearance. */
export class KeyIndex<K> {
  readonly keys: K[] = [];
  private readonly simple = new Map<unknown, number>();
  private readonly composite = new Map<unknown, number>();
  /**
   * An open-addressing table for short text and 32-bit integers: a hash, then a position plus one. A Map calls
   * into the runtime to hash each newly cut string, and visits other keys on its way.
   */
  private slots = new Int32Array(64);
  private filled = 0;

  positionOf(key: K): number {
    if (typeof key === 'string' && key.length <= SHORT_TEXT) return this.positionByHash(key, hashOfText(key));
    if (typeof key === 'number' && (key | 0) === key) return this.positionByHash(key, key ^ SEED);
    const isComposite = typeof key === 'object' && key !== null;
    const positions = isComposite ? this.composite : this.simple;
    const name = isComposite ? canonical(key) : key;
    let position = positions.get(name);
    if (position === undefined) positions.set(name, (position = this.keys.push(key) - 1));
    return position;
  }

  private positionByHash(key: K, bits: number): number {
    const hash = scramble(bits) | 0;
    const { slots, keys } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && keys[slots[slot + 1] - 1] === key) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = keys.push(key);
    if (++this.filled * 4 > slots.length) this.grow();
    return keys.length - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

function hashOfText(text: string): number {
  let hash = SEED;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
