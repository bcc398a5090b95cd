// Sorts the values of any attribute into a few colours: the commonest values, or for many numbers, ranges.
import type { LogBlock } from '../../log/block.js';
import { codeByEvent, type AttributeName, type CodedAttribute, type PlainValue } from '../attributes.js';

const NAMED_COLOURS = 11;
const RANGES = 6;

export interface DotColour {
  label: string;
  /** 'other' gathers the rare values, and 'none' the events that lack the attribute. */
  kind: 'value' | 'range' | 'other' | 'none';
}

/** Its colours are those of `values`, or of the ranges that start at `bounds`; then 'other' and 'none'. */
export interface Colouring {
  /** The activity, if left out. */
  attribute?: AttributeName;
  values: PlainValue[];
  bounds: number[];
  colours: DotColour[];
}

function valuesOf(block: LogBlock, attribute?: AttributeName): CodedAttribute {
  return attribute ? codeByEvent(block, attribute) : { values: block.activityNames, codes: block.activities };
}

export function countValues(blocks: Iterable<LogBlock>, attribute?: AttributeName): Map<PlainValue, number> {
  const counts = new Map<PlainValue, number>();
  for (const block of blocks) {
    const { values, codes } = valuesOf(block, attribute);
    const ofBlock = new Int32Array(values.length);
    for (let event = 0; event < codes.length; event++) if (codes[event] >= 0) ofBlock[codes[event]]++;
    ofBlock.forEach(
      (count, code) => count && counts.set(values[code], (counts.get(values[code]) ?? 0) + count),
    );
  }
  return counts;
}

export function chooseColours(parts: Map<PlainValue, number>[], attribute?: AttributeName): Colouring {
  const counts = new Map<PlainValue, number>();
  for (const part of parts)
    for (const [value, count] of part) counts.set(value, (counts.get(value) ?? 0) + count);
  const text = (value: PlainValue): string =>
    attribute?.isDate && typeof value === 'number'
      ? new Date(value).toISOString().slice(0, 16).replace('T', ' ')
      : String(value);
  const rest: DotColour[] = [
    { label: 'other', kind: 'other' },
    { label: 'no value', kind: 'none' },
  ];
  const numbers = [...counts.keys()].filter((value) => typeof value === 'number').sort((a, b) => a - b);
  if (numbers.length > Math.max(NAMED_COLOURS, counts.size / 2)) {
    const ranges = equalRanges(numbers, counts);
    const colours = ranges.map((range): DotColour => ({
      label: [...new Set(range)].map(text).join(' to '),
      kind: 'range',
    }));
    return { attribute, values: [], bounds: ranges.map(([least]) => least), colours: [...colours, ...rest] };
  }
  const values = [...counts.keys()]
    .sort((a, b) => counts.get(b)! - counts.get(a)! || (String(a) < String(b) ? -1 : 1))
    .slice(0, NAMED_COLOURS);
  const colours = values.map((value): DotColour => ({ label: text(value), kind: 'value' }));
  return { attribute, values, bounds: [], colours: [...colours, ...rest] };
}

/** Ranges with about as many events each. */
function equalRanges(sorted: number[], counts: Map<PlainValue, number>): [least: number, greatest: number][] {
  const ranges: [number, number][] = [];
  let left = sorted.reduce((sum, value) => sum + counts.get(value)!, 0);
  let room = 0;
  for (const value of sorted) {
    if (room <= 0) {
      room = left / (RANGES - ranges.length);
      ranges.push([value, value]);
    }
    ranges.at(-1)![1] = value;
    room -= counts.get(value)!;
    left -= counts.get(value)!;
  }
  return ranges;
}

/** By event: its position in `colouring.colours`. */
export function coloursOf(block: LogBlock, { attribute, values, bounds, colours }: Colouring): Int32Array {
  const [other, none] = [colours.length - 2, colours.length - 1];
  const coded = valuesOf(block, attribute);
  const byCode = coded.values.map((value) => {
    const isRanged = bounds.length > 0 && typeof value === 'number';
    const colour = isRanged ? bounds.findLastIndex((least) => least <= value) : values.indexOf(value);
    return colour < 0 ? other : colour;
  });
  return coded.codes.map((code) => (code < 0 ? none : byCode[code]));
}
