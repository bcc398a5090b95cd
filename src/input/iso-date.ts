import { wallClock, type ZoneRule } from './time-zone.js';

const PLUS = 43;
const MINUS = 45;
const DOT = 46;
const COLON = 58;
const SPACE = 32;
const T = 84;
const Z = 90;

/** Neighbouring events are mostly on one day. */
const lastDay = { digits: -1, start: NaN };

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 48;
  const units = bytes[at + 1] - 48;
  return tens >>> 0 <= 9 && units >>> 0 <= 9 ? tens * 10 + units : -1;
}

/**
 * Reads the usual form, `2024-01-31T10:00:00[.123][Z|+01:00]`, straight from bytes.
 * Gives milliseconds since the epoch, or NaN for any other form.
 */
export function readIsoDate(bytes: Uint8Array, start: number, end: number, zone: ZoneRule): number {
  if (end - start < 19 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return NaN;
  if (bytes[start + 10] !== T && bytes[start + 10] !== SPACE) return NaN;
  if (bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return NaN;
  const century = twoDigits(bytes, start);
  const year = twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  const hour = twoDigits(bytes, start + 11);
  const minute = twoDigits(bytes, start + 14);
  const second = twoDigits(bytes, start + 17);
  if ((century | year | month | day | hour | minute | second) < 0) return NaN;
  if (hour > 23 || minute > 59 || second > 59) return NaN;
  const digits = ((century * 100 + year) * 100 + month) * 100 + day;
  if (digits !== lastDay.digits) {
    lastDay.digits = digits;
    lastDay.start = wallClock(century * 100 + year, month, day);
  }
  const wall = lastDay.start + ((hour * 60 + minute) * 60 + second) * 1000;

  let at = start + 19;
  let micros = 0;
  if (at + 1 < end && bytes[at] === DOT) {
    let unit = 100_000;
    for (at++; at < end && (bytes[at] - 48) >>> 0 <= 9; at++, unit = (unit / 10) | 0)
      micros += (bytes[at] - 48) * unit;
  }
  if (at === end) return zone(wall) + micros / 1000;
  if (at + 1 === end && bytes[at] === Z) return wall + micros / 1000;
  if (at + 6 !== end || (bytes[at] !== PLUS && bytes[at] !== MINUS) || bytes[at + 3] !== COLON) return NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = twoDigits(bytes, at + 4);
  if ((hours | minutes) < 0 || hours > 18 || minutes > 59) return NaN;
  return wall - (hours * 60 + minutes) * (bytes[at] === PLUS ? 60_000 : -60_000) + micros / 1000;
}

/** An instant in UTC, with microseconds where it has them. */
export function formatIsoDate(time: number): string {
  const whole = Math.floor(time);
  const micros = Math.min(999, Math.round((time - whole) * 1000));
  const text = new Date(whole).toISOString();
  return `${text.slice(0, -1)}${micros ? String(micros).padStart(3, '0') : ''}+00:00`;
}
