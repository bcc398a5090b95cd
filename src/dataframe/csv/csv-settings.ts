import type { CsvOptions } from '../../input/csv-layout.js';

export interface CsvSettings extends CsvOptions {
  header: boolean;
  inferSchema: boolean;
  nullValue: string;
  comment?: string;
  encoding?: string;
  entry?: string;
  maxUnpackedBytes?: number;
  timestampFormat?: string;
  dateFormat?: string;
  dayFirst?: boolean;
  timeZone: string;
  trimStart: boolean;
  trimEnd: boolean;
  /** With no mode, a short row is filled with nulls and a long one is an error. */
  mode?: 'PERMISSIVE' | 'DROPMALFORMED' | 'FAILFAST';
}

// prettier-ignore
const USED = [
  'header', 'sep', 'delimiter', 'inferSchema', 'nullValue', 'quote', 'escape', 'encoding', 'charset', 'comment',
  'mode', 'timestampFormat', 'dateFormat', 'dayFirst', 'timeZone', 'ignoreLeadingWhiteSpace',
  'ignoreTrailingWhiteSpace', 'separator', 'entry', 'maxUnpackedBytes',
];
/** Spark needs to be told these. Here they are found from the file, or make no difference. */
const NEEDLESS = [
  'multiLine',
  'lineSep',
  'compression',
  'samplingRatio',
  'maxColumns',
  'maxCharsPerColumn',
  'preferDate',
  'enforceSchema',
];

/** Spark's option names, in any letter case and with values as text or as they are. */
export function csvSettings(options: Record<string, unknown>, timeZone: string): CsvSettings {
  const known = new Set([...USED, ...NEEDLESS].map((name) => name.toLowerCase()));
  const given = new Map<string, string>();
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === null) continue;
    if (!known.has(name.toLowerCase()))
      throw new TypeError(`spark.read.csv has no option "${name}". Its options are ${USED.join(', ')}.`);
    given.set(name.toLowerCase(), String(value));
  }
  const text = (...names: string[]) =>
    names.map((name) => given.get(name.toLowerCase())).find((value) => value !== undefined);
  const flag = (name: string) => {
    const value = text(name)?.toLowerCase();
    if (value !== undefined && value !== 'true' && value !== 'false')
      throw new RangeError(`The option ${name} must be true or false, not "${value}".`);
    return value === undefined ? undefined : value === 'true';
  };
  const mode = text('mode')?.toUpperCase();
  if (mode !== undefined && mode !== 'PERMISSIVE' && mode !== 'DROPMALFORMED' && mode !== 'FAILFAST')
    throw new RangeError(`The option mode must be PERMISSIVE, DROPMALFORMED or FAILFAST, not "${mode}".`);
  return {
    header: flag('header') ?? false,
    inferSchema: flag('inferSchema') ?? false,
    separator: text('sep', 'delimiter', 'separator'),
    quote: text('quote')?.replace('\0', ''),
    escape: text('escape'),
    nullValue: text('nullValue') ?? '',
    comment: text('comment') || undefined,
    encoding: text('encoding', 'charset'),
    entry: text('entry'),
    maxUnpackedBytes: Number(text('maxUnpackedBytes')) || undefined,
    timestampFormat: text('timestampFormat'),
    dateFormat: text('dateFormat'),
    dayFirst: flag('dayFirst'),
    timeZone: text('timeZone') ?? timeZone,
    trimStart: flag('ignoreLeadingWhiteSpace') ?? false,
    trimEnd: flag('ignoreTrailingWhiteSpace') ?? false,
    mode,
  };
}
