import type { DataType } from './data-type.js';

/** A piece of SQL, with what is known about its value. */
export interface Value {
  sql: string;
  type?: DataType;
  /** Present if it is a literal. */
  literal?: unknown;
}

export interface CallOptions {
  distinct?: boolean;
  /** ` OVER (…)`, or empty. */
  over?: string;
  /** The input's sort keys, for aggregates that depend on order. */
  order?: string;
}

/** How an engine spells Spark's expressions. */
export interface Dialect {
  /** Whether `call`, `cast` and `item` need the types of their arguments. */
  readonly needsTypes: boolean;
  quote(name: string): string;
  text(value: string): string;
  typeName(type: DataType): string;
  call(name: string, args: Value[], options?: CallOptions): string;
  cast(value: Value, type: DataType): string;
  item(container: Value, key: Value): string;
  struct(fields: [name: string, sql: string][]): string;
  /** An array with `body` applied to each item, which it knows as `variable`. */
  transform(array: string, variable: string, body: string): string;
  /** The select items for a function that gives a row per item. `names` are quoted. */
  generate(name: string, input: Value, names: string[]): string;
  /** Brings values that must have one type, such as the branches of a CASE, to it. */
  unify(values: Value[]): string[];
}

export function literalValue(value: unknown, dialect: Dialect): Value {
  const known = (sql: string, type?: DataType): Value => ({ sql, type, literal: value });
  const cast = (text: string, type: string): Value =>
    known(`CAST(${dialect.text(text)} AS ${dialect.typeName(type)})`, type);
  if (value === null || value === undefined) return known('NULL');
  if (typeof value === 'string') return known(dialect.text(value), 'string');
  if (typeof value === 'boolean') return known(String(value), 'boolean');
  if (typeof value === 'bigint')
    return cast(String(value), BigInt.asIntN(64, value) === value ? 'bigint' : 'decimal(38,0)');
  if (typeof value === 'number') {
    if (Math.abs(value) < 2 ** 31 && Number.isInteger(value))
      return known(value < 0 ? `(${value})` : String(value), 'int');
    return cast(String(value), Number.isSafeInteger(value) ? 'bigint' : 'double');
  }
  if (value instanceof Date) return cast(value.toISOString(), 'timestamp');
  throw new TypeError(
    'A literal is text, a number, a boolean, a Date, null or an array. For an object, use struct(…).',
  );
}
