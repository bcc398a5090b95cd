// Spark's functions in DuckDB's SQL. A function that is not listed has the same name and meaning in both.
import { isFloating, isInteger } from '../data-type.js';
import type { DataType } from '../data-type.js';
import type { Value } from '../dialect.js';
import { cast, unify } from './casts.js';
import { formatTime, parseTime } from './date-patterns.js';
import { text } from './syntax.js';

/**
 * `takes` has a letter per argument, for what it is converted to: string, number, integer, date, timestamp,
 * or `_` for nothing. Arguments past the letters are not converted, and `$1`… in `sql` stand for them all.
 */
export type Translation = [takes: string, sql?: string | ((...args: Value[]) => string), returns?: DataType];

const isArray = ({ type }: Value): boolean => typeof type === 'object' && 'element' in type;
const isMap = ({ type }: Value): boolean => typeof type === 'object' && 'key' in type;
const asText = (value: Value): string => cast(value, 'string');
const unified =
  (name: string) =>
  (...args: Value[]) =>
    `${name}(${unify(args).join(', ')})`;
const list = (...args: Value[]): string => `[${unify(args).join(', ')}]`;
const positive = (name: string): Translation => ['n', `CASE WHEN $1 > 0 THEN ${name}($1) END`];
const datePart = (name: string): Translation => ['d', `${name}($1)`, 'int'];
const timePart = (name: string): Translation => ['t', `${name}($1)`, 'int'];

function toTimestamp(value: Value, format?: Value): string {
  return format && (value.type ?? 'string') === 'string'
    ? parseTime(value.sql, format.literal)
    : cast(value, 'timestamp');
}

function round(value: Value, digits: Value = { sql: '0' }): string {
  const plain = `round(${value.sql}, ${digits.sql})`;
  if (!isFloating(value.type)) return plain;
  // Spark rounds the decimal digits that a double prints as: 1.005 is 1.01, though it is stored as 1.00499….
  const exact = `round(TRY_CAST(CAST(${value.sql} AS VARCHAR) AS DECIMAL(38, 20)), ${digits.sql})`;
  const byDigits = `coalesce(CAST(CAST(${exact} AS VARCHAR) AS DOUBLE), ${plain})`;
  if (value.type === 'float') return byDigits;
  // That is slow, and matters only within a few bits of a half. Adding zero turns -0 into 0.
  const scaled = `abs(${value.sql} * pow(10, ${digits.sql}))`;
  const clearOfHalf = `abs(${digits.sql}) <= 20 AND abs(${scaled} % 1 - 0.5) > ${scaled} * 1e-15`;
  return `CASE WHEN ${clearOfHalf} THEN ${plain} + 0e0 ELSE ${byDigits} END`;
}

function substring(value: Value, position: Value, length: Value = { sql: '2147483647' }): string {
  const start = `CASE WHEN ${position.sql} = 0 THEN 1 ELSE ${position.sql} END`;
  return `substring(${value.sql}, ${start}, CASE WHEN ${length.sql} < 0 THEN 0 ELSE ${length.sql} END)`;
}

function concat(...args: Value[]): string {
  return `(${args.map((value) => (isArray(value) || !value.type ? value.sql : asText(value))).join(' || ') || "''"})`;
}

function concatWithSeparator(separator: Value, ...args: Value[]): string {
  const lists = args.map((value) => {
    if (value.type) return isArray(value) ? `CAST(${value.sql} AS VARCHAR[])` : `[${asText(value)}]`;
    return `CASE WHEN typeof(${value.sql}) LIKE '%]' THEN TRY_CAST(${value.sql} AS VARCHAR[]) ELSE [${asText(value)}] END`;
  });
  return joinList(`list_concat(${[...lists, '[]'].join(', ')})`, separator.sql);
}

function joinList(items: string, separator: string): string {
  const parts = `list_filter(CAST(${items} AS VARCHAR[]), lambda part: part IS NOT NULL)`;
  return `CASE WHEN ${items} IS NOT NULL THEN coalesce(array_to_string(${parts}, ${separator}), '') END`;
}

