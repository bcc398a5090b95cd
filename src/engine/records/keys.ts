// Keys are equal, hashed and ordered by value.

/** A text that is the same exactly for equal values. */
export function canonical(key: unknown): string {
  if (typeof key === 'string') return `${key.length}"${key}`;
  if (typeof key === 'bigint') return `${key}n`;
  if (typeof key === 'function' || typeof key === 'symbol') {
    throw new TypeError(
      `A ${typeof key} cannot be a key. Use data: numbers, text, dates, arrays or objects.`,
    );
  }
  if (typeof key !== 'object' || key === null) return String(key);
  if (Array.isArray(key)) {
    let text = '[';
    for (let at = 0; at < key.length; at++) text += `${canonical(key[at])},`;
    return `${text}]`;
  }
  if (key instanceof Date) return `Date(${key.getTime()})`;
  if (key instanceof RegExp) return `RegExp(${canonical(String(key))})`;
  if (key instanceof ArrayBuffer) return canonical(new Uint8Array(key));
  if (ArrayBuffer.isView(key)) return `Typed(${(key as Uint8Array).join()})`;
  if (key instanceof Set) return `Set(${Array.from(key, canonical).sort().join()})`;
  if (key instanceof Map) return `Map(${Array.from(key, canonical).sort().join()})`;
  const fields = Object.keys(key).sort();
  return `${key.constructor?.name ?? 'Object'}{${fields.map((name) => `${canonical(name)}:${canonical(Reflect.get(key, name))}`).join()}}`;
}

/** As on the JVM for small integers and text, so that such keys land where Spark would put them. */
export function hashKey(key: unknown): number {
  if (typeof key === 'number' && (key | 0) === key) return key | 0;
  if (key === null || key === undefined) return 0;
  const text = typeof key === 'string' ? key : canonical(key);
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}

/** Spreads a 32-bit number over all 32 bits (the finaliser of MurmurHash3). */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

function rank(key: unknown): number {
  if (key === null || key === undefined) return 0;
  if (typeof key === 'boolean') return 1;
  if (typeof key === 'number' || typeof key === 'bigint') return Number.isNaN(key) ? 3 : 2;
  if (typeof key === 'string') return 4;
  if (key instanceof Date) return 5;
  return Array.isArray(key) || ArrayBuffer.isView(key) ? 6 : 7;
}

/** Nulls first, NaN after all numbers, arrays and objects member by member. */
export function compareKeys(a: unknown, b: unknown): number {
  if (typeof a === typeof b && typeof a !== 'object') {
    if (a === b) return 0;
    if (a! < b!) return -1;
    if (a! > b!) return 1;
  }
  const kind = rank(a);
  if (kind !== rank(b)) return kind - rank(b);
  if (kind === 0) return 0;
  if (kind < 6) return a! < b! ? -1 : a! > b! ? 1 : 0;
  const [left, right] = (kind === 6 ? [a, b] : [Object.values(a!), Object.values(b!)]) as unknown[][];
  for (let at = 0; at < left.length && at < right.length; at++) {
    const order = compareKeys(left[at], right[at]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

export function checkPair(record: unknown): asserts record is readonly [unknown, unknown] {
  if (Array.isArray(record) && record.length === 2) return;
  const found = Array.isArray(record)
    ? `an array of ${record.length}`
    : record === null
      ? 'null'
      : typeof record;
  throw new TypeError(`This operation needs [key, value] pairs, but found ${found}. Use map or keyBy first.`);
}
