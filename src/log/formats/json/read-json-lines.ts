import { NOT_UTF8 } from '../../../input/encoding.js';
import { inputError } from '../../../input/input-error.js';
import { firstTooDeep, TOO_DEEP } from '../../../input/json-depth.js';
import { MAX_DEPTH, MAX_VALUE_BYTES } from '../../../input/limits.js';
import type { SparkSession } from '../../../session.js';
import { toAttribute } from '../../attributes/attribute.js';
import type { EventLog } from '../../event-log.js';
import { lineScanner } from '../../reading/line-scanner.js';
import type { ReadLogOptions } from '../../reading/options.js';
import { afterLineBreak, type RecordScanner } from '../../reading/pieces.js';
import { RowCollector, type Row, type RowSettings } from '../../tables/row-collector.js';
import type { RowBatch } from '../../tables/row-batch.js';
import { readDataFrame } from '../../tables/read-data-frame.js';
import type { Format } from '../formats.js';
import { scanFile } from '../../reading/scan-file.js';
import { planTable } from '../../tables/table-plan.js';
import { tableLog, type Table } from '../../tables/table-log.js';
import type { TextSource } from '../../reading/source.js';

const SAMPLE_LINES = 1000;

/** One JSON object a line, each an event; or one array of them. */
export const jsonLines: Format<TextSource> = {
  kind: 'text',
  recognises: ({ start, innerName }) =>
    /^(\[\s*)?\{\s*"/.test(start) || /\.(jsonl?|ndjson|jsonocel)$/i.test(innerName),
  read(spark, source, options) {
    const { name, start } = source;
    if (
      /^\{.*"(ocel:[\w-]+"\s*:\s*[[{]|(object|event)Types"\s*:\s*\[)/s.test(start) &&
      !/^.*\}\s*\n\s*\{/.test(start)
    )
      throw inputError(name, 'it is an object-centric log (OCEL). Flatten it to XES or CSV first.');
    if (!/^\[\s*\{\s*"/.test(start)) return readJsonLines(spark, source, options);
    return readDataFrame(spark, spark.read.json(name), { source: name, format: 'jsonl' }, options);
  },
};

async function readJsonLines(
  spark: SparkSession,
  source: TextSource,
  options: ReadLogOptions,
): Promise<EventLog> {
  let head = await source.head(2 ** 18);
  if (!head.isWhole && afterLineBreak(head.bytes) < 0) head = await source.head(MAX_VALUE_BYTES);
  const lines = head.bytes
    .toString()
    .trimStart()
    .split(/[\r\n]+/, SAMPLE_LINES);
  const objects = lines.map(parseObject).filter((object) => typeof object !== 'string');
  const first = parseObject(lines[0]);
  if (first === TOO_DEEP) throw inputError(source.name, `line 1 ${first}`);
  if (typeof first === 'string')
    throw inputError(
      source.name,
      lines[0].includes('\ufffd')
        ? `line 1 ${NOT_UTF8}`
        : 'its first line is not one whole JSON object. Put one event on each line.',
    );
  const columns = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  const sample = objects.map((object) => columns.map((column) => textOf(memberOf(object, column))));
  const plan = planTable(columns, sample, options, source.name);
  const { bodyStart } = source;
  const scan: Table['scan'] = (settings) =>
    scanFile(source, { bodyStart, findStart: afterLineBreak, open: () => openJsonScanner(settings) });
  const reading = { source: source.name, format: 'jsonl', encoding: source.encoding } as const;
  return tableLog(spark, { reading, plan, sample, isText: false, scan }, options);
}

type JsonObject = Record<string, unknown>;

function memberOf(object: JsonObject, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function textOf(value: unknown): string {
  return value === null || value === undefined
    ? ''
    : typeof value === 'object'
      ? JSON.stringify(value)
      : String(value);
}

/** The object, or what is wrong with the line. */
export function parseObject(line: string): JsonObject | string {
  if (line.length > 2 * MAX_DEPTH && firstTooDeep([Buffer.from(line)]) >= 0) return TOO_DEEP;
  try {
    const value = JSON.parse(/NaN|Infinity/.test(line) ? asStrictJson(line) : line);
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      return 'is not a JSON object. Put one event on each line.';
    return value;
  } catch {
    return 'is not valid JSON. The file may be truncated: export it again, with one object on each line.';
  }
}

/** Python writes NaN for a missing number, which JSON does not allow. */
function asStrictJson(line: string): string {
  return line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity/g, (token) =>
    token === 'NaN' ? 'null' : token === 'Infinity' ? '1e999' : token,
  );
}

/** A number as the line spells it, because parsing rounds a long id and turns 1.10 into 1.1. */
function spelling(line: string, key: string, value: number): string {
  const name = JSON.stringify(key);
  for (let at = line.indexOf(name); at >= 0; at = line.indexOf(name, at + 1)) {
    const written = /^\s*:\s*(-?\d[\d.eE+-]*)/.exec(
      line.slice(at + name.length, at + name.length + 200),
    )?.[1];
    if (written && Number(written) === value) return written;
  }
  return String(value);
}

export function openJsonScanner(settings: RowSettings): RecordScanner<RowBatch> {
  const { plan } = settings;
  const collector = new RowCollector(settings);
  const used = plan.columns.filter((_, column) => !plan.attributes.includes(column));
  const timeKeys = plan.timestamp.map((column) => plan.columns[column]);
  let [line, object]: [string, JsonObject] = ['', {}];
  const row: Row = {
    text(column) {
      const value = memberOf(object, plan.columns[column]);
      return typeof value === 'number' ? spelling(line, plan.columns[column], value) : textOf(value);
    },
    time: () => NaN,
    writeAttributes(writer, withTime) {
      const members = Object.entries(object).filter(
        ([key]) => !used.includes(key) || (withTime && timeKeys.includes(key)),
      );
      const exact = (key: string, value: unknown) => {
        const written =
          Number.isInteger(value) && !Number.isSafeInteger(value) ? spelling(line, key, value as number) : '';
        return /^-?\d+$/.test(written) ? BigInt(written) : value;
      };
      for (const [key, value] of members) writer.add(toAttribute(key, exact(key, value)));
    },
  };
  return lineScanner(collector, (text) => {
    const parsed = parseObject((line = text));
    if (typeof parsed === 'string') return parsed;
    object = parsed;
    return collector.add(row);
  });
}
