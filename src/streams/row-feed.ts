// Turns the bytes of one growing table into events. Its rows are understood by the same code as in `readLog`.
import { findCsvLayout } from '../input/csv-layout.js';
import { judgeDates } from '../input/date-reader.js';
import { knownEncoding, markedEncoding } from '../input/encoding.js';
import { undefused } from '../input/formula-guard.js';
import { inputError } from '../input/input-error.js';
import { iconv } from '../input/lazy-packages.js';
import { MAX_VALUE_BYTES } from '../input/limits.js';
import { countLines, Feeder, ScanError, tooLong } from '../input/scanner.js';
import { openCsvScanner } from '../log/formats/csv/csv-rows.js';
import { openJsonScanner, parseObject } from '../log/formats/json/read-json-lines.js';
import { mergeNotes, type Notes } from '../log/reading/notes.js';
import type { ReadLogOptions } from '../log/reading/options.js';
import type { RecordScanner } from '../log/reading/pieces.js';
import { EXACT_COLUMN } from '../log/tables/exact-column.js';
import type { RowBatch } from '../log/tables/row-batch.js';
import { isLogHeader, planTable, type TablePlan } from '../log/tables/table-plan.js';
import { dateOf, type StreamEvent } from './stream-event.js';

/** What the files of one folder share, so that all are read alike, however few rows one starts with. */
export interface SharedReading {
  options: ReadLogOptions;
  /** By the names of the columns. */
  plans: Map<string, TablePlan>;
  notes: Notes;
}

type Opener = (dayFirst: boolean) => RecordScanner<RowBatch>;

/** Enough to know any byte-order mark. */
const MARK_BYTES = 4;

export class RowFeed {
  /** Null for UTF-8, which is scanned as it is. */
  private decoder?: { write(bytes: Buffer): string } | null;
  /** What has come and is no whole row yet, the lines before it, and the last byte of those. */
  private waiting: Buffer = Buffer.alloc(0);
  private lines = 0;
  private lastByte = -1;
  private open?: Opener;

  constructor(
    private readonly name: string,
    private readonly shared: SharedReading,
  ) {}

  /** The events of the rows that `chunk` completes. With `isLast`, a row needs no line break after it. */
  take(chunk: Buffer, isLast: boolean): StreamEvent[] {
    try {
      this.waiting = Buffer.concat([
        this.waiting,
        this.decoder ? Buffer.from(this.decoder.write(chunk)) : chunk,
      ]);
      if (this.decoder === undefined && this.waiting.length >= MARK_BYTES) this.chooseDecoder();
      if (this.decoder === undefined) return [];
      this.open ??= this.readHeader(isLast);
      if (this.open) return this.readRows(this.open, isLast).flatMap(eventsOf);
      if (this.waiting.length > MAX_VALUE_BYTES) throw tooLong(0);
      return [];
    } catch (error) {
      if (!(error instanceof ScanError)) throw error;
      this.skip(error.offset);
      throw inputError(this.name, `line ${this.lines + 1} ${error.message}`);
    }
  }

  private chooseDecoder(): void {
    const encoding =
      markedEncoding(this.waiting) ?? knownEncoding(this.shared.options.encoding ?? 'utf-8', this.name);
    this.decoder = encoding === 'utf-8' ? null : iconv().getDecoder(encoding as 'utf8');
    if (this.decoder) this.waiting = Buffer.from(this.decoder.write(this.waiting));
    if (this.waiting.toString('utf8', 0, 3) === '\ufeff') this.skip(3);
  }

  /** Undefined until there is a whole row to go by. */
  private readHeader(isLast: boolean): Opener | undefined {
    const { options, plans } = this.shared;
    const start = this.waiting.toString('utf8', 0, 2 ** 17).trimStart();
    if (/^(<|\[\s*\{)/.test(start) || [...start.slice(0, 256)].some((sign) => sign < '\t' && sign !== '\x01'))
      throw inputError(
        this.name,
        'only plain CSV and JSON Lines can be followed. Use readLog and replayLog for the rest.',
      );
    const layout = start.startsWith('{')
      ? undefined
      : findCsvLayout(this.waiting, isLast, options, (cells) => isLogHeader(cells, options));
    const [header, ...sample] = layout
      ? layout.rows.map(({ cells }) => cells)
      : jsonRows(this.waiting.toString(), isLast);
    if (sample.length === 0) return undefined;
    const isGuarded = header.includes(EXACT_COLUMN);
    const columns = layout ? header.map((name) => (isGuarded ? undefused(name) : name.trim())) : header;
    const key = JSON.stringify(columns);
    if (!plans.has(key))
      plans.set(key, {
        ...planTable(columns, sample, { ...options, tieBreaker: null }, this.name),
        attributes: [],
        exact: -1,
      });
    if (layout) this.skip(layout.rows[0].end);
    const { timestampFormat, timeZone } = options;
    return (dayFirst) => {
      const settings = {
        plan: plans.get(key)!,
        options,
        isText: Boolean(layout),
        isGuarded,
        dates: { timestampFormat, timeZone, dayFirst },
      };
      return layout ? openCsvScanner(layout.dialect, settings) : openJsonScanner(settings);
    };
  }

  /** Each piece gets a new scanner, because a scanner remembers every case id. */
  private readRows(
    open: Opener,
    isLast: boolean,
    dayFirst = this.shared.options.dayFirst ?? !this.shared.notes.dates.monthFirst,
  ): RowBatch[] {
    const scanner = open(dayFirst);
    const feeder = new Feeder(scanner);
    feeder.push(this.waiting);
    if (isLast) feeder.flush(true);
    const batches = scanner.take(true);
    const notes = mergeNotes([this.shared.notes, scanner.notes()]);
    const judged = judgeDates(notes.dates, this.shared.options.dayFirst);
    if (judged.problem) throw inputError(this.name, `its time column ${judged.problem}`);
    if (judged.dayFirst === !dayFirst) return this.readRows(open, isLast, !dayFirst);
    this.shared.notes = notes;
    this.skip(feeder.used);
    return batches;
  }

  private skip(bytes: number): void {
    const { breaks, first, last } = countLines([this.waiting], bytes);
    this.lines += breaks - Number(first === 10 && this.lastByte === 13);
    if (bytes > 0) this.lastByte = last;
    this.waiting = Buffer.from(this.waiting.subarray(bytes));
  }
}

/** The keys of the first lines, and then each line's values. A bad line is left for the scanner to report. */
function jsonRows(text: string, isLast: boolean): string[][] {
  const lines = text
    .split(/[\r\n]+/, 200)
    .slice(0, isLast ? undefined : -1)
    .filter((line) => line.trim());
  const objects = lines.map(parseObject).map((object) => (typeof object === 'string' ? {} : object));
  const keys = [...new Set(objects.flatMap((object) => Object.keys(object)))];
  return [keys, ...objects.map((object) => keys.map((key) => String(object[key] ?? '')))];
}

function eventsOf({ caseIds, activityNames, cases, activities, times, ends }: RowBatch): StreamEvent[] {
  return Array.from(cases, (index, row) => ({
    caseId: caseIds[index],
    activity: activityNames[activities[row]],
    timestamp: dateOf(times[row]),
    end: dateOf(ends?.[row]),
  }));
}
