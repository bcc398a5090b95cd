// DuckDB reads only regular files. Any other is first copied into one: UTF-8, commas, no header, ISO dates.
import { appendFileSync } from 'node:fs';
import type { CsvScanner } from '../../input/csv-scanner.js';
import { ScanError } from '../../input/scanner.js';
import { scanRows, type CsvFile } from './csv-file.js';
import type { CsvSettings } from './csv-settings.js';

const [COMMA, QUOTE, LF] = Buffer.from(',"\n');
const BUFFER_BYTES = 2 ** 20;

/** For each column of the copy: the file's field (or -1), and what turns its text into the copy's. */
export interface CopiedColumn {
  field: number;
  convert?: (text: string) => string;
}

/** Like `scanRows`, but only for the rows that count as data. */
export function scanData(
  file: CsvFile,
  { mode, comment }: CsvSettings,
  onRow: (row: CsvScanner) => void,
): Promise<void> {
  const width = file.names.length;
  const namedWidth = file.names.findLastIndex(Boolean) + 1 || width;
  let sawShortRow = false;
  return scanRows(file, (row) => {
    if (comment && row.text(0).startsWith(comment)) return;
    const isLong = row.count > width && !row.isBlank(width);
    const isShort = row.count < namedWidth;
    if ((isLong || isShort) && mode === 'DROPMALFORMED') return;
    if (isShort && !row.terminated && !sawShortRow && mode !== 'PERMISSIVE')
      throw new ScanError(
        `ends the file after ${row.count} of ${width} fields: the file is truncated. Copy it again, or pass { mode: 'PERMISSIVE' }.`,
        row.rowStart,
      );
    if ((isLong && mode !== 'PERMISSIVE') || (isShort && mode === 'FAILFAST')) {
      const remedy =
        "Put quotes around a value that holds the separator, or pass { mode: 'DROPMALFORMED' } to leave such rows out.";
      throw new ScanError(`has ${row.count} fields, but there are ${width} columns. ${remedy}`, row.rowStart);
    }
    sawShortRow ||= isShort;
    onRow(row);
  });
}

/** Appends the file's rows to `target`, with every value in quotes. */
export async function rewriteCsv(
  file: CsvFile,
  columns: CopiedColumn[],
  settings: CsvSettings,
  target: string,
): Promise<void> {
  let output = Buffer.allocUnsafe(BUFFER_BYTES);
  let length = 0;
  const flush = () => {
    appendFileSync(target, output.subarray(0, length));
    length = 0;
  };
  const put = (bytes: Uint8Array, start: number, end: number, after: number) => {
    const most = 2 * (end - start) + 3;
    if (length + most > output.length) flush();
    if (most > output.length) output = Buffer.allocUnsafe(most);
    output[length++] = QUOTE;
    for (let at = start; at < end; at++)
      if ((output[length++] = bytes[at]) === QUOTE) output[length++] = QUOTE;
    output[length++] = QUOTE;
    output[length++] = after;
  };
  await scanData(file, settings, (row) => {
    for (let index = 0; index < columns.length; index++) {
      const { field, convert } = columns[index];
      const after = index + 1 < columns.length ? COMMA : LF;
      if (field < 0 || field >= row.count) put(output, 0, 0, after);
      else if (!convert && !row.escaped[field]) put(row.bytes, row.starts[field], row.ends[field], after);
      else {
        const bytes = Buffer.from(convert ? convert(row.text(field)) : row.text(field));
        put(bytes, 0, bytes.length, after);
      }
    }
  });
  flush();
}
