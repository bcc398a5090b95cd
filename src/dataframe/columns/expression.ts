import { formatType } from '../data-type.js';
import type { DataType } from '../data-type.js';

export interface WindowDefinition {
  partitionBy: Expression[];
  orderBy: Expression[];
  frame?: { unit: 'ROWS' | 'RANGE'; start: number; end: number };
}

export interface Call {
  kind: 'call';
  /** A Spark SQL function in lower case, or an operator. */
  name: string;
  args: Expression[];
  distinct?: boolean;
  over?: WindowDefinition;
}

export type Expression =
  /** `owner` is the plan of the DataFrame whose `col` made it. */
  | { kind: 'column'; name: string; owner?: object }
  | { kind: 'literal'; value: unknown }
  | Call
  | { kind: 'cast'; of: Expression; type: DataType }
  | { kind: 'case'; branches: [condition: Expression, value: Expression][]; otherwise?: Expression }
  | { kind: 'item'; of: Expression; key: Expression }
  | { kind: 'alias'; of: Expression; names: string[] }
  | { kind: 'sort'; of: Expression; descending: boolean; nullsFirst: boolean };

export const INFIX = new Set('+ - * / % div = != <=> < <= > >= and or like ilike rlike'.split(' '));

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

export function literal(value: unknown): Expression {
  return { kind: 'literal', value: value ?? null };
}

export function sortKey(
  of: Expression,
  descending = false,
  nullsFirst = !descending,
): Expression & { kind: 'sort' } {
  return { kind: 'sort', of, descending, nullsFirst };
}

/** The name that Spark gives the column when it has no alias. */
export function nameOf(expression: Expression, nested = false): string {
  const inner = (part: Expression): string => nameOf(part, true);
  switch (expression.kind) {
    case 'column':
      return expression.name.replaceAll('`', '');
    case 'literal':
      return expression.value instanceof Date
        ? expression.value.toISOString()
        : String(expression.value ?? 'NULL');
    case 'alias':
      return expression.names[0];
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
      if (INFIX.has(name)) return `(${args.join(` ${name.toUpperCase()} `)})`;
      return `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})`;
    }
  }
}
