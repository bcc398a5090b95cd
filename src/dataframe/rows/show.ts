// Rows and schemas as Spark prints them.
import { isFloating } from '../data-type.js';
import type { DataType, TypedName } from '../data-type.js';
import type { Row } from './wire.js';

const LONG_NAMES: Record<string, string> = {
  int: 'integer',
  bigint: 'long',
  smallint: 'short',
  tinyint: 'byte',
};

function timeText(date: Date, timeZone: string): string {
  // Swedish is the locale whose dates are ISO's.
  const fraction = (date.getUTCMilliseconds() / 1000).toString().slice(1);
  return date.toLocaleString('sv-SE', { timeZone }) + fraction;
}

export function displayText(value: unknown, type: DataType, timeZone: string): string {
  const inner = (part: unknown, partType: DataType): string => displayText(part, partType, timeZone);
  if (value === null) return 'NULL';
  if (typeof type === 'object') {
    if ('element' in type)
      return `[${(value as unknown[]).map((item) => inner(item, type.element)).join(', ')}]`;
    if ('fields' in type)
      return `{${type.fields.map((field) => inner((value as Row)[field.name], field.type)).join(', ')}}`;
    const entries = Array.from(
      value as Map<unknown, unknown>,
      ([key, item]) => `${inner(key, type.key)} -> ${inner(item, type.value)}`,
    );
    return `{${entries.join(', ')}}`;
  }
  if (value instanceof Date) {
    return type === 'date'
      ? value.toISOString().slice(0, 10)
      : timeText(value, type === 'timestamp' ? timeZone : 'UTC');
  }
  if (value instanceof Uint8Array)
    return `[${Buffer.from(value).toString('hex').toUpperCase().replace(/..\B/g, '$& ')}]`;
  return isFloating(type) && Number.isSafeInteger(value) ? `${value}.0` : String(value);
}

/** `width` 0 means no limit. */
export function tableText(rows: Row[], columns: TypedName[], width: number, timeZone: string): string {
  const clip = (text: string): string => {
    // eslint-disable-next-line no-control-regex
    const line = text.replace(/[\x00-\x1f]/g, (character) => JSON.stringify(character).slice(1, -1));
    return width > 0 && line.length > width
      ? width < 4
        ? line.slice(0, width)
        : `${line.slice(0, width - 3)}...`
      : line;
  };
  const cells = [
    columns.map(({ name }) => clip(name)),
    ...rows.map((row) => columns.map(({ name, type }) => clip(displayText(row[name], type, timeZone)))),
  ];
  const widths = columns.map((_, index) =>
    cells.reduce((widest, line) => Math.max(widest, line[index].length), 3),
  );
  const rule = `+${widths.map((columnWidth) => '-'.repeat(columnWidth)).join('+')}+`;
  const [heading, ...body] = cells.map(
    (line) =>
      `|${line.map((cell, index) => (width > 0 ? cell.padStart(widths[index]) : cell.padEnd(widths[index]))).join('|')}|`,
  );
  return [rule, heading, rule, ...body, rule].join('\n');
}

export function schemaText(columns: TypedName[], depth = 0): string {
  const lines = columns.map(({ name, type }) => {
    const start = `${' |   '.repeat(depth)} |-- ${name}: `;
    if (typeof type === 'string') return start + (LONG_NAMES[type] ?? type);
    const kind = 'element' in type ? 'array' : 'key' in type ? 'map' : 'struct';
    const parts =
      'fields' in type
        ? type.fields
        : Object.entries(type).map(([part, inner]) => ({ name: part, type: inner }));
    return `${start}${kind}\n${schemaText(parts, depth + 1)}`;
  });
  return [...(depth === 0 ? ['root'] : []), ...lines].join('\n');
}
