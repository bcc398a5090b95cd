// Finds column types from all the values, so that a late fraction or a first null misleads nobody.
import { formatType } from '../data-type.js';
import type { DataType, TypedName } from '../data-type.js';
import type { Row } from './wire.js';

/** The type of null, which fits any other. */
const UNKNOWN = 'void';
/** A bigint that a double would round. */
const LARGE = 'large';
const WIDER: Record<string, string[]> = {
  double: ['bigint'],
  [LARGE]: ['bigint'],
  'decimal(38,0)': ['bigint', LARGE],
};

/** Stands among rows to say which columns there are, even if no row follows. */
export class ColumnNames {
  constructor(readonly names: string[]) {}
}

/** An item that is no object or array is a row of one column. */
export function asRow(item: unknown): Row {
  const isRow =
    typeof item === 'object' &&
    item !== null &&
    !(item instanceof Date || item instanceof Map || ArrayBuffer.isView(item));
  return isRow ? item : [item];
}

function typeOf(value: unknown, column: string): DataType {
  if (value === null || value === undefined) return UNKNOWN;
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'bigint' : 'double';
  if (typeof value === 'bigint') {
    return Number.isSafeInteger(Number(value))
      ? 'bigint'
      : BigInt.asIntN(64, value) === value
        ? LARGE
        : 'decimal(38,0)';
  }
  if (typeof value !== 'object')
    throw new TypeError(`The column "${column}" holds a ${typeof value}. A row can hold only data.`);
  if (value instanceof Date) return 'timestamp';
  if (value instanceof Uint8Array) return 'binary';
  const typeOfAll = (items: Iterable<unknown>): DataType => {
    let type: DataType = UNKNOWN;
    for (const item of items) type = merge(type, typeOf(item, column), column);
    return type;
  };
  if (value instanceof Map) return { key: typeOfAll(value.keys()), value: typeOfAll(value.values()) };
  if (Symbol.iterator in value) return { element: typeOfAll(value as Iterable<unknown>) };
  return {
    fields: Object.entries(value).map(([name, member]) => ({
      name,
      type: typeOf(member, `${column}.${name}`),
    })),
  };
}

function merge(a: DataType, b: DataType, column: string): DataType {
  if (a === b || b === UNKNOWN) return a;
  if (a === UNKNOWN) return b;
  if (typeof a === 'string' && typeof b === 'string') {
    if (WIDER[a]?.includes(b)) return a;
    if (WIDER[b]?.includes(a)) return b;
  } else if (typeof a === 'object' && typeof b === 'object') {
    if ('element' in a && 'element' in b) return { element: merge(a.element, b.element, column) };
    if ('key' in a && 'key' in b)
      return { key: merge(a.key, b.key, column), value: merge(a.value, b.value, column) };
    if ('fields' in a && 'fields' in b) return { fields: mergeColumns([a.fields, b.fields]) };
  }
  const [one, other] = [a, b].map((type) => formatType(settled(type)));
  throw new TypeError(
    `The column "${column}" holds both ${one} and ${other}. Convert its values to one type, or give a schema.`,
  );
}

class Columns {
  private readonly types = new Map<string, DataType>();

  add(name: string, type: DataType): void {
    const known = this.types.get(name);
    if (known !== type) this.types.set(name, merge(known ?? UNKNOWN, type, name));
  }

  list(): TypedName[] {
    return Array.from(this.types, ([name, type]) => ({ name, type }));
  }
}

function mergeColumns(lists: TypedName[][]): TypedName[] {
  const columns = new Columns();
  for (const { name, type } of lists.flat()) columns.add(name, type);
  return columns.list();
}

/** The columns of some of the rows, to be put together by `settleColumns`. */
export function columnsOf(items: Iterable<unknown>): TypedName[] {
  const columns = new Columns();
  for (const item of items) {
    const row = asRow(item);
    if (item instanceof ColumnNames) for (const name of item.names) columns.add(name, UNKNOWN);
    else if (row !== item) columns.add('value', typeOf(item, 'value'));
    else if (Array.isArray(row))
      row.forEach((value, index) => columns.add(`_${index + 1}`, typeOf(value, `_${index + 1}`)));
    else for (const name of Object.keys(row)) columns.add(name, typeOf(row[name], name));
  }
  return columns.list();
}

function settled(type: DataType): DataType {
  if (typeof type === 'string') return type === UNKNOWN ? 'string' : type === LARGE ? 'bigint' : type;
  if ('element' in type) return { element: settled(type.element) };
  if ('key' in type) return { key: settled(type.key), value: settled(type.value) };
  // SQL has no struct without fields.
  if (type.fields.length === 0) return { key: 'string', value: 'string' };
  return { fields: type.fields.map((field) => ({ ...field, type: settled(field.type) })) };
}

export function settleColumns(lists: TypedName[][]): TypedName[] {
  return mergeColumns(lists).map((column) => ({ ...column, type: settled(column.type) }));
}
