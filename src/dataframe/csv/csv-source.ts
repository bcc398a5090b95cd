import { writeFileSync } from 'node:fs';
import { throwIfCancelled } from '../../engine/cancellation.js';
import type { CsvDialect } from '../../input/csv-scanner.js';
import { FORMULA_START, undefused } from '../../input/formula-guard.js';
import { inputError } from '../../input/input-error.js';
import { MAX_VALUE_BYTES } from '../../input/limits.js';
import { cast as sparkCast } from '../duckdb/casts.js';
import { fileList, quote as quoteName, text as literal } from '../duckdb/syntax.js';
import type { Copy } from '../query-inputs.js';
import { openCsvFile, type CsvFile } from './csv-file.js';
import { csvSettings, type CsvSettings } from './csv-settings.js';
import { dateConverters } from './date-columns.js';
import { mayReadInPlace, survey } from './in-place.js';
import { cast, inferTypes } from './infer-types.js';
import { NumberFields, widestNumberType } from './number-fields.js';
import { oddCellNotices } from './odd-cells.js';
import { rewriteCsv } from './rewrite-csv.js';

export interface CsvContext {
  copy: Copy;
  query(sql: string): Promise<Record<string, unknown>[]>;
  timeZone: string;
}

const REWRITTEN: CsvDialect = { separator: ',', quote: '"', escape: '"', padded: false };

/** A DuckDB SELECT that reads delimited files as `spark.read.csv` does. */
export async function csvSource(
  localPaths: string[],
  options: Record<string, unknown>,
  context: CsvContext,
): Promise<string> {
  const settings = csvSettings(options, context.timeZone);
  const files: CsvFile[] = [];
  for (const path of localPaths)
    files.push(...[await openCsvFile(path, settings)].filter((file) => file !== undefined));
  if (files.length === 0) throw inputError(localPaths[0], 'the file is empty.');
  const { names, fields } = matchColumns(files);
  const converters = settings.inferSchema
    ? await dateConverters(files, fields, names, settings, context.timeZone)
    : [];
  const trim = (text: string) =>
    settings.trimEnd
      ? settings.trimStart
        ? text.trim()
        : text.trimEnd()
      : settings.trimStart
        ? text.trimStart()
        : text;
  const convert = (column: number) =>
    converters[column] ?? (settings.trimStart || settings.trimEnd ? trim : undefined);

  const parts: string[] = [];
  const numberTypes: (string | undefined)[][] = [];
  let copy: string | undefined;
  for (const [index, file] of files.entries()) {
    const inPlace =
      !converters.some(Boolean) &&
      mayReadInPlace(file, settings) &&
      (await selectInPlace(file, fields[index], settings, context, files.length === 1));
    numberTypes.push(inPlace ? inPlace.numberTypes : []);
    if (inPlace) {
      parts.push(inPlace.select);
      copy = undefined;
      continue;
    }
    // Neighbouring files share a copy, which keeps the query short for a folder of many.
    const shared = file.isGuarded === files[index - 1]?.isGuarded ? copy : undefined;
    copy = context.copy(file.path, shared);
    if (!shared) {
      writeFileSync(copy, '');
      const longest = `max_line_size = ${Math.min(2 * MAX_VALUE_BYTES, 2 ** 21 + 2 * files.reduce((most, { packing }) => Math.max(most, packing.size), 0))}`;
      const rows = readCsv(
        copy,
        names.map(() => 'VARCHAR'),
        REWRITTEN,
        settings,
        ['header = false', longest],
      );
      parts.push(withoutGuards(`SELECT * FROM ${rows}`, file));
    }
    await rewriteCsv(
      file,
      fields[index].map((field, column) => ({ field, convert: convert(column) })),
      settings,
      copy,
    );
  }

  const texts = parts.join(' UNION ALL ');
  const samples = names.map((_, column) =>
    files[0].sample
      .map((row) => (convert(column) ?? trim)(row[fields[0][column]] ?? ''))
      .map((text) => (files[0].isGuarded ? undefused(text) : text))
      .filter((text) => text !== '' && text !== settings.nullValue),
  );
  const known = names.map((_, column) => widestNumberType(numberTypes.map((found) => found[column])));
  const types = settings.inferSchema
    ? await inferTypes(texts, samples, known, (sql) => context.query(sql))
    : [];
  const textColumns = types.flatMap((type, column) =>
    type === 'VARCHAR' ? { column, name: names[column], sample: samples[column] } : [],
  );
  for (const notice of await oddCellNotices(texts, textColumns, (sql) => context.query(sql)))
    console.warn(`${localPaths[0]}: ${notice}`);
  const items = names.map((name, column) => {
    const type = types[column] ?? 'VARCHAR';
    // Of a time that the clocks show twice, DuckDB's own cast takes the second, and Spark the first.
    const isLocalTime = type === 'TIMESTAMPTZ' && context.timeZone !== 'UTC';
    const sql = isLocalTime
      ? sparkCast({ sql: `c${column}`, type: 'string' }, 'timestamp')
      : cast(`c${column}`, type);
    return `${type === 'VARCHAR' ? `c${column}` : sql} AS ${quoteName(name.replaceAll('\0', ''))}`;
  });
  return `SELECT ${items.join(', ')} FROM (${texts})`;
}

