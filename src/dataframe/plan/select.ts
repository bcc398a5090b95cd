// Builds SELECT lists, which every other operation is made of.
import { AnalysisError, Refusal } from '../analysis-error.js';
import { nameOf, nameParts, partsOf } from '../columns/expression.js';
import type { Call, ColumnReference, Expression, SqlText } from '../columns/expression.js';
import { backticked, isStruct } from '../data-type.js';
import type { DataType } from '../data-type.js';
import type { Generated } from '../dialect.js';
import { FUNCTIONS } from '../functions/index.js';
import { generatorOfText } from '../spark-sql/dialect.js';
import { usesReleasedDialect } from '../sql-settings.js';
import { sparkName } from '../sql/column-names.js';
import { isOpaque } from './groups.js';
import { withKeys } from './relation.js';
import type { Field, NewField, Relation } from './relation.js';
import { render, renderAll, starEntries } from './render.js';
import { valueOf } from './scope.js';
import type { Entry, Scope } from './scope.js';
import { goesAsText, renderText, scopeOfText, withoutAlias, withoutName } from './sql-text.js';

/** One column of a SELECT list. */
export interface Item extends Omit<NewField, 'type'> {
  sql: string;
  /** The engine is asked for it, if absent. */
  type?: DataType;
  /** The input column that it passes on unchanged. */
  source?: Field;
  /** For a function that gives rows: it writes this item and the next ones together. */
  generator?: Generated;
}

export function passOn({ field, sql }: Entry, changes?: Partial<Item>): Item {
  return { ...field, sql, source: field, ...changes };
}

export const passAll = (entries: Entry[]): Item[] => entries.map((entry) => passOn(entry));

export const isGenerator = (expression: Expression): expression is Call =>
  expression.kind === 'call' && !expression.udf && FUNCTIONS.get(expression.name)?.kind === 'generator';

/** In SQL, an item may use the aliases of those before it. */
export async function itemsOf(expressions: Expression[], scope: Scope): Promise<Item[]> {
  const scopeOf = (at: number): Scope =>
    scope.context ? scope.with({ aliases: aliasesOf(expressions.slice(0, at)) }) : scope;
  const items = (
    await Promise.all(expressions.map((expression, at) => itemsOfOne(expression, scopeOf(at))))
  ).flat();
  const generators = items.filter((item) => item.generator).length;
  const remedy = 'Explode in a select of its own, or use LATERAL VIEW.';
  if (scope.engine.dialect.needsTypes) {
    if (generators > 1) throw new Refusal('Exploding more than one column in a select', remedy);
    // DuckDB would compute the window before the rows multiply, and Spark does after.
    if (generators > 0 && items.some(({ sql }) => sql.includes(' OVER (')))
      throw new Refusal('Exploding beside a window function', remedy);
  }
  return items;
}

export function aliasesOf(expressions: Expression[]): Scope['aliases'] {
  return expressions.flatMap((item) =>
    item.kind === 'alias' && !isGenerator(item.of) ? [{ name: item.names[0], of: item.of }] : [],
  );
}

async function itemsOfOne(
  expression: Expression,
  scope: Scope,
  aliases?: string[],
  isText = Boolean(scope.context),
): Promise<Item[]> {
  if (expression.kind === 'alias')
    return itemsOfOne(expression.of, scope, aliases ?? expression.names, isText);
  if (expression.kind === 'sql' && expression.of && !goesAsText(expression, scope)) {
    return itemsOfOne(
      expression.of,
      scopeOfText(expression, scope),
      aliases,
      !usesReleasedDialect(scope.engine.context.settings),
    );
  }
  if (isGenerator(expression)) return generated(expression, aliases, scope);
  const written = expression.kind === 'sql' && withoutName(expression);
  if (written && isGenerator(written)) {
    const generator = await generatorOfText(await renderText(expression, scope), (sql) =>
      scope.describe(sql),
    );
    return generatedItems(
      written.name,
      generator,
      aliases ?? (expression.of?.kind === 'alias' ? expression.of.names : undefined),
    );
  }
  if (expression.kind === 'column' && scope.star(expression.name)) return starItems(expression, scope);

  const { sql, type } = await render(expression, scope);
  const found = expression.kind === 'column' ? scope.lookUp(expression.name, expression.owner) : undefined;
  if (found?.path.length === 0) {
    const written = scope.context && nameParts((expression as ColumnReference).name).at(-1);
    const renamed = aliases && { name: aliases[0], history: undefined, qualifier: undefined };
    return [
      passOn(found.entry, {
        sql,
        type,
        hidden: undefined,
        name: written || found.entry.field.name,
        ...renamed,
      }),
    ];
  }
  const name =
    aliases?.[0] ??
    found?.path.at(-1) ??
    (expression.kind === 'sql'
      ? await nameOfText(expression, scope)
      : isText
        ? await sparkName(expression, scope)
        : nameOf(expression));
  // Only the engine can tell whether what we do not know may stand beside the other items.
  const isSure =
    !scope.groups && [...partsOf(expression)].some((part) => isOpaque(part, scope)) ? false : Boolean(type);
  return [
    {
      name,
      sql: type === 'void' && scope.engine.dialect.needsTypes ? `CAST(${sql} AS VARCHAR)` : sql,
      type: isSure ? type : undefined,
    },
  ];
}

