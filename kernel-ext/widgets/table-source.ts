import { inspect } from 'node:util';
import type { ColumnTable } from 'arquero';
import { range } from 'd3';
import { asc, DataFrame, desc } from '../../src/dataframe/index.js';
import { SparkSession } from '../../src/session.js';
import type { ColumnData } from '../../widgets/views/table.js';

export interface Sort {
  column: number;
  descending: boolean;
}

/** What a table view reads. Columns are known by position, because names may repeat or hold any text. */
export interface TableSource {
  columns: ColumnData[];
  total: number;
  rows(sort: Sort | undefined, offset: number, limit: number): Promise<unknown[][]>;
  /** These columns, named x and y. */
  frame(x: number, y: number): DataFrame;
  timeZone: string;
}

function kindOf(type: string): ColumnData['kind'] {
  if (/^((tiny|small|big)?int|float|double|number|decimal\(.*)$/.test(type)) return 'number';
  if (/^(date|timestamp(_ntz)?)$/.test(type)) return 'time';
  return type === 'string' || type === 'boolean' ? 'text' : 'other';
}

export async function dataFrameSource(given: DataFrame): Promise<TableSource> {
  const columns = (await given.schema()).map(({ name, type }) => ({ name, type, kind: kindOf(type) }));
  const names = columns.map((_, index) => `c${index}`);
  const df = given.toDF(names);
  return {
    columns,
    total: await df.count(),
    async rows(sort, offset, limit) {
      // The other columns break ties, so that no row shows on two pages.
      const rest = names.filter((_, index) => index !== sort?.column && columns[index].kind !== 'other');
      const sorted = sort ? df.orderBy((sort.descending ? desc : asc)(names[sort.column]), ...rest) : df;
      const rows = await (offset > 0 ? sorted.offset(offset) : sorted).limit(limit).collect();
      return rows.map((row) => names.map((name) => row[name]));
    },
    frame: (x, y) => df.select(df.col(names[x]).as('x'), df.col(names[y]).as('y')),
    timeZone: SparkSession.getActiveSession()?.conf.get('spark.sql.session.timeZone') ?? 'UTC',
  };
}

function typeOf(values: ArrayLike<unknown>): string {
  const types = new Set<string>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value != null)
      types.add(value instanceof Date ? 'timestamp' : Array.isArray(value) ? 'array' : typeof value);
  }
  return types.size === 1 ? [...types][0] : types.size === 0 ? 'null' : 'mixed';
}

/** A table that is in memory already, as its columns. */
export function memorySource(names: string[], values: ArrayLike<unknown>[]): TableSource {
  const total = values[0]?.length ?? 0;
  const columns = names
    .map((name, index) => ({ name, type: typeOf(values[index]) }))
    .map((column) => ({ ...column, kind: kindOf(column.type) }));
  const order = ({ column, descending }: Sort) => {
    // As in Spark, nulls come first and NaN last.
    const group = (value: unknown) => (value == null ? 0 : Number.isNaN(value) ? 2 : 1);
    const keys = Array.from(values[column], (value) =>
      columns[column].kind === 'other' && value != null ? inspect(value) : value,
    ) as number[];
    const compare = (a: number, b: number) =>
      group(keys[a]) - group(keys[b]) || (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0);
    return range(total).sort(descending ? (a, b) => compare(b, a) : compare);
  };
  return {
    columns,
    total,
    async rows(sort, offset, limit) {
      const rows = sort
        ? order(sort).slice(offset, offset + limit)
        : range(offset, Math.min(total, offset + limit));
      return rows.map((row) => values.map((column) => column[row]));
    },
    frame: (x, y) =>
      SparkSession.builder()
        .getOrCreate()
        .createDataFrame(
          range(total).map((row) => ({ x: values[x][row] ?? null, y: values[y][row] ?? null })),
        ),
    timeZone: 'UTC',
  };
}

export function arqueroSource(table: ColumnTable): TableSource {
  const names = table.columnNames();
  return memorySource(
    names,
    names.map((name) => table.array(name) as unknown[]),
  );
}

export function isRows(value: unknown): value is Record<string, unknown>[] {
  const isRow = (row: unknown) => !!row && [Object.prototype, null].includes(Object.getPrototypeOf(row));
  return Array.isArray(value) && value.length > 0 && value.every(isRow);
}

export function rowsSource(rows: Record<string, unknown>[]): TableSource {
  const names = [...new Set(rows.flatMap(Object.keys))];
  return memorySource(
    names,
    names.map((name) => rows.map((row) => (Object.hasOwn(row, name) ? row[name] : null))),
  );
}

export function cellText(value: unknown, { type }: ColumnData, timeZone: string): string | null {
  if (value == null) return null;
  if (!(value instanceof Date) || Number.isNaN(+value)) {
    return typeof value === 'object'
      ? inspect(value, {
          breakLength: Infinity,
          maxArrayLength: null,
          maxStringLength: null,
          depth: null,
          compact: true,
        })
      : String(value);
  }
  if (type === 'date') return value.toISOString().slice(0, 10);
  const zone = type === 'timestamp' ? timeZone : 'UTC';
  // Swedish is the locale whose dates are ISO's.
  const seconds =
    zone === 'UTC'
      ? value.toISOString().slice(0, -5).replace('T', ' ')
      : value.toLocaleString('sv-SE', { timeZone: zone });
  return seconds + (value.getUTCMilliseconds() ? value.toISOString().slice(-5, -1) : '');
}
