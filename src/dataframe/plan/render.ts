// Resolves expression trees in a scope, and turns them into SQL for its engine.
import { AnalysisError, Refusal } from '../analysis-error.js';
import { catalogOf } from '../catalog.js';
import { call, column, literal, nameOf, nameParts, partsOf, sortKey } from '../columns/expression.js';
import type {
  Call,
  ColumnReference,
  Expression,
  FrameBound,
  WindowDefinition,
} from '../columns/expression.js';
import { backticked, formatType, isMonths, isNumeric, parseType } from '../data-type.js';
import { literalValue } from '../dialect.js';
import type { CallOptions, SortKey, Value } from '../dialect.js';
import { CAST_FUNCTIONS, FUNCTIONS, isLeftOut } from '../functions/index.js';
import { planQuery } from '../sql/plan-query.js';
import { isAggregate } from './groups.js';
import { Scope, valueOf } from './scope.js';
import type { Entry } from './scope.js';
import { goesAsText, renderText, scopeOfText } from './sql-text.js';
import { udfOf, udfResult } from './udfs.js';

export function renderAll(expressions: Expression[], scope: Scope): Promise<Value[]> {
  return Promise.all(expressions.map((expression) => render(expression, scope)));
}

export async function render(expression: Expression, scope: Scope): Promise<Value> {
  const { dialect } = scope.engine;
  const grouped = await scope.groups?.resolve(expression, scope);
  if (grouped) return grouped;
  switch (expression.kind) {
    case 'column':
      return renderColumn(expression, scope);
    case 'literal': {
      const { value, typed, mayBeColumn } = expression;
      if (mayBeColumn && dialect.needsTypes && isInScope(backticked(String(value)), scope)) {
        catalogOf(scope.engine.context).warn('A name in double quotes');
        return render(column(backticked(String(value))), scope);
      }
      return typed ? dialect.typedLiteral(value, typed) : literalValue(value, dialect);
    }
    case 'alias':
    case 'sort':
      return render(expression.of, scope);
    case 'sql':
      if (goesAsText(expression, scope)) return { sql: `(${await renderText(expression, scope)})` };
      if (expression.error) throw expression.error;
      return render(expression.of!, scopeOfText(expression, scope));
    case 'cast': {
      const { of, type, isTry } = expression;
      return { sql: dialect.cast(await render(of, scope), type, isTry), type };
    }
    case 'item':
      return dialect.item(await render(expression.of, scope), await render(expression.key, scope));
    case 'case': {
      const { branches, otherwise = literal(null) } = expression;
      const conditions = await Promise.all(
        branches.map(([condition]) => renderCondition(condition, scope, 'WHEN')),
      );
      const values = dialect.unify(
        await renderAll([...branches.map(([, result]) => result), otherwise], scope),
      );
      const whens = conditions.map((sql, index) => `WHEN ${sql} THEN ${values[index].sql}`);
      const [sql, { type }] = [`CASE ${whens.join(' ')} ELSE ${values.at(-1)!.sql} END`, values[0]];
      return { sql: type ? `CAST(${sql} AS ${dialect.typeName(type)})` : sql, type };
    }
    case 'lambda':
      throw new AnalysisError('A lambda can only be the argument of a function such as transform.');
    case 'subquery':
      return renderSubquery(expression, scope);
    case 'call':
      return renderCall(expression, scope);
  }
}

export async function renderCondition(expression: Expression, scope: Scope, clause: string): Promise<string> {
  const value = await render(expression, scope);
  const { sql, type = 'boolean' } = clause === 'A filter' ? value : asTruth(value, scope);
  if (type === 'boolean' || type === 'void') return type === 'void' ? `CAST(${sql} AS BOOLEAN)` : sql;
  throw new AnalysisError(`${clause} needs a condition, not a value of type ${formatType(type)}.`);
}

