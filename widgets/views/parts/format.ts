import { format } from 'd3';

export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');

/** Such as "1 case" and "1,050 cases". */
export function count(value: number, one: string, many = `${one}s`): string {
  return `${whole(value)} ${value === 1 ? one : many}`;
}

export function number(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return format('.3~e')(value);
  return size >= 1000 ? whole(value) : format('.4~r')(value);
}

export const percent = (share: number): string =>
  share > 0 && share < 0.001 ? '<0.1%' : share > 0.999 && share < 1 ? '>99.9%' : format('.1~%')(share);

type Unit = [size: number, name: string];

const unitOf = (value: number, units: Unit[]) =>
  units.findLast(([size]) => Math.abs(value) >= size) ?? units[0];

function inUnit(value: number, [size, name]: Unit): string {
  return `${format(Math.abs(value / size) < 10 ? '.1~f' : ',.0f')(value / size)} ${name}`;
}

export const timeUnitOf = (ms: number): Unit =>
  unitOf(ms, [
    [1, 'ms'],
    [1e3, 's'],
    [6e4, 'min'],
    [3.6e6, 'h'],
    [8.64e7, 'd'],
  ]);

export const duration = (ms: number): string => inUnit(ms, timeUnitOf(ms));

/** Such as "2024-03-01 14:30:05". Swedish is the locale whose dates are ISO's. */
export const moment = (ms: number, timeZone: string): string =>
  new Date(ms).toLocaleString('sv-SE', { timeZone });

export function bytes(value: number): string {
  return inUnit(
    value,
    unitOf(value, [
      [1, 'B'],
      [1e3, 'kB'],
      [1e6, 'MB'],
      [1e9, 'GB'],
    ]),
  );
}

/** Such as "a, b, c and 12 more". */
export function list(items: string[], most = 8, separator = ', '): string {
  const more = items.length > most ? ` and ${whole(items.length - most)} more` : '';
  return items.slice(0, most).join(separator) + more;
}
