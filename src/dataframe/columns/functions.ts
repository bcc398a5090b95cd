// Spark's column functions, under Spark's names.
import { Column, columnExpression, valueExpression } from './column.js';
import type { ColumnOrName, ColumnOrValue } from './column.js';
import { call } from './expression.js';
import { parseExpression } from './parse-expression.js';

type Columns = (ColumnOrName | ColumnOrName[])[];

/** A function whose first `columns` arguments are columns or names, and whose others are columns or values. */
function define<Args extends unknown[]>(name: string, columns = 1): (...args: Args) => Column {
  return (...args) => {
    const given = args.slice(0, args.findLastIndex((argument) => argument !== undefined) + 1);
    const expressions = given.map((argument, index) =>
      index < columns ? columnExpression(argument as ColumnOrName) : valueExpression(argument),
    );
    return new Column(call(name, ...expressions));
  };
}

const ofNothing = (name: string) => define<[]>(name);
const ofOne = (name: string) => define<[column: ColumnOrName]>(name);
const ofTwo = (name: string) => define<[first: ColumnOrName, second: ColumnOrName]>(name, 2);
const ofMany =
  (name: string) =>
  (...columns: Columns): Column =>
    new Column(call(name, ...columns.flat().map(columnExpression)));

/** A column by name. `a.b` is a field of a struct, or a column of the DataFrame with the alias `a`. */
export const col = (name: string): Column => new Column(columnExpression(name));
export const lit = (value: ColumnOrValue): Column => new Column(valueExpression(value));
/** A column from Spark SQL, such as `price * 2 AS double_price`. */
export const expr = (sql: string): Column => new Column(parseExpression(sql));
export const asc = (column: ColumnOrName): Column => new Column(columnExpression(column)).asc();
export const desc = (column: ColumnOrName): Column => new Column(columnExpression(column)).desc();

// Conditions
export const when = (condition: Column, value: ColumnOrValue): Column =>
  new Column({ kind: 'case', branches: [] }).when(condition, value);
export const not = ofOne('not');
export const isnull = ofOne('isnull');
export const isnan = ofOne('isnan');
export const coalesce = ofMany('coalesce');
export const nullif = ofTwo('nullif');
export const nvl = ofTwo('nvl');
export const greatest = ofMany('greatest');
export const least = ofMany('least');

// Aggregates
/** Counts the values that are not null; `count('*')` counts rows. */
export const count = (column: ColumnOrName = '*'): Column => ofOne('count')(column);
export const countDistinct = (...columns: Columns): Column =>
  new Column({ ...call('count', ...columns.flat().map(columnExpression)), distinct: true });
export const count_distinct = countDistinct;
export const sum = ofOne('sum');
export const avg = ofOne('avg');
export const mean = avg;
export const min = ofOne('min');
export const max = ofOne('max');
export const min_by = ofTwo('min_by');
export const max_by = ofTwo('max_by');
export const median = ofOne('median');
export const percentile = define<[column: ColumnOrName, fraction: number]>('percentile');
export const percentile_approx = define<[column: ColumnOrName, fraction: number]>('percentile_approx');
export const stddev = ofOne('stddev');
export const stddev_pop = ofOne('stddev_pop');
export const variance = ofOne('variance');
export const var_pop = ofOne('var_pop');
export const corr = ofTwo('corr');
export const first = define<[column: ColumnOrName, ignoreNulls?: boolean]>('first');
export const last = define<[column: ColumnOrName, ignoreNulls?: boolean]>('last');
/** Leaves out nulls. */
export const collect_list = ofOne('collect_list');
export const collect_set = ofOne('collect_set');

// Windows
export const row_number = ofNothing('row_number');
export const rank = ofNothing('rank');
export const dense_rank = ofNothing('dense_rank');
export const percent_rank = ofNothing('percent_rank');
export const cume_dist = ofNothing('cume_dist');
export const ntile = define<[groups: number]>('ntile', 0);
export const lag = (column: ColumnOrName, offset = 1, fallback?: ColumnOrValue): Column =>
  define('lag')(column, offset, fallback);
export const lead = (column: ColumnOrName, offset = 1, fallback?: ColumnOrValue): Column =>
  define('lead')(column, offset, fallback);

// Numbers
export const abs = ofOne('abs');
export const ceil = ofOne('ceil');
export const floor = ofOne('floor');
/** Halves round away from zero. */
export const round = (column: ColumnOrName, digits = 0): Column => define('round')(column, digits);
export const sqrt = ofOne('sqrt');
export const exp = ofOne('exp');
export const ln = ofOne('ln');
export const log2 = ofOne('log2');
export const log10 = ofOne('log10');
export const pow = define<[base: ColumnOrName, exponent: Column | number]>('pow');
/** From 0 to 1. A seed gives the same numbers again on the same backend. */
export const rand = define<[seed?: number]>('rand', 0);

