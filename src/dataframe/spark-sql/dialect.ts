import { INFIX } from '../columns/expression.js';
import { backticked, formatType } from '../data-type.js';
import type { TypedName } from '../data-type.js';
import { direction } from '../dialect.js';
import type { Dialect, Generated, Value } from '../dialect.js';

let variables = 0;

async function argumentSql({ sql, lambda }: Value): Promise<string> {
  if (!lambda) return sql;
  const names = lambda.parameters.map(() => `flintlab_v${++variables}`);
  return `${names.length > 1 ? `(${names.join(', ')})` : names[0]} -> ${(await lambda.apply(...names.map((name) => ({ sql: name })))).sql}`;
}

export async function generatorOfText(
  sql: string,
  describe: (sql: string) => Promise<TypedName[]>,
): Promise<Generated> {
  return {
    columns: await describe(sql),
    items: (names) => `${sql} AS ${names.length > 1 ? `(${names.join(', ')})` : names[0]}`,
  };
}

/** Spark needs no translation: the expressions are its own. */
export const sparkDialect: Dialect = {
  needsTypes: false,
  quote: backticked,
  text: (value) => `'${value.replace(/[\\']/g, '\\$&')}'`,
  typeName: (type) => formatType(type, backticked),
  typedLiteral: (literal, { sql, type }) => ({ sql: `(${sql})`, type, literal }),
  async call(name, values, { distinct, filter, ignoreNulls, within, over = '' } = {}) {
    const args = await Promise.all(values.map(argumentSql));
    if (name.endsWith('like') && args.length > 2)
      return { sql: `(${args[0]} ${name} ${args[1]} ESCAPE ${args[2]})` };
    if (INFIX.has(name)) return { sql: `(${args.join(` ${name} `)})` };
    if (name === 'in') return { sql: `(${args[0]} IN (${args.slice(1).join(', ')}))` };
    if (name === 'between') return { sql: `(${args[0]} BETWEEN ${args[1]} AND ${args[2]})` };
    if (name === 'not' || name === '~') return { sql: `(${name} ${args[0]})` };
    if (/^timestamp(add|diff)$/.test(name) && /^\w+$/.test(String(values[0].literal)))
      args[0] = String(values[0].literal);
    const clauses = [
      within && ` WITHIN GROUP (ORDER BY ${sparkDialect.orderBy(within)})`,
      filter && ` FILTER (WHERE ${filter})`,
      ignoreNulls && ' IGNORE NULLS',
      over,
    ];
    const spelled = /^\w+$/.test(name) ? name : backticked(name);
    return {
      sql: `${spelled}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})${clauses.filter(Boolean).join('')}`,
    };
  },
  cast: (value, type, isTry) => `${isTry ? 'TRY_' : ''}CAST(${value.sql} AS ${sparkDialect.typeName(type)})`,
  item: (container, key) => ({ sql: `(${container.sql})[${key.sql}]` }),
  struct: (fields) =>
    `named_struct(${fields.map(([name, sql]) => `${sparkDialect.text(name)}, ${sql}`).join(', ')})`,
  transform: (array, variable, body) => `transform(${array}, ${variable} -> ${body})`,
  async generate(name, args, isOuter, describe) {
    const { sql } = await sparkDialect.call(
      isOuter && /(explode|inline)$/.test(name) ? `${name}_outer` : name,
      args,
    );
    return generatorOfText(sql, describe);
  },
  unify: (values) => values.map(({ sql }) => ({ sql })),
  orderBy: (keys) => keys.map((key) => `${key.sql} ${direction(key)}`).join(', '),
};
