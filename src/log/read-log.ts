import { bomLength } from '../input/encoding.js';
import { inputError } from '../input/input-error.js';
import type { SparkSession } from '../session.js';
import type { EventLog } from './event-log.js';
import { requireSession } from './log-of.js';
import { checkReadOptions, type ReadLogOptions } from './reading/options.js';
import { csvLayout, readCsv } from './reading/read-csv.js';
import { readTextLog } from './reading/read-text-log.js';
import { readXes } from './reading/read-xes.js';
import { openSource, type TextSource } from './reading/text-source.js';

/**
 * Reads an event log: XES, CSV, TSV, JSON Lines or one case a line (each plain, gzipped or zipped), xlsx or Parquet.
 * The whole file is checked now. `log.reading` tells how it was understood.
 */
export async function readLog(
  spark: SparkSession,
  path: string,
  options: ReadLogOptions = {},
): Promise<EventLog> {
  requireSession(spark, 'readLog');
  checkReadOptions('readLog', options);
  const source = await openSource(spark.sparkContext, path, options);
  if (source.kind !== 'text')
    throw inputError(path, `${source.kind} files are not read yet. Save it as CSV.`);
  const log = await readText(spark, source.text, options);
  if (!options.quiet) for (const notice of log.reading.notices) console.warn(`${path}: ${notice}`);
  return log;
}

async function readText(spark: SparkSession, source: TextSource, options: ReadLogOptions): Promise<EventLog> {
  const { bytes, isWhole } = await source.head(2 ** 16);
  const start = bytes.toString().trimStart();
  if (start === '' && isWhole) throw inputError(source.name, 'the file is empty.');
  const { format } = options;
  const named = (pattern: RegExp) => pattern.test(source.innerName);
  if (format ? format === 'xes' : /^<[?!\w]/.test(start) || named(/\.(xes|xml)$/i))
    return readXes(spark, source, options);
  if (format === 'text') return readTextLog(spark, source, bomLength(bytes));

  const layout = await csvLayout(source, options);
  const asksForTable = format ?? options.separator ?? options.caseId ?? options.activity ?? options.timestamp;
  if (!layout.recognised && asksForTable === undefined && !named(/\.[ct]sv$/i)) {
    if (bytes.some((byte) => byte < 9))
      throw inputError(
        source.name,
        'it is not a text file, nor any other known form of log. Export it as XES or CSV.',
      );
    const widths = new Set(layout.rows.map(({ cells }) => cells.length));
    const isTable =
      layout.dialect.separator === '\t'
        ? widths.size === 1
        : layout.rows.every(({ cells }) => cells.length > 1);
    if (!isTable) return readTextLog(spark, source, bomLength(bytes));
  }
  return readCsv(spark, source, layout, options);
}
