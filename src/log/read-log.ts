import type { DataFrame } from '../dataframe/dataframe.js';
import { inputError } from '../input/input-error.js';
import { requireSession } from '../input/require-session.js';
import { sessionOf, type SparkSession } from '../session.js';
import type { EventLog } from './event-log.js';
import { checkReadOptions, type ReadLogOptions, type TableOptions } from './reading/options.js';
import { FORMATS, type Format } from './formats/formats.js';
import { openSource } from './reading/source.js';
import { readDataFrame } from './tables/read-data-frame.js';

/**
 * Reads an event log: XES, MXML, CSV, TSV, JSON Lines or one case a line (each plain, gzipped or zipped), xlsx or Parquet.
 * The whole file is checked now. `log.reading` tells how it was understood.
 */
export async function readLog(
  spark: SparkSession,
  path: string,
  options: ReadLogOptions = {},
): Promise<EventLog> {
  requireSession(spark, 'readLog');
  checkReadOptions('readLog', options);
  return announced(await readAnyFormat(spark, path, options), options);
}

/** The log in a DataFrame with a row for each event. */
export async function toLog(frame: DataFrame, options: TableOptions = {}): Promise<EventLog> {
  if (typeof frame?.schema !== 'function')
    throw new TypeError('toLog takes a DataFrame, as in toLog(spark.createDataFrame(rows)).');
  checkReadOptions('toLog', options);
  const reading = { source: 'the DataFrame', format: 'dataframe' } as const;
  const spark = sessionOf(frame.plan.engine.context);
  return announced(await readDataFrame(spark, frame, reading, options), options);
}

function announced(log: EventLog, { quiet }: TableOptions): EventLog {
  if (!quiet) for (const notice of log.reading.notices) console.warn(`${log.reading.source}: ${notice}`);
  return log;
}

async function readAnyFormat(spark: SparkSession, path: string, options: ReadLogOptions): Promise<EventLog> {
  const source = await openSource(spark.sparkContext, path, options);
  const claimed = options.format ?? (/\.parquet$/i.test(path) ? 'parquet' : undefined);
  if (claimed && source.kind === 'text' && FORMATS[claimed].kind !== 'text')
    throw inputError(
      path,
      `it is not in the format ${claimed}. Export it again, or name its real { format }.`,
    );
  const formats = Object.values<Format>(FORMATS).filter(({ kind }) => kind === source.kind);
  let chosen = formats.find((format) => claimed && format === FORMATS[claimed]);
  for (const format of formats)
    if (!chosen && (await (format.recognises?.(source, options) ?? true))) chosen = format;
  return chosen!.read(spark, source, options);
}
