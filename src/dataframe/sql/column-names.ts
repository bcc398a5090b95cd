// The names that Spark gives to the columns of SQL text that have no alias.
import { INFIX, literal, nameParts } from '../columns/expression.js';
import type { Call, Expression, FrameBound, Literal, WindowDefinition } from '../columns/expression.js';
import { formatType, isFloating, isInterval } from '../data-type.js';
import { direction } from '../dialect.js';
import { javaNumberText } from '../duckdb/casts.js';
import { withDefaults } from '../functions/define.js';
import { CAST_FUNCTIONS, FUNCTIONS } from '../functions/index.js';
import type { Scope } from '../plan/scope.js';
import { intervalText } from '../values/intervals.js';
import { analysedCalls } from './analysed.js';

const VARIABLE = 'namedlambdavariable()';

interface Naming {
  scope: Scope;
  analysed: Map<Call, Expression>;
}

export async function sparkName(expression: Expression, scope: Scope): Promise<string> {
  let inner = expression;
  while (inner.kind === 'cast' || (inner.kind === 'call' && CAST_FUNCTIONS.has(inner.name)))
    inner = inner.kind === 'cast' ? inner.of : inner.args[0];
  if (inner.kind === 'column' && !/^current_(date|timestamp)$/i.test(inner.name))
    return nameParts(inner.name).at(-1)!;
  if (inner.kind === 'literal' && inner.mayBeColumn) return String(inner.value);
  return nested(expression, { scope, analysed: await analysedCalls(expression, scope) }, []);
}

function literalName({ value, typed }: Literal): string {
  const type = String(typed?.type);
  if (isInterval(type)) return intervalText(value as bigint, type);
  if (isFloating(type)) return javaNumberText(value as number);
  if (type === 'binary') return `X'${String(value).toUpperCase()}'`;
  if (/^(date|timestamp)/.test(type))
    return `${type.toUpperCase()} '${String(value).replace(/(\.\d{6})\d+$/, '$1')}${type !== 'date' && String(value).length === 10 ? ' 00:00:00' : ''}'`;
  return value instanceof Date ? value.toISOString() : String(value ?? 'NULL');
}

function nested(given: Expression, naming: Naming, variables: string[]): string {
  const { scope, analysed } = naming;
  const expression = (given.kind === 'call' && analysed.get(given)) || given;
  const inner = (part: Expression): string => nested(part, naming, variables);
  switch (expression.kind) {
    case 'column': {
      const parts = nameParts(expression.name);
      if (variables.includes(parts[0].toLowerCase())) return [VARIABLE, ...parts.slice(1)].join('.');
      const found = scope.lookUp(expression.name);
      if (!found && /^current_(date|timestamp)$/i.test(expression.name))
        return `${expression.name.toLowerCase()}()`;
      if (!found && scope.aliases.some(({ name }) => name.toLowerCase() === parts[0].toLowerCase()))
        return `lateralAliasReference(${parts.at(-1)})`;
      return parts.slice(found ? -found.path.length - 1 : 0).join('.');
    }
    case 'literal':
      return literalName(expression);
    case 'alias':
      return `${inner(expression.of)} AS ${expression.names[0]}`;
    case 'sql':
      return expression.of ? inner(expression.of) : expression.text;
    case 'sort':
      return `${inner(expression.of)} ${direction(expression)}`;
    case 'cast':
      if (typeof expression.type === 'object') return inner(expression.of);
      return `${expression.isTry ? 'TRY_' : ''}CAST(${inner(expression.of)} AS ${formatType(expression.type).toUpperCase()})`;
    case 'item':
      return expression.isField
        ? `${inner(expression.of)}.${inner(expression.key)}`
        : `${inner(expression.of)}[${inner(expression.key)}]`;
    case 'case': {
      const branches = expression.branches.map(([when, then]) => `WHEN ${inner(when)} THEN ${inner(then)}`);
      return `CASE ${branches.join(' ')}${expression.otherwise ? ` ELSE ${inner(expression.otherwise)}` : ''} END`;
    }
    case 'lambda': {
      const { of, parameters } = expression;
      const body = nested(of, naming, [...variables, ...parameters.map((name) => name.toLowerCase())]);
      return `lambdafunction(${[body, ...parameters.map(() => VARIABLE)].join(', ')})`;
    }
    case 'subquery':
      return {
        scalar: 'scalarsubquery()',
        exists: 'exists()',
        in: `(${expression.values.map(inner).join(', ')} IN (listquery()))`,
      }[expression.form];
    case 'call': {
      const { filter, over } = expression;
      const clauses = [
        filter && ` FILTER (WHERE ${inner(filter)})`,
        over && ` OVER (${windowName(expression, over, inner)})`,
      ];
      return orderedName(expression, inner) + clauses.filter(Boolean).join('');
    }
  }
}

