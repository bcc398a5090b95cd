/** Scrambles 32 bits so that each input bit affects every output bit. It is one-to-one. */
export function mix(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}

export const GOLDEN = 0x9e3779b9 | 0;

/** 32 well-mixed bits from a user's seed. */
export function seedBits(seed: number): number {
  if (!Number.isSafeInteger(seed)) throw new Error(`seed is ${seed}. Use a whole number.`);
  return mix(mix(Math.floor(seed / 2 ** 32) + GOLDEN) ^ seed);
}
