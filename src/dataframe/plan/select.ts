// Builds SELECT lists, which every other operation is made of.
import { AnalysisError } from '../analysis-error.js';
import { backticked } from '../data-type.js';
import { nameOf } from '../columns/expression.js';
import type { Expression } from '../columns/expression.js';
import type { DataType } from '../data-type.js';
import type { Value } from '../dialect.js';
import { withKeys } from './relation.js';
import type { Field, NewField, Relation } from './relation.js';
import { render, renderTyped, typeOf } from './render.js';
import type { Entry, Scope } from './scope.js';

/** One column of a SELECT list. */
export interface Item extends Omit<NewField, 'type'> {
  sql: string;
  /** The engine is asked for it, if absent. */
  type?: DataType;
  /** The input column that it passes on unchanged. */
  source?: Field;
  /** For a function that gives rows: it writes the next `columns` items together. */
  generator?: { name: string; input: Value; columns: number };
}

const GENERATORS = ['explode', 'explode_outer', 'posexplode'];

export function passOn({ field, sql }: Entry, changes?: Partial<Item>): Item {
  return { ...field, sql, source: field, ...changes };
}

export async function itemsOf(expressions: Expression[], scope: Scope): Promise<Item[]> {
  const items = (await Promise.all(expressions.map((expression) => itemsOfOne(expression, scope)))).flat();
  if (items.filter((item) => item.generator).length > 1) {
    throw new AnalysisError('One select can explode only one column. Explode the other in a further select.');
  }
  return items;
}

async function itemsOfOne(expression: Expression, scope: Scope): Promise<Item[]> {
  const inner = expression.kind === 'alias' ? expression.of : expression;
  const aliases = expression.kind === 'alias' ? expression.names : undefined;
  if (inner.kind === 'call' && GENERATORS.includes(inner.name))
    return generated(inner.name, inner.args[0], aliases, scope);
  if (inner.kind === 'column') {
    const all = scope.star(inner.name, inner.owner);
    if (all?.length === 0) return structFields({ ...inner, name: inner.name.slice(0, -2) }, scope);
    if (all) return all.map((entry) => passOn(entry, { hidden: undefined }));
    const { entry, path } = scope.find(inner.name, inner.owner);
    const renamed = aliases && { name: aliases[0], history: undefined, qualifier: undefined };
    if (path.length === 0) return [passOn(entry, { hidden: undefined, ...renamed })];
    return [{ name: aliases?.[0] ?? path.at(-1)!, sql: (await render(inner, scope)).sql }];
  }
  // Only the engine knows the type for sure, even of a literal.
  return [{ name: nameOf(expression), sql: (await render(inner, scope)).sql }];
}

async function structFields(column: Expression & { kind: 'column' }, scope: Scope): Promise<Item[]> {
  const type = await typeOf((await render(column, scope)).sql, scope);
  if (typeof type !== 'object' || !('fields' in type))
    throw new AnalysisError(`"${column.name}" is no struct or alias, so it has no *.`);
  return itemsOf(
    type.fields.map(({ name }) => ({ ...column, name: `${column.name}.${backticked(name)}` })),
    scope,
  );
}

async function generated(
  name: string,
  of: Expression,
  aliases: string[] | undefined,
  scope: Scope,
): Promise<Item[]> {
  const input = await renderTyped(of, scope);
  const type = input.type ?? (await typeOf(input.sql, scope));
  const usual = [
    ...(name === 'posexplode' ? ['pos'] : []),
    ...(typeof type === 'object' && 'key' in type ? ['key', 'value'] : ['col']),
  ];
  if (aliases && aliases.length !== usual.length) {
    throw new AnalysisError(`This ${name} gives the columns ${usual.join(' and ')}. Give a name for each.`);
  }
  const generator = { name, input, columns: usual.length };
  return (aliases ?? usual).map((alias, index) => ({
    name: alias,
    sql: '',
    generator: index === 0 ? generator : undefined,
  }));
}

/** `rest` is the query from FROM on, given the scope's sources. */
export async function select(
  scope: Scope,
  items: Item[],
  rest = ([source]: string[]) => source,
  distinct = false,
): Promise<Relation> {
  const { engine } = scope;
  const { quote } = engine.dialect;
  if (items.every((item) => item.hidden)) throw new AnalysisError('A DataFrame needs at least one column.');
  const keyed = withKeys(items);
  const list = keyed.flatMap(({ sql, key, generator }, index) => {
    if (!generator) return sql ? [`${sql} AS ${quote(key)}`] : [];
    const names = keyed.slice(index, index + generator.columns).map((item) => quote(item.key));
    return [engine.dialect.generate(generator.name, generator.input, names)];
  });
  const query = (sources: string[]): string =>
    `SELECT ${distinct ? 'DISTINCT ' : ''}${list.join(', ')} FROM ${rest(sources)}`;
  const described = items.every((item) => item.type) ? [] : await engine.describe(query(scope.emptySources));
  const fields = keyed.map(({ name, key, type, qualifier, history, hidden }, index) => {
    return { name, key, type: type ?? described[index].type, qualifier, history, hidden };
  });
  return { sql: query(scope.sources), fields };
}

/** Like `select`, for a query that keeps its input's rows in their order. */
export async function selectInOrder(
  scope: Scope,
  items: Item[],
  rest?: (sources: string[]) => string,
): Promise<Relation> {
  const result = await select(scope, items, rest);
  const order = scope.relations[0].order?.map(({ key, direction }) => ({
    key: result.fields[items.findIndex((item) => item.source?.key === key)]?.key,
    direction,
  }));
  return { ...result, order: order?.every(({ key }) => key) ? order : undefined };
}
