// Turns expression trees into SQL for one engine.
import { AnalysisError } from '../analysis-error.js';
import { literal, nameOf, sortKey } from '../columns/expression.js';
import type { Call, Expression, WindowDefinition } from '../columns/expression.js';
import type { DataType } from '../data-type.js';
import { literalValue } from '../dialect.js';
import type { Value } from '../dialect.js';
import type { Scope } from './scope.js';

export async function render(expression: Expression, scope: Scope): Promise<Value> {
  const { dialect } = scope.engine;
  switch (expression.kind) {
    case 'column': {
      const { entry, path } = scope.find(expression.name, expression.owner);
      let value: Value = { sql: entry.sql, type: entry.field.type };
      for (const name of path)
        value = { sql: dialect.item(await withType(value, scope), literalValue(name, dialect)) };
      return value;
    }
    case 'literal':
      return literalValue(expression.value, dialect);
    case 'alias':
    case 'sort':
      return render(expression.of, scope);
    case 'cast':
      return {
        sql: dialect.cast(await renderTyped(expression.of, scope), expression.type),
        type: expression.type,
      };
    case 'item':
      return {
        sql: dialect.item(await renderTyped(expression.of, scope), await render(expression.key, scope)),
      };
    case 'case': {
      const { branches, otherwise = literal(null) } = expression;
      const conditions = await Promise.all(branches.map(([condition]) => render(condition, scope)));
      const results = [...branches.map(([, result]) => result), otherwise];
      const values = dialect.unify(await Promise.all(results.map((result) => renderTyped(result, scope))));
      const whens = conditions.map(({ sql }, index) => `WHEN ${sql} THEN ${values[index]}`);
      return { sql: `CASE ${whens.join(' ')} ELSE ${values.at(-1)} END` };
    }
    case 'call': {
      // As in Spark, `orderBy(sum('n'))` after an aggregation means the column that it made.
      const isAggregate =
        scope.looksBack && !expression.over && /^(count|sum|avg|min|max)$/.test(expression.name);
      const [made] = isAggregate ? scope.named(nameOf(expression)) : [];
      return made ? { sql: made.sql, type: made.field.type } : { sql: await renderCall(expression, scope) };
    }
  }
}

export async function renderTyped(expression: Expression, scope: Scope): Promise<Value> {
  return withType(await render(expression, scope), scope);
}

async function withType(value: Value, scope: Scope): Promise<Value> {
  if (value.type || value.literal === null || !scope.engine.dialect.needsTypes) return value;
  // An expression that is wrong gets its error from the whole query.
  return { ...value, type: await typeOf(value.sql, scope).catch(() => undefined) };
}

export async function typeOf(sql: string, scope: Scope): Promise<DataType> {
  return (await scope.engine.describe(`SELECT ${sql} FROM ${scope.emptySources.join(', ')}`))[0].type;
}

async function renderCall({ name, args, distinct, over }: Call, scope: Scope): Promise<string> {
  const { dialect } = scope.engine;
  const isStar = (argument: Expression): boolean => argument.kind === 'column' && argument.name === '*';
  const all = args.flatMap((argument): Expression[] => {
    if (!isStar(argument)) return [argument];
    return name === 'count' && !distinct
      ? [literal(1)]
      : scope.visible.map(({ field }) => ({ kind: 'column', name: field.key }));
  });
  const values = await Promise.all(all.map((argument) => renderTyped(argument, scope)));
  if (name === 'struct') {
    const isNamed = (argument: Expression): boolean =>
      argument.kind === 'alias' || argument.kind === 'column';
    return dialect.struct(
      all.map((argument, at) => [isNamed(argument) ? nameOf(argument) : `col${at + 1}`, values[at].sql]),
    );
  }
  const order = scope.relations[0].order
    ?.map(({ key, direction }) => `t.${dialect.quote(key)} ${direction}`)
    .join(', ');
  return dialect.call(name, values, {
    distinct,
    order,
    over: over && ` OVER (${await renderWindow(over, scope)})`,
  });
}

export async function renderSortKey(
  expression: Expression,
  scope: Scope,
): Promise<{ sql: string; direction: string }> {
  const { descending, nullsFirst } = expression.kind === 'sort' ? expression : sortKey(expression);
  const { sql, literal } = await render(expression, scope);
  // A bare number would be read as a column's position.
  const key = literal === undefined ? sql : `(${sql} IS NULL)`;
  return { sql: key, direction: `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` };
}

async function renderWindow(
  { partitionBy, orderBy, frame }: WindowDefinition,
  scope: Scope,
): Promise<string> {
  const groups = await Promise.all(partitionBy.map((key) => render(key, scope)));
  const keys = await Promise.all(orderBy.map((key) => renderSortKey(key, scope)));
  const clauses = [
    groups.length > 0 && `PARTITION BY ${groups.map(({ sql }) => sql).join(', ')}`,
    keys.length > 0 && `ORDER BY ${keys.map(({ sql, direction }) => `${sql} ${direction}`).join(', ')}`,
    frame && `${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`,
  ];
  return clauses.filter(Boolean).join(' ');
}

function bound(offset: number): string {
  if (Number.isNaN(offset)) throw new AnalysisError('A window frame needs numbers as its bounds.');
  if (offset === 0) return 'CURRENT ROW';
  return `${Math.abs(offset) >= Number.MAX_SAFE_INTEGER ? 'UNBOUNDED' : Math.abs(offset)} ${offset < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
}