/** In columns, flintlab 0.1 let a number stand for a condition. */
function asTruth(value: Value, { context, engine }: Scope): Value {
  if (context || !engine.dialect.needsTypes || !isNumeric(value.type)) return value;
  catalogOf(engine.context).warn('A number as a condition');
  return { sql: engine.dialect.cast(value, 'boolean'), type: 'boolean' };
}

function isInScope(name: string, scope: Scope | undefined): boolean {
  if (!scope) return false;
  const isAlias = scope.aliases.some((alias) => backticked(alias.name).toLowerCase() === name.toLowerCase());
  return isAlias || Boolean(scope.lookUp(name)) || isInScope(name, scope.context?.outer);
}

async function renderColumn(reference: ColumnReference, scope: Scope): Promise<Value> {
  const { dialect } = scope.engine;
  const { name, owner } = reference;
  const [first = '', ...rest] = nameParts(name);
  const member = (value: Value, part: string): Value => dialect.item(value, literalValue(part, dialect));
  const variable = scope.variables.get(first.toLowerCase());
  if (variable) return rest.reduce(member, variable);

  const aliasAt = scope.aliases.findLastIndex((alias) => alias.name.toLowerCase() === first.toLowerCase());
  const found =
    aliasAt >= 0 && scope.prefersAliases && rest.length === 0 ? undefined : scope.lookUp(name, owner);
  if (found) {
    // Where rows are grouped, the column or one of the fields on its path must be a key.
    for (let steps = 0; steps <= found.path.length; steps++) {
      const start = found.path.slice(0, steps).reduce(member, valueOf(found.entry));
      const value = scope.groups ? scope.groups.keyFor(start) : start;
      if (value) return found.path.slice(steps).reduce(member, value);
    }
    if (aliasAt < 0)
      throw new AnalysisError(
        `The column "${name}" is neither grouped by nor inside an aggregate. Add it to the keys, or use first(${name}).`,
      );
  }
  if (aliasAt >= 0) {
    const value = await render(
      scope.aliases[aliasAt].of,
      scope.with({ aliases: scope.aliases.slice(0, aliasAt), prefersAliases: false }),
    );
    if (/random\(\)|uuid\(\)/.test(value.sql))
      throw new Refusal(`Using the random column "${first}" in the select that makes it`, 'Use a subquery.');
    return rest.reduce(member, value);
  }
  const outer = scope.context?.outer;
  if (outer && isInScope(name, outer)) {
    outer.usedBySubquery?.add(reference);
    return render(reference, outer);
  }
  if (/^current_(date|timestamp)$/i.test(name)) return render(call(name.toLowerCase()), scope);
  return valueOf(scope.find(name, owner).entry);
}

async function renderSubquery(
  { form, query, values }: Expression & { kind: 'subquery' },
  scope: Scope,
): Promise<Value> {
  const { engine } = scope;
  const context = {
    ...(scope.context ?? scope.views ?? catalogOf(engine.context).snapshot()),
    outer: scope,
  };
  const inner = new Scope(engine, [await planQuery(query, context)]);
  const from = `FROM ${(await inner.sources()).real[0]}`;
  const columns = inner.visible.map(valueOf);
  if (form === 'exists') return { sql: `EXISTS (SELECT 1 ${from})`, type: 'boolean' };
  const wanted = form === 'in' ? values.length : 1;
  if (columns.length !== wanted)
    throw new AnalysisError(
      `This subquery must give ${wanted} column${wanted > 1 ? 's' : ''}, not ${columns.length}.`,
    );
  if (form === 'scalar') return { sql: `(SELECT ${columns[0].sql} ${from})`, type: columns[0].type };

  const pairs = (await renderAll(values, scope)).map((value, at) =>
    engine.dialect.unify([value, columns[at]]).map(({ sql }) => sql),
  );
  const [ours, theirs] = [0, 1].map((side) => pairs.map((pair) => pair[side]).join(', '));
  if (pairs.length === 1 || !engine.dialect.needsTypes)
    return { sql: `((${ours}) IN (SELECT ${theirs} ${from}))`, type: 'boolean' };
  // DuckDB would compare the rows as structs, in which null equals null.
  const some = (test: (a: string, b: string) => string): string =>
    `EXISTS (SELECT 1 ${from} WHERE ${pairs.map(([a, b]) => test(a, b)).join(' AND ')})`;
  return {
    sql: `CASE WHEN ${some((a, b) => `${a} = ${b}`)} THEN true WHEN NOT ${some((a, b) => `(${a} = ${b}) IS NOT FALSE`)} THEN false END`,
    type: 'boolean',
  };
}

