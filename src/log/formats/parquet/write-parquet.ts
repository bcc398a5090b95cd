import { copyFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isRemote } from '../../../engine/files/list-files.js';
import { ownValue } from '../../attributes/attribute.js';
import type { LogBlock } from '../../block.js';
import type { EventLog } from '../../event-log.js';
import { cellText, SQL_TYPES } from '../../tables/cells.js';
import { END_KEY, EXACT_COLUMN, LEADING_COLUMNS } from '../../tables/exact-column.js';
import { tableLayout, type TableLayout } from '../../tables/table-layout.js';
import { tableRows } from '../../tables/table-rows.js';

/** A DataFrame is written as a folder of parts. Those cannot be joined, so there must be one. */
export async function writeParquet(log: EventLog, path: string): Promise<void> {
  const layout = await tableLayout(log, 'parquet');
  const rows = log.blocks.mapPartitionsWithIndex((index, blocks) => frameRows(blocks, layout, index));
  if (isRemote(path)) {
    await log.spark.createDataFrame(rows.coalesce(1), frameSchema(layout)).write.parquet(`${path}.parts`);
    return log.blocks.context.remoteFiles(path).join(`${path}.parts`, path);
  }
  const folder = log.blocks.context.temporary('parquet');
  try {
    await log.spark.createDataFrame(rows, frameSchema(layout)).write.parquet(folder.path);
    const part = (await readdir(folder.path)).find((name) => name.endsWith('.parquet'))!;
    await copyFile(join(folder.path, part), path);
  } finally {
    folder.release();
  }
}

function frameSchema({ hasEnds, columns, hasExact }: TableLayout): { name: string; type: string }[] {
  return [
    ...[...LEADING_COLUMNS, ...(hasEnds ? [END_KEY] : [])].map((name, at) => ({
      name,
      type: at < 2 ? 'string' : 'timestamp',
    })),
    ...columns.map(({ name, type }) => ({ name, type: SQL_TYPES[type] })),
    ...(hasExact ? [{ name: EXACT_COLUMN, type: 'string' }] : []),
  ];
}

/** A partition's rows as arrays, in the order of `frameSchema`. */
export function* frameRows(
  blocks: Iterable<LogBlock>,
  layout: TableLayout,
  partition: number,
): Generator<unknown[]> {
  for (const { caseId, activity, times, cells, exact } of tableRows(blocks, layout, partition)) {
    const values = cells.map((cell, at) => {
      const { type } = layout.columns[at];
      return !cell
        ? null
        : type === 'string'
          ? cellText(cell)
          : type === 'float'
            ? Number(cell.value)
            : ownValue(cell);
    });
    yield [
      caseId,
      activity ?? null,
      ...times.map((time) => (Number.isNaN(time) ? null : new Date(Math.floor(time)))),
      ...values,
      ...exact,
    ];
  }
}
