// Spark's conversions without ANSI mode: what does not convert is null, and fractions are cut off.
import { DURATION, formatType, isDecimal, isFloating, isInteger, isNumeric, isTime } from '../data-type.js';
import type { DataType } from '../data-type.js';
import type { Value } from '../dialect.js';
import { typeName } from './syntax.js';

export function cast({ sql, type: from }: Value, to: DataType): string {
  if (from && formatType(from) === formatType(to)) return sql;
  const plain = (input: string): string => `TRY_CAST(${input} AS ${typeName(to)})`;
  if (typeof to === 'object' && 'element' in to && typeof from === 'object' && 'element' in from) {
    return `list_transform(${sql}, lambda item: ${cast({ sql: 'item', type: from.element }, to.element)})`;
  }
  if (to === 'string') return toText(sql, from);
  if (from === 'string' && isInteger(to))
    return plain(String.raw`regexp_extract(${sql}, '^\s*([+-]?\d+)(\.\d*)?\s*$', 1)`);
  if (isTime(from) && isNumeric(to)) return plain(isInteger(to) ? `floor(epoch(${sql}))` : `epoch(${sql})`);
  if (from === DURATION && isNumeric(to)) return cast({ sql: `epoch(${sql})`, type: 'double' }, to);
  if (isNumeric(from) && to === 'timestamp') return `to_timestamp(${sql})`;
  if (isFloating(from) && isInteger(to)) {
    const limit = 2n ** (to === 'bigint' ? 63n : 31n);
    const clamped = `CASE WHEN isnan(${sql}) THEN 0 WHEN ${sql} >= ${limit} THEN ${limit - 1n} WHEN ${sql} <= -${limit} THEN -${limit}`;
    return plain(`${clamped} ELSE CAST(trunc(${sql}) AS BIGINT) END`);
  }
  if (from === 'string' && to === 'boolean') return plain(`trim(${sql})`);
  return plain(isDecimal(from) && isInteger(to) ? `trunc(${sql})` : sql);
}

function toText(sql: string, from: DataType | undefined): string {
  if (from === 'timestamp') return `CAST(CAST(${sql} AS TIMESTAMP) AS VARCHAR)`;
  if (from === 'binary') return `decode(${sql})`;
  const text = `CAST(${sql} AS VARCHAR)`;
  return isFloating(from)
    ? `replace(replace(replace(${text}, '-nan', 'nan'), 'nan', 'NaN'), 'inf', 'Infinity')`
    : text;
}

export function asType(value: Value, type: DataType): Value {
  return { ...value, sql: cast(value, type), type };
}

/** For arithmetic, text is read as a double. */
export function asNumber(value: Value): Value {
  return value.type === 'string' ? asType(value, 'double') : value;
}

/** For a comparison, text is read as the type of the other side. */
export function comparable(left: Value, right: Value): [Value, Value] {
  const like = (value: Value, { type }: Value): Value =>
    value.type === 'string' && typeof type === 'string'
      ? asType(value, isDecimal(type) ? 'double' : type)
      : value;
  return [like(left, right), like(right, left)];
}

/** Where text and other simple values meet in one column, all become text. */
export function unify(values: Value[]): string[] {
  const hasText = values.some((value) => value.type === 'string');
  return values.map((value) =>
    hasText && typeof value.type === 'string' ? cast(value, 'string') : value.sql,
  );
}