// Text
export const upper = ofOne('upper');
export const lower = ofOne('lower');
export const initcap = ofOne('initcap');
export const length = ofOne('length');
export const trim = ofOne('trim');
export const ltrim = ofOne('ltrim');
export const rtrim = ofOne('rtrim');
export const reverse = ofOne('reverse');
export const md5 = ofOne('md5');
/** Null if any part is null. It also joins arrays. */
export const concat = ofMany('concat');
/** Skips nulls, and joins the items of arrays too. */
export const concat_ws = (separator: string, ...columns: Columns): Column =>
  ofMany('concat_ws')(lit(separator), ...columns);
/** Positions count from 1; negative ones from the end. */
export const substring =
  define<[column: ColumnOrName, position: Column | number, length?: Column | number]>('substring');
export const instr = define<[column: ColumnOrName, part: Column | string]>('instr');
export const lpad = define<[column: ColumnOrName, length: number, padding: string]>('lpad');
export const rpad = define<[column: ColumnOrName, length: number, padding: string]>('rpad');
export const repeat = define<[column: ColumnOrName, times: number]>('repeat');
export const replace =
  define<[column: ColumnOrName, search: Column | string, replacement: Column | string]>('replace');
export const translate = define<[column: ColumnOrName, from: string, to: string]>('translate');
/** Splits at a regular expression. */
export const split = define<[column: ColumnOrName, pattern: string]>('split');
/** Replaces every match; `$1` is the first group. */
export const regexp_replace =
  define<[column: ColumnOrName, pattern: string, replacement: string]>('regexp_replace');
export const regexp_extract =
  define<[column: ColumnOrName, pattern: string, group?: number]>('regexp_extract');

// Dates and times, in the session's time zone. Formats are Spark's, such as `yyyy-MM-dd HH:mm`.
export const current_date = ofNothing('current_date');
export const current_timestamp = ofNothing('current_timestamp');
export const to_date = define<[column: ColumnOrName, format?: string]>('to_date');
export const to_timestamp = define<[column: ColumnOrName, format?: string]>('to_timestamp');
export const date_format = define<[column: ColumnOrName, format: string]>('date_format');
export const unix_timestamp = define<[column: ColumnOrName, format?: string]>('unix_timestamp');
export const from_unixtime = define<[seconds: ColumnOrName, format?: string]>('from_unixtime');
export const from_utc_timestamp = define<[column: ColumnOrName, timeZone: string]>('from_utc_timestamp');
export const to_utc_timestamp = define<[column: ColumnOrName, timeZone: string]>('to_utc_timestamp');
export const year = ofOne('year');
export const quarter = ofOne('quarter');
export const month = ofOne('month');
export const weekofyear = ofOne('weekofyear');
export const dayofyear = ofOne('dayofyear');
export const dayofmonth = ofOne('dayofmonth');
/** Sunday is 1. */
export const dayofweek = ofOne('dayofweek');
export const hour = ofOne('hour');
export const minute = ofOne('minute');
export const second = ofOne('second');
export const last_day = ofOne('last_day');
export const date_add = define<[column: ColumnOrName, days: Column | number]>('date_add');
export const date_sub = define<[column: ColumnOrName, days: Column | number]>('date_sub');
export const add_months = define<[column: ColumnOrName, months: Column | number]>('add_months');
/** Days from `start` to `end`. */
export const datediff = define<[end: ColumnOrName, start: ColumnOrName]>('datediff', 2);
export const date_trunc = (unit: string, column: ColumnOrName): Column =>
  ofTwo('date_trunc')(lit(unit), column);

// Arrays and structs
export const array = ofMany('array');
export const struct = ofMany('struct');
/** −1 for null, as in Spark without ANSI mode. */
export const size = ofOne('size');
export const array_contains = define<[column: ColumnOrName, value: ColumnOrValue]>('array_contains');
export const array_position = define<[column: ColumnOrName, value: ColumnOrValue]>('array_position');
export const array_distinct = ofOne('array_distinct');
export const array_join = define<[column: ColumnOrName, separator: string]>('array_join');
export const array_min = ofOne('array_min');
export const array_max = ofOne('array_max');
export const array_sort = ofOne('array_sort');
export const sort_array = define<[column: ColumnOrName, ascending?: boolean]>('sort_array');
/** Counts from 1; negative positions from the end. */
export const element_at = define<[column: ColumnOrName, key: ColumnOrValue]>('element_at');
export const slice = define<[column: ColumnOrName, start: Column | number, length: Column | number]>('slice');
export const flatten = ofOne('flatten');
export const map_keys = ofOne('map_keys');
export const map_values = ofOne('map_values');
/** A row for each item of an array, or entry of a map. */
export const explode = ofOne('explode');
/** Like `explode`, but an empty or null array gives one row with null. */
export const explode_outer = ofOne('explode_outer');
/** Like `explode`, with each item's position in the column `pos`. */
export const posexplode = ofOne('posexplode');
