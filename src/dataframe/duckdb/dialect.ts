import { AnalysisError, UnknownColumnError } from '../analysis-error.js';
import { INFIX } from '../columns/expression.js';
import { DURATION, formatType, isInteger } from '../data-type.js';
import type { DataType } from '../data-type.js';
import type { Dialect, Value } from '../dialect.js';
import { AGGREGATES, plainCall } from './aggregate-functions.js';
import { asNumber, asType, cast, comparable, unify } from './casts.js';
import { asInteger, SCALARS } from './scalar-functions.js';
import type { Translation } from './scalar-functions.js';
import { quote, text, typeName } from './syntax.js';

const CONVERSIONS: Record<string, (value: Value) => Value> = {
  s: (value) => asType(value, 'string'),
  d: (value) => asType(value, 'date'),
  t: (value) => asType(value, 'timestamp'),
  n: asNumber,
  i: asInteger,
};

function scalar(name: string, [takes, template, returns]: Translation, given: Value[]): string {
  const args = given.map((value, index) => CONVERSIONS[takes[index]]?.(value) ?? value);
  let sql: string;
  if (typeof template === 'function') sql = template(...args);
  else if (template === undefined) sql = plainCall(name, args, {});
  else if (arity(template) === args.length)
    sql = template.replace(/\$(\d)/g, (_, place) => args[place - 1].sql);
  else
    throw new AnalysisError(
      `${name} takes ${arity(template)} arguments on worker threads, not ${args.length}.`,
    );
  return returns ? `CAST(${sql} AS ${typeName(returns)})` : sql;
}

export function arity(template: string): number {
  return Math.max(0, ...Array.from(template.matchAll(/\$(\d)/g), (match) => Number(match[1])));
}

function infix(operator: string, left: Value, right: Value): string {
  if (operator === 'and' || operator === 'or') return `(${left.sql} ${operator.toUpperCase()} ${right.sql})`;
  if (operator.endsWith('like')) {
    const [value, pattern] = [cast(left, 'string'), cast(right, 'string')];
    return operator === 'rlike'
      ? `regexp_matches(${value}, ${pattern})`
      : `(${value} ${operator} ${pattern} ESCAPE '\\')`;
  }
  if (/[<=>]/.test(operator)) {
    const [a, b] = comparable(left, right);
    return `(${a.sql} ${operator === '<=>' ? 'IS NOT DISTINCT FROM' : operator} ${b.sql})`;
  }
  const operand = (value: Value, other: Value): string =>
    (other.type === 'date' && isInteger(value.type) ? asInteger(value) : asNumber(value)).sql;
  const sql = `(${operand(left, right)} ${operator === 'div' ? '//' : operator} ${operand(right, left)})`;
  if (left.type === 'date' && right.type === 'date') return `to_days(${sql})`;
  return left.type === 'date' && right.type === DURATION ? `CAST(${sql} AS DATE)` : sql;
}

function fieldOf(container: Value, fields: { name: string }[], key: Value): string {
  const wanted = String(key.literal);
  const field = fields.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!field)
    throw new UnknownColumnError(
      wanted,
      fields.map(({ name }) => name),
    );
  return `struct_extract(${container.sql}, ${text(field.name)})`;
}

function notAContainer(type: DataType | undefined): AnalysisError {
  return new AnalysisError(
    `A value of type ${formatType(type ?? 'void')} has no items. For text, use split(…) first.`,
  );
}

export const duckDialect: Dialect = {
  needsTypes: true,
  quote,
  text,
  typeName,
  cast,
  unify,

  call(name, args, options = {}) {
    if (INFIX.has(name)) return infix(name, args[0], args[1]);
    if (name === 'in') {
      const [value, ...candidates] = /^(date|timestamp)/.test(String(args[0].type))
        ? args.map(({ sql }) => sql)
        : unify(args);
      return `(${value} IN (${candidates.join(', ')}))`;
    }
    const translation = SCALARS.get(name);
    if (translation) return scalar(name, translation, args);
    return AGGREGATES.get(name)?.(args, options) ?? plainCall(name, args, options);
  },

  item(container, key) {
    const { type, sql } = container;
    if (typeof type !== 'object') throw notAContainer(type);
    if ('fields' in type) return fieldOf(container, type.fields, key);
    return 'key' in type
      ? `(${sql})[${key.sql}]`
      : `(${sql})[CASE WHEN ${key.sql} >= 0 THEN ${key.sql} + 1 END]`;
  },

  struct: (fields) => `struct_pack(${fields.map(([name, sql]) => `${quote(name)} := ${sql}`).join(', ')})`,

  transform: (array, variable, body) => `list_transform(${array}, lambda ${variable}: ${body})`,

  generate(name, { sql, type }, names) {
    if (typeof type !== 'object' || 'fields' in type) throw notAContainer(type);
    const lists = 'key' in type ? [`map_keys(${sql})`, `map_values(${sql})`] : [sql];
    if (name === 'posexplode') lists.unshift(`CAST(range(len(${lists[0]})) AS INT[])`);
    const explode = name === 'posexplode' ? 'explode' : name;
    // DuckDB walks the lists of one select side by side.
    return lists
      .map((list, index) => `${duckDialect.call(explode, [{ sql: list }])} AS ${names[index]}`)
      .join(', ');
  },
};
