import type { RDD } from '../../engine/rdd/rdd.js';
import type { SparkSession } from '../../session.js';
import type { EventLog } from '../event-log.js';
import type { ReadLogOptions } from '../reading/options.js';
import type { Source } from '../reading/source.js';
import { csv } from './csv/read-csv.js';
import { jsonLines } from './json/read-json-lines.js';
import { mxml } from './mxml/read-mxml.js';
import { parquet } from './parquet/read-parquet.js';
import { text } from './text/read-text-log.js';
import { xes } from './xes/read-xes.js';
import { xlsx } from './xlsx/read-xlsx.js';

/** A file's text, in pieces of whole lines. */
export interface LogText {
  start: string;
  body: RDD<string>;
  end: string;
}

export interface Format<Opened extends Source = Source> {
  kind: Opened['kind'];
  /** Whether a source of that kind is in this format. Without it, any is. */
  recognises?(source: Opened, options: ReadLogOptions): boolean | Promise<boolean>;
  read(spark: SparkSession, source: Opened, options: ReadLogOptions): Promise<EventLog>;
  /** `writeLog` chooses by the ending of the name. Text may also be gzipped. */
  writer?: { endings: string[] } & (
    | { text(log: EventLog, path: string): Promise<LogText> }
    | { file(log: EventLog, path: string): Promise<void> }
  );
}

/** By the name that the option `format` takes. Without that option, the first that recognises a file reads it. */
export const FORMATS = { mxml, xes, jsonl: jsonLines, csv, text, xlsx, parquet };

export type LogFormat = keyof typeof FORMATS;
