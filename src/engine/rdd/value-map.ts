import { canonical } from '../records/keys.js';

class ValueMap<K, V> extends Map<K, V> {
  readonly #keys = new Map<string, K>();

  /** The key that is already in the map and equal to this one. */
  #known(key: K): K {
    return this.#keys.get(canonical(key)) ?? key;
  }

  override get(key: K): V | undefined {
    return super.get(this.#known(key));
  }

  override has(key: K): boolean {
    return super.has(this.#known(key));
  }

  override delete(key: K): boolean {
    return super.delete(this.#known(key));
  }

  override set(key: K, value: V): this {
    this.#keys.set(canonical(key), this.#known(key));
    return super.set(this.#known(key), value);
  }
}

/** A Map in which an array, object or date key is found by its value. */
export function mapOf<K, V>(entries: (readonly [K, V])[]): Map<K, V> {
  const map = entries.some(([key]) => typeof key === 'object' && key)
    ? new ValueMap<K, V>()
    : new Map<K, V>();
  for (const [key, value] of entries) map.set(key, value);
  return map;
}
