const DAY = 86_400_000;

const ids = (from: number, to: number, code: string) =>
  Array.from({ length: to - from + 1 }, (_, at): [number, string] => [from + at, code]);

/** The built-in formats that show a date or a time, reduced to which of the two. Those from 27 on are East Asian. */
export const BUILT_IN_FORMATS: [number, string][] = [
  ...ids(14, 17, 'ymd'),
  ...ids(18, 21, 'hms'),
  ...ids(22, 22, 'ymd hms'),
  ...ids(27, 36, 'ymd'),
  ...ids(45, 47, 'hms'),
  ...ids(50, 58, 'ymd'),
];

/** A numeric cell as text: a date in ISO form with no zone, a code with the zeros that its format shows, or a number. */
export function numberText(value: string, format: string, startsIn1904: boolean): string {
  const number = Number(value);
  if (!Number.isFinite(number)) return value;
  const letters = format && format.replace(/"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  if (/[ymdhs]/i.test(letters) && !letters.includes('[') && number >= 0 && number < 2_900_000) {
    const iso = new Date(Math.round((number - (startsIn1904 ? 24_107 : 25_569)) * DAY)).toISOString();
    const [day, time] = [iso.slice(0, 10), iso.slice(11, -1).replace(/\.000$/, '')];
    if (number < 1) return time;
    return Number.isInteger(number) && !/[hs]/i.test(letters) ? day : `${day} ${time}`;
  }
  if (/^\d+$/.test(value)) return /^0+$/.test(format) ? value.padStart(format.length, '0') : value;
  // Excel shows 15 digits, and stores 17.
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(15)));
}
