import type { ColumnTable } from 'arquero';
import { ColumnNames } from './infer-schema.js';
import type { Row } from './wire.js';

export function isArqueroTable(value: unknown): value is ColumnTable {
  return (
    typeof (value as ColumnTable)?.columnNames === 'function' &&
    typeof (value as ColumnTable).objects === 'function'
  );
}

export async function toArqueroTable(rows: Row[], names: string[]): Promise<ColumnTable> {
  const { table } = await import('arquero');
  return table(Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])])), names);
}

export function rowsOfTable(table: ColumnTable): unknown[] {
  return [new ColumnNames(table.columnNames()), ...table.objects()];
}

export async function mapInArquero(
  [rows]: [Iterable<Row>],
  partition: number,
  names: string[],
  f: (table: ColumnTable) => ColumnTable | Promise<ColumnTable>,
): Promise<unknown[]> {
  const all = [...rows];
  // The first partition runs even when empty, so that the result's columns are always known.
  if (all.length === 0 && partition > 0) return [];
  const result = await f(await toArqueroTable(all, names));
  if (!isArqueroTable(result))
    throw new TypeError('The function given to mapInArquero must return an Arquero table.');
  return rowsOfTable(result).slice(0, all.length === 0 ? 1 : undefined);
}
