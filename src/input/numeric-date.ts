import type { DateParts } from './date-spellings.js';

const [SLASH, DOT, MINUS, COLON, SPACE] = Buffer.from('/.-: ');
const numbers = new Int32Array(6);
const lengths = new Int32Array(6);
const signs = new Int32Array(6);

/**
 * The commonest spellings after ISO, straight from bytes: `31/01/2024` or `2024/01/31`, with any of the usual signs,
 * and perhaps `10:00` or `10:00:00`. It gives what `splitDate` would, or undefined.
 */
export function splitNumericDate(bytes: Uint8Array, start: number, end: number): DateParts | undefined {
  let count = 0;
  let at = start;
  for (; at < end && count < 6; at++) {
    const from = at;
    let number = 0;
    for (; at < end && at < from + 4 && (bytes[at] - 48) >>> 0 <= 9; at++)
      number = number * 10 + bytes[at] - 48;
    if (at === from) return undefined;
    numbers[count] = number;
    lengths[count] = at - from;
    signs[count++] = at < end ? bytes[at] : 0;
  }
  const sign = signs[0];
  if (at !== end + 1 || count < 3 || sign !== signs[1] || (sign !== SLASH && sign !== DOT && sign !== MINUS))
    return undefined;
  if (
    count > 3 &&
    (count === 4 || signs[2] !== SPACE || signs[3] !== COLON || lengths[3] > 2 || lengths[4] !== 2)
  )
    return undefined;
  if (count === 6 && (signs[4] !== COLON || lengths[5] !== 2)) return undefined;
  const swappable = lengths[2] === 4;
  if (lengths[1] > 2 || lengths[swappable ? 0 : 2] > 2 || (!swappable && lengths[0] !== 4)) return undefined;
  return {
    year: numbers[swappable ? 2 : 0],
    month: numbers[1],
    day: numbers[swappable ? 0 : 2],
    hour: count > 3 ? numbers[3] : 0,
    minute: count > 3 ? numbers[4] : 0,
    second: count > 5 ? numbers[5] : 0,
    millis: 0,
    swappable,
  };
}
