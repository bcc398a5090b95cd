import { csvLine } from '../../../input/csv-line.js';
import { defused } from '../../../input/formula-guard.js';
import { formatIsoDate } from '../../../input/iso-date.js';
import type { LogBlock } from '../../block.js';
import type { EventLog } from '../../event-log.js';
import { cellText } from '../../tables/cells.js';
import { END_KEY, EXACT_COLUMN, LEADING_COLUMNS } from '../../tables/exact-column.js';
import { tableLayout, type TableLayout } from '../../tables/table-layout.js';
import { tableRows } from '../../tables/table-rows.js';
import type { LogText } from '../formats.js';

export async function asCsv(log: EventLog, path: string): Promise<LogText> {
  const separator = /\.tsv(\.gz)?$/i.test(path) ? '\t' : ',';
  const layout = await tableLayout(log, 'csv');
  return {
    // Excel reads a file with no byte-order mark in the machine's legacy code page.
    start: (layout.isAscii ? '' : '\ufeff') + csvHeader(layout, separator),
    body: log.blocks.mapPartitionsWithIndex((index, blocks) => csvText(blocks, layout, index, separator)),
    end: '',
  };
}

function csvHeader({ hasEnds, columns, hasExact }: TableLayout, separator: string): string {
  return `${csvLine([...LEADING_COLUMNS, ...(hasEnds ? [END_KEY] : []), ...columns.map(({ name }) => defused(name)), ...(hasExact ? [EXACT_COLUMN] : [])], separator)}\r\n`;
}

/** A partition's lines, many to a string. */
export function* csvText(
  blocks: Iterable<LogBlock>,
  layout: TableLayout,
  partition: number,
  separator: string,
): Generator<string> {
  let text = '';
  for (const { caseId, activity = '', times, cells, exact } of tableRows(blocks, layout, partition)) {
    const texts = cells.map((cell, at) =>
      !cell ? '' : layout.columns[at].type === 'string' ? defused(cellText(cell)) : cellText(cell),
    );
    const timeTexts = times.map((time) => (Number.isNaN(time) ? '' : formatIsoDate(time)));
    text += `${csvLine([defused(caseId), defused(activity), ...timeTexts, ...texts, ...exact], separator)}\r\n`;
    if (text.length < 2 ** 20) continue;
    yield text;
    text = '';
  }
  yield text;
}