/** The name that an argument gives to a field of a struct. */
function fieldName(argument: Expression, scope: Scope): string | undefined {
  if (argument.kind === 'sql') return argument.of && fieldName(argument.of, scope);
  if (argument.kind === 'alias') return argument.names[0];
  if (argument.kind === 'item' && argument.isField) return nameOf(argument.key);
  if (argument.kind !== 'column') return undefined;
  if (!argument.span && !scope.context && !argument.name.includes('`')) return nameOf(argument);
  return scope.named(argument.name).length > 0
    ? argument.name.replace(/^`(.*)`$/s, '$1')
    : nameParts(argument.name).at(-1);
}

/** The columns that a star stands for as an argument. Undefined if it is no star. */
export function starColumns(star: ColumnReference, scope: Scope): Expression[] | undefined {
  return starEntries(star, scope)?.map(({ field }) => column(backticked(field.key)));
}

export function starEntries(
  { name, owner, except = [] }: ColumnReference,
  scope: Scope,
): Entry[] | undefined {
  const left = except.map((one) => scope.find(one));
  if (left.some(({ path }) => path.length > 0)) throw new Refusal('EXCEPT of a field inside a struct');
  return scope.star(name, owner)?.filter((entry) => !left.some((found) => found.entry === entry));
}

/** With stars spelled out, and the names of fields made arguments. */
function spelledOut(expression: Call, scope: Scope): Call {
  const { name, distinct } = expression;
  const args = expression.args.flatMap((argument): Expression[] => {
    if (argument.kind !== 'column') return [argument];
    if (name === 'count' && !distinct && argument.name === '*' && !argument.except) return [literal(1)];
    return starColumns(argument, scope) ?? [argument];
  });
  const withNames = (unnamed: (at: number) => string): Expression[] =>
    args.flatMap((argument, at) => [literal(fieldName(argument, scope) ?? unnamed(at)), argument]);
  if (name === 'struct')
    return { ...expression, name: 'named_struct', args: withNames((at) => `col${at + 1}`) };
  return {
    ...expression,
    args: name === 'arrays_zip' && scope.engine.dialect.needsTypes ? withNames(String) : args,
  };
}

function lambdaOf({ parameters, of }: Expression & { kind: 'lambda' }, scope: Scope): Value {
  const apply = (...args: Value[]): Promise<Value> => {
    const own = args.map((value, at) => [parameters[at].toLowerCase(), value] as const);
    return render(of, scope.with({ variables: new Map([...scope.variables, ...own]) }));
  };
  return { sql: '', lambda: { parameters, apply } };
}

