import { formatType } from '../data-type.js';
import type { DataType } from '../data-type.js';
import type { QueryContext } from '../sql/plan-query.js';
import type { Query } from '../sql/syntax-tree.js';

/** Rows or units from the current row, negative before it; or an interval, which carries its sign. */
export type FrameBound = number | Expression;

export interface WindowDefinition {
  partitionBy: Expression[];
  orderBy: Expression[];
  frame?: { unit: 'ROWS' | 'RANGE'; start: FrameBound; end: FrameBound };
}

export interface Udf {
  f: (...args: never[]) => unknown;
  returns: DataType;
}

export interface Call {
  kind: 'call';
  /** A Spark SQL function in lower case, or an operator. */
  name: string;
  args: Expression[];
  distinct?: boolean;
  filter?: Expression;
  ignoreNulls?: boolean;
  /** The keys of WITHIN GROUP. */
  within?: Expression[];
  over?: WindowDefinition;
  udf?: Udf;
  /** A struct written `(a, b)`, which IN and GROUPING SETS read as a list. */
  isRow?: boolean;
  /** For syntax of its own, such as `extract(YEAR FROM t)`: its column name, with `$1`… for the arguments. */
  title?: string;
}

export interface ColumnReference {
  kind: 'column';
  name: string;
  /** The plan of the DataFrame whose `col` made it. */
  owner?: object;
  /** What a star leaves out. */
  except?: string[];
  /** Where it stands in SQL text. */
  span?: [start: number, end: number];
}

export interface Literal {
  kind: 'literal';
  value: unknown;
  /** For what JavaScript has no value for, such as a decimal or an interval. `value` is then text or a count. */
  typed?: { type: DataType; sql: string };
  /** Written in double quotes, which flintlab 0.1 read as a column's name. */
  mayBeColumn?: boolean;
}

/** The text of `expr`. `of` is what it reads as, or else `error` says why it does not. */
export interface SqlText {
  kind: 'sql';
  text: string;
  of?: Expression;
  error?: Error;
  /** For its subqueries: each session's views as they were when it was written. */
  contexts?: WeakMap<object, QueryContext>;
}

export type Expression =
  | ColumnReference
  | Literal
  | Call
  | { kind: 'cast'; of: Expression; type: DataType; isTry?: boolean }
  | { kind: 'case'; branches: [condition: Expression, value: Expression][]; otherwise?: Expression }
  | { kind: 'item'; of: Expression; key: Expression; isField?: boolean }
  | { kind: 'alias'; of: Expression; names: string[] }
  | { kind: 'sort'; of: Expression; descending: boolean; nullsFirst: boolean }
  | { kind: 'lambda'; parameters: string[]; of: Expression }
  | { kind: 'subquery'; form: 'scalar' | 'exists' | 'in'; query: Query; values: Expression[] }
  | SqlText;

export const INFIX = new Set('+ - * / % & | ^ div = != <=> < <= > >= and or like ilike rlike'.split(' '));

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

export function literal(value: unknown): Literal {
  return { kind: 'literal', value: value ?? null };
}

export function sortKey(
  of: Expression,
  descending = false,
  nullsFirst = !descending,
): Expression & { kind: 'sort' } {
  return { kind: 'sort', of, descending, nullsFirst };
}

export function column(name: string): ColumnReference {
  return { kind: 'column', name };
}

export function aliased(of: Expression, ...names: string[]): Expression {
  return { kind: 'alias', of, names };
}

/** The parts of `a.b`, where backticks keep a part whole. */
export function nameParts(name: string): string[] {
  return Array.from(
    name.matchAll(/`((?:[^`]|``)*)`|[^.]+/g),
    (match) => match[1]?.replaceAll('``', '`') ?? match[0],
  );
}

/** An expression and all that it is made of, but for the insides of subqueries. */
export function* partsOf(expression: Expression | undefined): Generator<Expression> {
  if (!expression) return;
  yield expression;
  let children: (Expression | undefined)[] = 'of' in expression ? [expression.of] : [];
  if (expression.kind === 'item') children.push(expression.key);
  else if (expression.kind === 'case') children = [...expression.branches.flat(), expression.otherwise];
  else if (expression.kind === 'subquery') children = expression.values;
  else if (expression.kind === 'call') {
    const { args, filter, within = [], over } = expression;
    children = [...args, filter, ...within, ...(over?.partitionBy ?? []), ...(over?.orderBy ?? [])];
  }
  for (const child of children) yield* partsOf(child);
}

/** The name of a column that was built with methods and has no alias. SQL text is named in sql/column-names.ts. */
export function nameOf(expression: Expression, nested = false): string {
  const inner = (part: Expression): string => nameOf(part, true);
  switch (expression.kind) {
    case 'column':
      return expression.name.replaceAll('`', '');
    case 'literal':
      if (typeof expression.value === 'bigint' && expression.typed) return expression.typed.sql;
      return expression.value instanceof Date
        ? expression.value.toISOString()
        : String(expression.value ?? 'NULL');
    case 'alias':
      return expression.names[0];
    case 'sql':
      return expression.of ? nameOf(expression.of, nested) : expression.text;
    case 'subquery':
      return 'subquery()';
    case 'lambda':
      return `(${expression.parameters.join(', ')}) -> ${inner(expression.of)}`;
    case 'sort':
      return nameOf(expression.of, nested);
    case 'cast':
      if (!nested && expression.of.kind === 'column') return nameOf(expression.of);
      return `CAST(${inner(expression.of)} AS ${formatType(expression.type).toUpperCase()})`;
    case 'item':
      return `${inner(expression.of)}[${inner(expression.key)}]`;
    case 'case': {
      const branches = expression.branches.map(([when, then]) => `WHEN ${inner(when)} THEN ${inner(then)}`);
      return `CASE ${branches.join(' ')}${expression.otherwise ? ` ELSE ${inner(expression.otherwise)}` : ''} END`;
    }
    case 'call': {
      const { name, distinct } = expression;
      const args = expression.args.map(inner);
      if (name === 'count' && args.join() === '*' && !distinct) return 'count(1)';
      if (name === 'between') return `((${args[0]} >= ${args[1]}) AND (${args[0]} <= ${args[2]}))`;
      if (INFIX.has(name)) return `(${args.join(` ${name.toUpperCase()} `)})`;
      return `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})`;
    }
  }
}