async function nameOfText(expression: SqlText, scope: Scope): Promise<string> {
  if (expression.of?.kind === 'alias') return expression.of.names[0];
  const input = scope.with({ groups: undefined });
  const text = (await renderText(expression, input)) + expression.text.slice(withoutAlias(expression).length);
  return (
    await input.describe(`${text}\n`).catch(async () => [{ name: await sparkName(expression, scope) }])
  )[0].name;
}

async function starItems(star: ColumnReference, scope: Scope): Promise<Item[]> {
  const all = starEntries(star, scope)!;
  if (all.length === 0 && star.name !== '*')
    return structFields({ ...star, name: star.name.slice(0, -2) }, scope);
  return all.map((entry) => {
    const { sql } = (scope.groups ? scope.groups.keyFor(valueOf(entry)) : entry) ?? {};
    if (!sql)
      throw new AnalysisError(
        `The column "${entry.field.name}" is neither grouped by nor inside an aggregate, so * cannot be used.`,
      );
    return passOn(entry, { sql, hidden: undefined });
  });
}

async function structFields(struct: ColumnReference, scope: Scope): Promise<Item[]> {
  const value = await render(struct, scope);
  const type = value.type ?? (await scope.describe(value.sql))[0].type;
  if (!isStruct(type)) throw new AnalysisError(`"${struct.name}" is no struct or alias, so it has no *.`);
  return itemsOf(
    type.fields.map(({ name }) => ({ ...struct, name: `${struct.name}.${backticked(name)}` })),
    scope,
  );
}

export async function generated(
  { name, args }: Call,
  aliases: string[] | undefined,
  scope: Scope,
  isOuter = false,
): Promise<Item[]> {
  const generator = await scope.engine.dialect.generate(name, await renderAll(args, scope), isOuter, (sql) =>
    scope.describe(sql),
  );
  return generatedItems(name, generator, aliases);
}

function generatedItems(name: string, generator: Generated, aliases?: string[]): Item[] {
  const { columns } = generator;
  if (aliases && aliases.length !== columns.length) {
    throw new AnalysisError(
      `This ${name} gives the columns ${columns.map((one) => one.name).join(' and ')}. Give a name for each.`,
    );
  }
  return columns.map((one, at) => ({
    name: aliases?.[at] ?? one.name,
    type: one.type,
    sql: '',
    generator: at === 0 ? generator : undefined,
  }));
}

/** `rest` is the query from FROM on, given the scope's sources. */
export async function select(
  scope: Scope,
  items: Item[],
  rest = ([source]: string[]) => source,
  distinct = false,
): Promise<Relation> {
  const { quote } = scope.engine.dialect;
  if (items.every((item) => item.hidden)) throw new AnalysisError('A DataFrame needs at least one column.');
  const keyed = withKeys(items);
  const list = keyed
    .flatMap(({ sql, key, generator }, index) => {
      if (!generator) return sql ? [`${sql} AS ${quote(key)}`] : [];
      return [
        generator.items(keyed.slice(index, index + generator.columns.length).map((item) => quote(item.key))),
      ];
    })
    .join(', ');
  const { real, empty } = await scope.sources();
  const described = items.every((item) => item.type) ? [] : await scope.describe(list, rest(empty));
  const fields = keyed.map(({ name, key, type, qualifier, history, hidden }, index) => {
    return { name, key, type: type ?? described[index].type, qualifier, history, hidden };
  });
  return {
    sql: `SELECT ${distinct ? 'DISTINCT ' : ''}${list} FROM ${rest(real)}`,
    fields,
    context: scope.context,
  };
}

/** Like `select`, for a query that keeps its input's rows in their order. */
export async function selectInOrder(
  scope: Scope,
  items: Item[],
  rest?: (sources: string[]) => string,
): Promise<Relation> {
  const result = await select(scope, items, rest);
  const order = scope.relations[0].order?.map((sorted) => ({
    ...sorted,
    key: result.fields[items.findIndex((item) => item.source?.key === sorted.key)]?.key,
  }));
  return { ...result, order: !scope.groups && order?.every(({ key }) => key) ? order : undefined };
}
