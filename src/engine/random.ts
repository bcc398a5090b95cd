import { scramble } from './records/keys.js';

/** Numbers in [0, 1) that depend only on `seed` and `stream`. Give each partition its own stream. */
export function seededRandom(seed: number, stream = 0): () => number {
  // Chris Doty-Humphrey's small fast chaotic generator, sfc32.
  let [a, b, c, counter] = [scramble(seed), scramble(seed / 2 ** 32 + 1), scramble(stream + 2), 1];
  const next = (): number => {
    const output = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + output) | 0;
    return (output >>> 0) / 2 ** 32;
  };
  for (let warmUp = 0; warmUp < 12; warmUp++) next();
  return next;
}

export function randomSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}