function replaceMatches(value: Value, pattern: Value, replacement: Value): string {
  const { literal } = replacement;
  const toBackslashes = (_: string, escaped?: string, group?: string): string =>
    group ? `\\${group}` : escaped!.replace('\\', '\\\\');
  const written =
    typeof literal === 'string' ? text(literal.replace(/\\(.)|\$(\d)/gs, toBackslashes)) : replacement.sql;
  return `regexp_replace(${value.sql}, ${pattern.sql}, ${written}, 'g')`;
}

function slice(items: Value, start: Value, length: Value): string {
  const first = `CASE WHEN ${start.sql} < 0 THEN len(${items.sql}) + ${start.sql} + 1 ELSE ${start.sql} END`;
  return `list_slice(${items.sql}, ${first}, CASE WHEN ${first} < 1 THEN 0 ELSE ${first} + ${length.sql} - 1 END)`;
}

function namedStruct(...args: Value[]): string {
  const members = args.flatMap((name, at) => (at % 2 === 0 ? `${name.sql}: ${args[at + 1]?.sql}` : []));
  return `{${members.join(', ')}}`;
}

export const SCALARS = new Map<string, Translation>(
  Object.entries({
    not: ['', '(NOT $1)'],
    isnull: ['', '($1 IS NULL)'],
    isnotnull: ['', '($1 IS NOT NULL)'],
    isnan: ['n', 'coalesce(isnan($1), false)'],
    coalesce: ['', unified('coalesce')],
    nvl: ['', unified('coalesce')],
    nvl2: ['', 'CASE WHEN $1 IS NOT NULL THEN $2 ELSE $3 END'],

    negative: ['n', '(- $1)'],
    abs: ['n'],
    exp: ['n'],
    pow: ['nn'],
    ceil: ['n', 'ceil($1)', 'bigint'],
    floor: ['n', 'floor($1)', 'bigint'],
    round: ['ni', round],
    sqrt: ['n', "CASE WHEN $1 < 0 THEN CAST('nan' AS DOUBLE) ELSE sqrt($1) END"],
    ln: positive('ln'),
    log2: positive('log2'),
    log10: positive('log10'),
    log: ['nn', (base, value) => (value ? `TRY(log(${base.sql}, ${value.sql}))` : `TRY(ln(${base.sql}))`)],
    pmod: ['nn', '((($1 % $2) + $2) % $2)'],
    rand: [
      '',
      (seed) => (seed ? `(hash(xor(hash(row_number() OVER ()), hash(${seed.sql}))) / 2 ** 64)` : 'random()'),
    ],

    upper: ['s'],
    lower: ['s'],
    trim: ['s'],
    ltrim: ['s'],
    rtrim: ['s'],
    md5: ['s'],
    repeat: ['si'],
    replace: ['sss'],
    translate: ['sss'],
    lpad: ['sis'],
    rpad: ['sis'],
    contains: ['ss'],
    startswith: ['ss', 'starts_with($1, $2)'],
    endswith: ['ss', 'ends_with($1, $2)'],
    length: ['s', undefined, 'int'],
    instr: ['ss', undefined, 'int'],
    initcap: [
      's',
      "array_to_string(list_transform(string_split($1, ' '), lambda word: upper(word[1]) || lower(word[2:])), ' ')",
    ],
    reverse: ['', (value) => (isArray(value) ? `list_reverse(${value.sql})` : `reverse(${asText(value)})`)],
    concat: ['', concat],
    concat_ws: ['s', concatWithSeparator],
    substring: ['sii', substring],
    substr: ['sii', substring],
    locate: ['ss', 'instr($2, $1)', 'int'],
    split: ['ss', 'string_split_regex($1, $2)'],
    regexp_replace: ['sss', replaceMatches],
    regexp_extract: [
      'ss',
      (value, pattern, group) => `regexp_extract(${value.sql}, ${pattern.sql}, ${group?.sql ?? 1})`,
    ],

    current_date: ['', 'today()'],
    current_timestamp: ['', 'now()'],
    to_timestamp: ['', toTimestamp],
    to_date: [
      '',
      (value, format) => (format ? `CAST(${toTimestamp(value, format)} AS DATE)` : cast(value, 'date')),
    ],
    date_format: ['t', (value, format) => formatTime(value.sql, format.literal)],
    unix_timestamp: [
      '',
      (value = { sql: 'now()' }, format) => `floor(epoch(${toTimestamp(value, format)}))`,
      'bigint',
    ],
    from_unixtime: [
      'n',
      (value, format) => formatTime(`to_timestamp(${value.sql})`, format?.literal ?? 'yyyy-MM-dd HH:mm:ss'),
    ],
    unix_millis: ['t', 'epoch_ms($1)'],
    unix_micros: ['t', 'epoch_us($1)'],
    from_utc_timestamp: ['ts', "timezone('UTC', timezone($2, $1))"],
    to_utc_timestamp: ['ts', "timezone($2, timezone('UTC', $1))"],
    year: datePart('year'),
    quarter: datePart('quarter'),
    month: datePart('month'),
    weekofyear: datePart('weekofyear'),
    dayofyear: datePart('dayofyear'),
    dayofmonth: datePart('dayofmonth'),
    day: datePart('day'),
    dayofweek: ['d', '(dayofweek($1) + 1)', 'int'],
    weekday: ['d', '(isodow($1) - 1)', 'int'],
    hour: timePart('hour'),
    minute: timePart('minute'),
    second: timePart('second'),
    last_day: ['d'],
    date_add: ['di', '($1 + $2)'],
    date_sub: ['di', '($1 - $2)'],
    add_months: ['di', '($1 + to_months($2))', 'date'],
    datediff: ['dd', '($1 - $2)', 'int'],
    date_trunc: ['st'],
    make_interval: [
      'iiiiin',
      '(to_years($1) + to_months($2) + to_weeks($3) + to_days($4) + to_hours($5) + to_minutes($6) + to_seconds($7))',
    ],

    array: ['', list],
    named_struct: ['', namedStruct],
    size: ['', (value) => `coalesce(${isMap(value) ? 'cardinality' : 'len'}(${value.sql}), -1)`, 'int'],
    array_contains: [
      '',
      'CASE WHEN list_contains($1, $2) THEN true WHEN list_count($1) = len($1) THEN list_contains($1, $2) END',
    ],
    array_position: [
      '',
      'CASE WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN coalesce(list_position($1, $2), 0) END',
      'bigint',
    ],
    array_distinct: ['', 'list_filter($1, lambda item, place: list_position($1, item) = place)'],
    array_join: ['_s', (items, separator) => joinList(items.sql, separator.sql)],
    array_min: ['', 'list_min($1)'],
    array_max: ['', 'list_max($1)'],
    array_sort: ['', "list_sort($1, 'ASC', 'NULLS LAST')"],
    sort_array: [
      '',
      (items, ascending) =>
        `list_sort(${items.sql}, ${/^false$/i.test(ascending?.sql) ? "'DESC', 'NULLS LAST'" : "'ASC', 'NULLS FIRST'"})`,
    ],
    element_at: ['', '($1)[$2]'],
    slice: ['_ii', slice],
    explode: ['', 'unnest($1)'],
    explode_outer: ['', 'unnest(CASE WHEN len($1) > 0 THEN $1 ELSE [NULL] END)'],
  } satisfies Record<string, Translation>),
);

/** A whole number for a position, a count or a number of days. */
export function asInteger(value: Value): Value {
  if (value.type === 'int') return value;
  return {
    ...value,
    sql: isInteger(value.type) || !value.type ? `CAST(${value.sql} AS INT)` : cast(value, 'int'),
    type: 'int',
  };
}
