import { printAs } from '../../engine/printing.js';
import { parseType } from '../data-type.js';
import { call, literal, nameOf, sortKey } from './expression.js';
import type { Expression } from './expression.js';
import type { WindowSpec } from './window.js';

/** Where a column is expected, text is a column's name. */
export type ColumnOrName = Column | string;

/** Where a value is expected, text is a literal. */
export type ColumnOrValue =
  Column | string | number | bigint | boolean | Date | null | undefined | readonly unknown[];

export function columnExpression(column: ColumnOrName): Expression {
  if (column instanceof Column) return column.expression;
  if (typeof column === 'string') return { kind: 'column', name: column };
  const hint = typeof column === 'function' ? 'For a JS function, use df.rdd.' : 'For a value, use lit(…).';
  throw new TypeError(
    `Expected a column or its name, but got ${column === null ? 'null' : typeof column}. ${hint}`,
  );
}

export function valueExpression(value: unknown): Expression {
  if (value instanceof Column) return value.expression;
  return Array.isArray(value) ? call('array', ...value.map(valueExpression)) : literal(value);
}

/** An expression over the columns of a DataFrame. Nulls, division and ordering follow Spark. */
export class Column {
  /** @internal */
  readonly expression: Expression;

  /** @internal */
  constructor(expression: Expression) {
    this.expression = expression;
  }

  eq(other: ColumnOrValue): Column {
    return this.apply('=', other);
  }

  equalTo(other: ColumnOrValue): Column {
    return this.apply('=', other);
  }

  neq(other: ColumnOrValue): Column {
    return this.apply('!=', other);
  }

  notEqual(other: ColumnOrValue): Column {
    return this.apply('!=', other);
  }

  /** Like `eq`, but null equals null and the result is never null. */
  eqNullSafe(other: ColumnOrValue): Column {
    return this.apply('<=>', other);
  }

  gt(other: ColumnOrValue): Column {
    return this.apply('>', other);
  }

  geq(other: ColumnOrValue): Column {
    return this.apply('>=', other);
  }

  lt(other: ColumnOrValue): Column {
    return this.apply('<', other);
  }

  leq(other: ColumnOrValue): Column {
    return this.apply('<=', other);
  }

  plus(other: ColumnOrValue): Column {
    return this.apply('+', other);
  }

  minus(other: ColumnOrValue): Column {
    return this.apply('-', other);
  }

  multiply(other: ColumnOrValue): Column {
    return this.apply('*', other);
  }

  /** Always a floating-point division; by zero it gives null. */
  divide(other: ColumnOrValue): Column {
    return this.apply('/', other);
  }

  mod(other: ColumnOrValue): Column {
    return this.apply('%', other);
  }

  and(other: ColumnOrValue): Column {
    return this.apply('and', other);
  }

  or(other: ColumnOrValue): Column {
    return this.apply('or', other);
  }

  like(other: ColumnOrValue): Column {
    return this.apply('like', other);
  }

  ilike(other: ColumnOrValue): Column {
    return this.apply('ilike', other);
  }

  /** Whether a regular expression matches anywhere in the text. */
  rlike(other: ColumnOrValue): Column {
    return this.apply('rlike', other);
  }

  contains(other: ColumnOrValue): Column {
    return this.apply('contains', other);
  }

  startsWith(other: ColumnOrValue): Column {
    return this.apply('startswith', other);
  }

  endsWith(other: ColumnOrValue): Column {
    return this.apply('endswith', other);
  }

  not(): Column {
    return this.apply('not');
  }

  isNull(): Column {
    return this.apply('isnull');
  }

  isNotNull(): Column {
    return this.apply('isnotnull');
  }

  isNaN(): Column {
    return this.apply('isnan');
  }

  between(low: ColumnOrValue, high: ColumnOrValue): Column {
    return this.geq(low).and(this.leq(high));
  }

  isin(...values: ColumnOrValue[]): Column {
    return values.flat().length > 0 ? this.apply('in', ...values.flat()) : new Column(literal(false));
  }

  /** Positions count from 1. */
  substr(position: Column | number, length: Column | number): Column {
    return this.apply('substring', position, length);
  }

  /** An array's item, counting from 0, or a map's value. Null if there is none. */
  getItem(key: ColumnOrValue): Column {
    return new Column({ kind: 'item', of: this.expression, key: valueExpression(key) });
  }

  getField(name: string): Column {
    return this.getItem(name);
  }

  /** To a Spark type such as `int`, `double`, `string` or `timestamp`. What cannot be converted becomes null. */
  cast(type: string): Column {
    return new Column({ kind: 'cast', of: this.expression, type: parseType(type) });
  }

  /** Exploding a map, or `posexplode`, gives several columns and takes a name for each. */
  as(name: string, ...more: string[]): Column {
    return new Column({ kind: 'alias', of: this.expression, names: [name, ...more] });
  }

  alias(name: string, ...more: string[]): Column {
    return this.as(name, ...more);
  }

  /** Nulls first. */
  asc(): Column {
    return new Column(sortKey(this.expression));
  }

  /** Nulls last. */
  desc(): Column {
    return new Column(sortKey(this.expression, true));
  }

  asc_nulls_first(): Column {
    return new Column(sortKey(this.expression, false, true));
  }

  asc_nulls_last(): Column {
    return new Column(sortKey(this.expression, false, false));
  }

  desc_nulls_first(): Column {
    return new Column(sortKey(this.expression, true, true));
  }

  desc_nulls_last(): Column {
    return new Column(sortKey(this.expression, true, false));
  }

  when(condition: Column, value: ColumnOrValue): Column {
    const open = this.openCase('when');
    return new Column({
      ...open,
      branches: [...open.branches, [columnExpression(condition), valueExpression(value)]],
    });
  }

  otherwise(value: ColumnOrValue): Column {
    return new Column({ ...this.openCase('otherwise'), otherwise: valueExpression(value) });
  }

  over(window?: WindowSpec): Column {
    const { expression } = this;
    if (expression.kind !== 'call')
      throw new TypeError('over(…) comes right after an aggregate or window function.');
    return new Column({ ...expression, over: window?.definition ?? { partitionBy: [], orderBy: [] } });
  }

  toString(): string {
    return nameOf(this.expression, true);
  }

  /** JavaScript's operators would give a meaningless result in silence. */
  valueOf(): never {
    throw new TypeError(
      'Operators such as > and + do not work on a Column. Use .gt(…), .plus(…) and the like.',
    );
  }

  private apply(name: string, ...values: unknown[]): Column {
    return new Column(call(name, this.expression, ...values.map(valueExpression)));
  }

  private openCase(method: string): Expression & { kind: 'case' } {
    if (this.expression.kind === 'case' && !this.expression.otherwise) return this.expression;
    throw new TypeError(`${method}(…) must follow when(…).`);
  }
}

printAs(Column, (column) => `Column ${column.toString()}`);
