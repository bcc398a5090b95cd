import { bomLength } from '../../input/encoding.js';
import { inputError, quoted } from '../../input/input-error.js';
import { countLines, Feeder, lineNumber, ScanError } from '../../input/scanner.js';
import type { RDD } from '../../engine/rdd/rdd.js';
import type { SparkSession } from '../../session.js';
import { sortedByTime, type LogBlock } from '../block.js';
import { EventLog } from '../event-log.js';
import type { LogReading, XesHeader } from '../log-origin.js';
import { noticesOf } from './notes.js';
import type { ReadLogOptions } from './options.js';
import { scanFile, scanWithDates } from './scan-file.js';
import type { TextSource } from './text-source.js';
import { XesHeaderScanner } from './xes-header.js';
import { UNNAMED_CASE, xesDateReaders, xesFormat } from './xes-scanner.js';

const MAX_HEADER_BYTES = 2 ** 26;
const NO_TRACES = 'The file has no traces.';

export async function readXes(
  spark: SparkSession,
  source: TextSource,
  options: ReadLogOptions,
  isBrief = options.classifier === undefined,
): Promise<EventLog> {
  const { name } = source;
  const brief = await readHeader(source, options, true);
  const { scanner } = isBrief ? brief : await readHeader(source, options, false);
  const { bodyStart } = brief;
  const { header, root, entities } = scanner;
  const wholeHeader = async () => (await readHeader(source, options, false)).scanner.header;
  if (options.where)
    throw inputError(name, '{ where } is for tables. Use log.filterEventAttribute(key, value).');
  if (Array.isArray(options.timestamp))
    throw inputError(name, 'XES has one key for the time. Pass { timestamp } as text.');
  const caseKey = options.caseId?.replace(/^case:(?=concept:name$)/, '') ?? 'concept:name';
  const activityKeys = activityKeysOf(header, name, options);
  const timeKey = options.timestamp === undefined ? 'time:timestamp' : options.timestamp;
  const { timestampFormat, timeZone = 'UTC', order = 'file' } = options;
  const reading: LogReading = {
    source: name,
    format: 'xes',
    caseId: caseKey,
    activity: activityKeys.join(' + '),
    timestamp: timeKey ?? undefined,
    encoding: source.encoding,
    timeZone,
    order,
    notices: [],
    classifiers: Object.fromEntries(header.classifiers.map(({ name, keys }) => [name, keys])),
  };
  if (brief.scanner.isEmpty) {
    const none = spark.sparkContext.parallelize<LogBlock>([], 1);
    return new EventLog(
      { spark, header: wholeHeader, reading: { ...reading, notices: [NO_TRACES] } },
      none,
      () => none,
    );
  }

  const settings = {
    bodyStart,
    root,
    entities,
    foreignPrefixes: scanner.foreign,
    globals: header.globals,
    caseKey,
    activityKeys,
    timeKey,
    filledIn: options.globals === 'fill' ? header.globals : { trace: [], event: [] },
    onlyComplete: options.lifecycle === 'complete',
    keepUnreadableDates: options.unreadableDates === 'keep',
  };
  const scan = await scanWithDates(name, 'it', options, true, (dayFirst) =>
    scanFile(source, (withDetails) =>
      xesFormat({ ...settings, dates: { timestampFormat, timeZone, dayFirst }, withDetails }),
    ),
  );
  const { cases, events, oddities } = scan.notes;
  if (oddities.lateDeclarations && isBrief) {
    scan.release();
    return readXes(spark, source, options, false);
  }
  delete oddities.lateDeclarations;
  const refuse = (cause: string) => (scan.release(), inputError(name, cause));
  if (cases === 0 && oddities.strayEvents)
    throw refuse('its events are in no trace, so it has no cases. Export it with traces, or as CSV.');
  if (options.activity && events > 0 && oddities.unnamedEvents?.count === events)
    throw refuse(`no event has the attribute ${quoted(activityKeys[0])}. Name another with { activity }.`);
  if (options.caseId && cases > 0 && oddities.unnamedCases?.count === cases)
    throw refuse(`no trace has the attribute ${quoted(caseKey)}. Name another with { caseId }.`);

  let before = 0;
  const casesBefore = scan.partitionNotes.map((notes) => (before += notes.cases) - notes.cases);
  const finish = (blocks: RDD<LogBlock>) => {
    const named = oddities.unnamedCases
      ? blocks.mapPartitionsWithIndex((index, all) => nameCases(all, casesBefore[index]))
      : blocks;
    return order === 'time' ? named.map(sortedByTime) : named;
  };
  const notices = [...noticesOf(scan.notes), ...(cases === 0 ? [NO_TRACES] : [])];
  const origin = { spark, header: wholeHeader, reading: { ...reading, dates: scan.dates, notices } };
  return new EventLog(origin, finish(scan.blocks), () => finish(scan.detailed()));
}

async function readHeader(source: TextSource, options: ReadLogOptions, isBrief: boolean) {
  for (let size = 2 ** 16; size <= MAX_HEADER_BYTES; size *= 4) {
    const { bytes, isWhole } = await source.head(size);
    const scanner = new XesHeaderScanner(xesDateReaders(options), isBrief);
    const feeder = new Feeder({ boundary: -1, scan: (text) => scanner.scan(text, isWhole) });
    const start = bomLength(bytes);
    try {
      feeder.push(bytes.subarray(start));
    } catch (error) {
      if (!(error instanceof ScanError)) throw error;
      throw inputError(
        source.name,
        `line ${lineNumber([countLines([bytes], start + error.offset)])} ${error.message}`,
      );
    }
    if (scanner.end >= 0 || isWhole) return { scanner, bodyStart: start + scanner.end };
  }
  throw inputError(
    source.name,
    `no trace starts within the limit of ${MAX_HEADER_BYTES / 2 ** 20} MB for a header.`,
  );
}

function activityKeysOf(header: XesHeader, name: string, { activity, classifier }: ReadLogOptions): string[] {
  if (classifier === undefined) return [activity ?? 'concept:name'].flat();
  if (activity !== undefined) throw new TypeError('readLog takes { activity } or { classifier }, not both.');
  const keys = header.classifiers.find((declared) => declared.name === classifier)?.keys;
  if (keys?.length) return keys;
  const declared = header.classifiers.map((each) => quoted(each.name)).join(', ') || 'none';
  throw inputError(
    name,
    `it has no classifier ${quoted(classifier)}. It declares: ${declared}. Keys can also be given, as in { activity: ['concept:name', 'lifecycle:transition'] }.`,
  );
}

export function* nameCases(blocks: Iterable<LogBlock>, before: number): Generator<LogBlock> {
  for (const block of blocks) {
    yield {
      ...block,
      caseIds: block.caseIds.map((id, index) => (id === UNNAMED_CASE ? `case ${before + index + 1}` : id)),
    };
    before += block.caseIds.length;
  }
}