async function renderCall(given: Call, scope: Scope): Promise<Value> {
  const { dialect } = scope.engine;
  // As in Spark, `orderBy(sum('n'))` after an aggregation means the column that it made.
  const [made] = scope.looksBack && isAggregate(given) ? scope.named(nameOf(given)) : [];
  if (made) return valueOf(made);
  const { name, args, distinct, filter, ignoreNulls, within, over } = spelledOut(given, scope);
  const udf = udfOf(given, scope);
  if (udf) return udfResult(name, udf, await renderAll(args, scope), scope);
  if (CAST_FUNCTIONS.has(name) && args.length === 1)
    return render({ kind: 'cast', of: args[0], type: parseType(name) }, scope);
  if (isAggregate(given) && args.some((argument) => [...partsOf(argument)].some(isAggregate)))
    throw new AnalysisError(`An aggregate cannot stand inside ${name}. Compute it in a step of its own.`);

  const values = await Promise.all(
    args.map((argument) =>
      argument.kind === 'lambda' ? lambdaOf(argument, scope) : render(argument, scope),
    ),
  );
  const options: CallOptions = {
    distinct,
    ignoreNulls,
    order: scope.groups ? undefined : scope.order,
    filter: filter && (await renderCondition(filter, scope, 'FILTER')),
    within: within && (await renderSortKeys(within, scope)),
    over: over && ` OVER (${await renderWindow(over, scope)})`,
  };
  try {
    if (!dialect.needsTypes || FUNCTIONS.has(name) || isLeftOut(name, args.length))
      return await dialect.call(
        name,
        /^(and|or|not)$/.test(name) ? values.map((value) => asTruth(value, scope)) : values,
        options,
      );
    throw new AnalysisError(
      `There is no function ${name}. SHOW FUNCTIONS lists them, and spark.udf.register adds your own.`,
    );
  } catch (error) {
    // A whole statement has its own way back to DuckDB's SQL.
    if (scope.context || !(error instanceof AnalysisError) || error instanceof Refusal || !/^\w+$/.test(name))
      throw error;
    const sql = `${name}(${distinct ? 'DISTINCT ' : ''}${values.map((value) => value.sql).join(', ')})${options.over ?? ''}`;
    const [{ type }] = await scope.describe(sql).catch(() => Promise.reject(error));
    catalogOf(scope.engine.context).warn(`DuckDB's own ${name}(…)`);
    return { sql: `CAST(${sql} AS ${dialect.typeName(type)})`, type };
  }
}

export function renderSortKeys(expressions: Expression[], scope: Scope): Promise<SortKey[]> {
  return Promise.all(
    expressions.map(async (expression) => {
      const { descending, nullsFirst } = expression.kind === 'sort' ? expression : sortKey(expression);
      const { sql, type, literal } = await render(expression, scope);
      // A bare number would be read as a column's position.
      return {
        ...(literal === undefined ? { sql, type } : { sql: `(${sql} IS NULL)`, type: 'boolean' }),
        descending,
        nullsFirst,
      };
    }),
  );
}

async function renderWindow(
  { partitionBy, orderBy, frame }: WindowDefinition,
  scope: Scope,
): Promise<string> {
  const groups = await renderAll(partitionBy, scope);
  const keys = await renderSortKeys(orderBy, scope);
  const clauses = [
    groups.length > 0 && `PARTITION BY ${groups.map(({ sql }) => sql).join(', ')}`,
    keys.length > 0 && `ORDER BY ${scope.engine.dialect.orderBy(keys)}`,
    frame && `${frame.unit} BETWEEN ${await bound(frame.start, scope)} AND ${await bound(frame.end, scope)}`,
  ];
  return clauses.filter(Boolean).join(' ');
}

async function bound(offset: FrameBound, scope: Scope): Promise<string> {
  if (typeof offset === 'object') {
    const isBefore = offset.kind === 'call' && offset.name === 'negative';
    const { sql, type } = await render(isBefore ? offset.args[0] : offset, scope);
    return `${isMonths(type) && scope.engine.dialect.needsTypes ? `to_months(${sql})` : sql} ${isBefore ? 'PRECEDING' : 'FOLLOWING'}`;
  }
  if (Number.isNaN(offset)) throw new AnalysisError('A window frame needs numbers as its bounds.');
  if (offset === 0) return 'CURRENT ROW';
  return `${Math.abs(offset) >= Number.MAX_SAFE_INTEGER ? 'UNBOUNDED' : Math.abs(offset)} ${offset < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
}