function withoutGuards(select: string, { isGuarded }: CsvFile): string {
  const hasGuard = `starts_with(COLUMNS(*), '''') AND regexp_matches(COLUMNS(*), ${literal(`^'+${FORMULA_START}`)})`;
  const plain = `CASE WHEN ${hasGuard} THEN substr(COLUMNS(*), 2) ELSE COLUMNS(*) END AS "\\0"`;
  return isGuarded ? `SELECT ${plain} FROM (${select})` : select;
}

/** Files are matched by their headers, or without headers by position. `fields[f][c]` is column c's field in file f. */
function matchColumns(files: CsvFile[]): { names: string[]; fields: number[][] } {
  const namesByFile = files.map(({ names }) => {
    const lower = names.map((name) => name.toLowerCase());
    // As in Spark, a nameless column is _c3, and a repeated name gets its position added.
    return names.map((name, at) =>
      name === ''
        ? `_c${at}`
        : lower.indexOf(lower[at]) === lower.lastIndexOf(lower[at])
          ? name
          : `${name}${at}`,
    );
  });
  const columns = new Map<string, string>();
  for (const name of namesByFile.flat())
    if (!columns.has(name.toLowerCase())) columns.set(name.toLowerCase(), name);
  return {
    names: [...columns.values()],
    fields: namesByFile.map((names) => {
      const lower = names.map((name) => name.toLowerCase());
      return Array.from(columns.keys(), (key) => lower.indexOf(key));
    }),
  };
}

function readCsv(
  path: string,
  types: string[],
  { separator, quote, escape }: CsvDialect,
  { nullValue }: CsvSettings,
  more: string[],
): string {
  const parameters = [
    fileList([path]),
    `columns = {${types.map((type, column) => `c${column}: '${type}'`).join(', ')}}`,
    `delim = ${literal(separator)}, quote = ${literal(quote)}, escape = ${literal(quote && escape)}`,
    `nullstr = [${[...new Set(['', nullValue])].map(literal).join(', ')}]`,
    "auto_detect = false, hive_partitioning = false, compression = 'none'",
  ];
  return `read_csv(${[...parameters, ...more].join(', ')})`;
}

/** Reads a large regular file where it lies, or gives undefined if it turns out not to be regular. */
async function selectInPlace(
  file: CsvFile,
  fields: number[],
  settings: CsvSettings,
  context: CsvContext,
  isAlone: boolean,
): Promise<{ select: string; numberTypes: (string | undefined)[] } | undefined> {
  const width = file.names.length;
  const numbers =
    settings.inferSchema && !/\d/.test(settings.nullValue)
      ? new NumberFields(width, file.dialect, settings.header)
      : undefined;
  const { kind, mayHaveBlankRows, hasApostrophe } = await survey(file, numbers);
  if (kind === 'broken' || width === 1 || (mayHaveBlankRows && settings.nullValue !== '')) return undefined;
  const found = numbers?.types ?? [];
  // Reading numbers as such is quicker than casting text, but only text can be unguarded, trimmed or joined with text.
  const isTyped = isAlone && !mayHaveBlankRows && !(hasApostrophe && file.isGuarded);
  const source = readCsv(
    file.path,
    file.names.map((_, field) => (isTyped && found[field]) || 'VARCHAR'),
    file.dialect,
    settings,
    [`header = ${settings.header}`, `null_padding = ${kind === 'simple'}`],
  );
  if (kind === 'needs parsing') {
    try {
      await context.query(`SELECT count(*) FROM ${source}`);
    } catch {
      // Mixed line ends or ragged rows. Copying mends the one, and explains the other.
      throwIfCancelled();
      return undefined;
    }
  }
  const items = fields.map((field, column) => `${field < 0 ? 'NULL::VARCHAR' : `c${field}`} AS c${column}`);
  const filled = file.names.map((_, field) => `trim(c${field}, ' \t') <> ''`);
  const select = `SELECT ${items.join(', ')} FROM ${source}${mayHaveBlankRows ? ` WHERE ${filled.join(' OR ')}` : ''}`;
  return {
    select: hasApostrophe ? withoutGuards(select, file) : select,
    numberTypes: fields.map((field) => found[field]),
  };
}