function orderedName(call: Call, inner: (part: Expression) => string): string {
  const { name, args, within } = call;
  if (name === 'mode' && (within || args.length > 1)) {
    // Spark prints this order the other way round.
    const key = within?.[0] ?? args[0];
    const isReversed = key.kind === 'sort' && key.descending;
    return `mode() WITHIN GROUP (ORDER BY ${inner(key.kind === 'sort' ? key.of : key)}${isReversed ? '' : ' DESC'})`;
  }
  if (!within) return callName(call, inner);
  const keys = within.map((key) =>
    inner(key).replace(name.startsWith('percentile') ? / ASC.*| NULLS.*/ : /$/, ''),
  );
  return `${callName(name === 'string_agg' ? { ...call, name: 'listagg' } : call, inner)} WITHIN GROUP (ORDER BY ${keys.join(', ')})`;
}

function callName(
  { name, args: given, distinct, title, isRow }: Call,
  inner: (part: Expression) => string,
): string {
  const entry = FUNCTIONS.get(name);
  const args = (entry ? withDefaults<Expression>(entry, given, literal) : given).map(inner);
  if (isRow) return `named_struct(${given.map((field, at) => fieldName(field, at, inner)).join(', ')})`;
  const all = (distinct ? 'DISTINCT ' : '') + args.join(', ');
  const form = title ?? entry?.title;
  if (typeof form === 'function') return form(args);
  if (form) return form.replace(/\$([\d*])/g, (_, place) => (place === '*' ? all : args[place - 1]));
  if (CAST_FUNCTIONS.has(name)) return all;
  if (name === 'count' && all === '*') return 'count(1)';
  if (name === '!=') return `(NOT (${args.join(' = ')}))`;
  if (/^[+-]$/.test(name) && /^(INTERVAL|make_\w*interval)/.test(args[1]) && !args[0].startsWith('INTERVAL'))
    return args.join(` ${name} `);
  if (name === 'in') return `(${args[0]} IN (${args.slice(1).join(', ')}))`;
  return INFIX.has(name) && !name.endsWith('like')
    ? `(${args.join(` ${name === 'div' ? name : name.toUpperCase()} `)})`
    : `${name}(${all})`;
}

function fieldName(field: Expression, at: number, inner: (part: Expression) => string): string {
  if (field.kind === 'alias') return `${field.names[0]}, ${inner(field)}`;
  return `${field.kind === 'column' ? nameParts(field.name).at(-1) : `col${at + 1}`}, ${inner(field)}`;
}

function windowName(
  { name, args }: Call,
  { partitionBy, orderBy, frame }: WindowDefinition,
  inner: (part: Expression) => string,
): string {
  const bound = (offset: FrameBound): string => {
    if (typeof offset === 'object')
      return offset.kind === 'call' && offset.name === 'negative'
        ? `${inner(offset.args[0])} PRECEDING`
        : `${inner(offset)} FOLLOWING`;
    if (offset === 0) return 'CURRENT ROW';
    const side = offset < 0 ? 'PRECEDING' : 'FOLLOWING';
    return Number.isFinite(offset) ? `${Math.abs(offset)} ${side}` : `UNBOUNDED ${side}`;
  };
  const offset = `${name === 'lag' ? '-' : ''}${args[1] ? inner(args[1]) : 1} FOLLOWING`;
  const isRanking = FUNCTIONS.get(name)?.kind === 'window' && !/cume_dist|nth_value/.test(name);
  const { unit, start, end } = frame ?? {
    unit: isRanking || orderBy.length === 0 ? 'ROWS' : 'RANGE',
    start: -Infinity,
    end: orderBy.length > 0 ? 0 : Infinity,
  };
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(inner).join(', ')}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map(inner).join(', ')}`,
    name === 'lag' || name === 'lead'
      ? `ROWS BETWEEN ${offset} AND ${offset}`
      : `${unit} BETWEEN ${bound(start)} AND ${bound(end)}`,
  ];
  return clauses.filter(Boolean).join(' ');
}
