import { INFIX } from '../columns/expression.js';
import { backticked, formatType } from '../data-type.js';
import type { Dialect } from '../dialect.js';

/** Spark needs no translation: the expressions are its own. */
export const sparkDialect: Dialect = {
  needsTypes: false,
  quote: backticked,
  text: (value) => `'${value.replace(/[\\']/g, '\\$&')}'`,
  typeName: (type) => formatType(type, backticked),
  call(name, values, { distinct, over = '' } = {}) {
    const args = values.map((value) => value.sql);
    if (INFIX.has(name)) return `(${args.join(` ${name} `)})`;
    if (name === 'in') return `(${args[0]} IN (${args.slice(1).join(', ')}))`;
    if (name === 'not') return `(NOT ${args[0]})`;
    return `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})${over}`;
  },
  cast: (value, type) => `CAST(${value.sql} AS ${sparkDialect.typeName(type)})`,
  item: (container, key) => `(${container.sql})[${key.sql}]`,
  struct: (fields) =>
    `named_struct(${fields.map(([name, sql]) => `${sparkDialect.text(name)}, ${sql}`).join(', ')})`,
  transform: (array, variable, body) => `transform(${array}, ${variable} -> ${body})`,
  generate: (name, input, names) => `${name}(${input.sql}) AS (${names.join(', ')})`,
  unify: (values) => values.map((value) => value.sql),
};
