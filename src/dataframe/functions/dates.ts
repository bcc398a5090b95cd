// Functions of dates, times and intervals.
import { AnalysisError } from '../analysis-error.js';
import { decimal, DURATION, isDateOrTime, isFloating, isInterval, isNumeric } from '../data-type.js';
import { amountOf, cast, floorDivide, intervalOf } from '../duckdb/casts.js';
import { constant, Term, typed, using, when } from '../duckdb/term.js';
import type { Sql } from '../duckdb/term.js';
import {
  fromMicros,
  instantIn,
  SESSION_ZONE,
  toInstant,
  toWall,
  wallFromMicros,
  wallIn,
} from '../duckdb/zones.js';
import { fieldsOf, UNIT_SIZES } from '../values/intervals.js';
import { formatTime, parseTime } from './date-formats.js';
import { literalOf, scalar, synonyms, VARIES, wrongType } from './define.js';
import type { FunctionTable, SqlFunction } from './define.js';
import { shifted } from './operators.js';

const USUAL_FORMAT = 'yyyy-MM-dd HH:mm:ss';
const EPOCH = "DATE '1970-01-01'";
const wallOf = (time: Term): Term => cast(time, 'timestamp_ntz');

// prettier-ignore
const DATE_FIELDS: Record<string, string> = {
  year: 'year($1)', yearofweek: 'isoyear($1)', quarter: 'quarter($1)', month: 'month($1)', week: 'weekofyear($1)',
  day: 'day($1)', dayofweek: 'dayofweek($1) + 1', dayofweek_iso: 'isodow($1)', doy: 'dayofyear($1)',
};
// prettier-ignore
const FIELD_NAMES = {
  year: 'y years yr yrs', quarter: 'qtr', month: 'mon mons months', week: 'w weeks', day: 'd days', dayofweek: 'dow',
  dayofweek_iso: 'dow_iso', hour: 'h hours hr hrs', minute: 'm min mins minutes', second: 's sec seconds secs',
};
const TRUNCATIONS: Record<string, string> = {
  yyyy: 'year',
  yy: 'year',
  mon: 'month',
  mm: 'month',
  dd: 'day',
};

function datePart(name: Term, source: Term): Term {
  const written = String(literalOf(name, 'A field')).toLowerCase();
  const part =
    Object.entries(FIELD_NAMES).find(([, others]) => others.split(' ').includes(written))?.[0] ?? written;
  const seconds = (micros: string): Term =>
    typed(`CAST(${micros} % 60000000 AS DECIMAL(18, 0)) * 0.000001`, decimal(8, 6));
  if (isInterval(source.type)) {
    if (!fieldsOf(source.type).includes(part))
      throw new AnalysisError(`An ${source.type} has no field ${written}.`);
    if (part === 'second') return seconds(amountOf(source));
    const count = `${amountOf(source)} // ${UNIT_SIZES[part]}`;
    const cycle = { month: 12, hour: 24, minute: 60 }[part];
    return cycle ? typed(`${count} % ${cycle}`, 'tinyint') : typed(count, 'int');
  }
  if (Object.hasOwn(DATE_FIELDS, part))
    return typed(
      DATE_FIELDS[part].replace('$1', () => cast(source, 'date').sql),
      'int',
    );
  const wall = wallOf(source.type === 'string' ? cast(source, 'timestamp') : source);
  if (part === 'hour' || part === 'minute') return typed(`${part}(${wall})`, 'int');
  if (part === 'second') return seconds(`microsecond(${wall})`);
  throw new AnalysisError(`A time has no field ${written}. For seconds since 1970, use unix_timestamp.`);
}

function truncate(unitName: Term, time: Term): Sql {
  const written = String(literalOf(unitName, 'A unit')).toLowerCase();
  const unit = TRUNCATIONS[written] ?? written;
  // Spark gives null for a unit that it does not know, but flintlab 0.1 knew these.
  if (/^(\w{3,}s|decade|century|millennium|isoyear)$/.test(unit))
    throw new AnalysisError(`Spark has no unit "${written}". Use one such as 'hour' or 'month'.`);
  if (/^(year|quarter|month|week)$/.test(unit) || (unit === 'day' && time.type !== 'date'))
    return time.type === 'date'
      ? `date_trunc('${unit}', ${time})`
      : toInstant(`date_trunc('${unit}', ${toWall(time)})`);
  if (time.type === 'date' || !Object.hasOwn(UNIT_SIZES, unit)) return 'NULL';
  // Within a day the offset stays, also in an hour that the clocks show twice.
  const size = UNIT_SIZES[unit];
  return fromMicros(`epoch_us(${time}) - (epoch_us(${toWall(time)}) % ${size} + ${size}) % ${size}`);
}

function toTime(type: string, value: Term, format?: Term): Term {
  if (!format || isDateOrTime(value.type))
    return cast(type === 'date' && isNumeric(value.type) ? cast(value, 'string') : value, type);
  const isWall = type === 'timestamp_ntz';
  return cast(
    {
      sql: parseTime(cast(value, 'string'), format, format.literal, isWall),
      type: isWall ? type : 'timestamp',
    },
    type,
  );
}

const toTimeFunction = (type: string): SqlFunction =>
  scalar('_|s', VARIES, (value, format) => toTime(type, value, format));

function unixTimestamp(value = new Term('now()', 'timestamp'), format = constant(USUAL_FORMAT)): Sql {
  if (value.type !== 'string' && value.type !== 'void' && !isDateOrTime(value.type))
    throw wrongType('unix_timestamp', 'text or a time', value);
  const micros = `epoch_us(${value.type === 'timestamp_ntz' ? value : toTime('timestamp', value, format)})`;
  return `${micros} // 1000000`;
}

function monthsBetween(end: Term, start: Term, rounds: Term): Sql {
  const [a, b] = [end, start].map(toWall);
  const months = `((year(${a}) - year(${b})) * 12 + month(${a}) - month(${b}))`;
  const isLast = (wall: string): string => `last_day(${wall}) = CAST(${wall} AS DATE)`;
  const seconds = (time: Term, wall: string): string =>
    `(day(${wall}) * 86400 + (epoch_us(${time}) - epoch_us(${toInstant(`CAST(${wall} AS DATE)`)})) // 1000000)`;
  const exact = `(${months} + (${seconds(end, a)} - ${seconds(start, b)}) / ${31 * 86400})`;
  return when(
    `day(${a}) = day(${b}) OR (${isLast(a)} AND ${isLast(b)})`,
    months,
    when(rounds, `floor(${exact} * 1e8 + 0.5) / 1e8`, exact),
  );
}

function unitOf(name: Term): [months: bigint, micros: bigint] {
  const unit = String(literalOf(name, 'A unit')).toLowerCase().replace('dayofyear', 'day');
  const months = { year: 12n, quarter: 3n, month: 1n }[unit];
  if (!months && !Object.hasOwn(UNIT_SIZES, unit))
    throw new AnalysisError(`"${unit}" is no unit of time. Use YEAR, MONTH, DAY, HOUR, MINUTE or SECOND.`);
  return months ? [months, 0n] : [0n, UNIT_SIZES[unit]];
}

function timestampAdd(unit: Term, count: Term, time: Term): Term {
  const [months, micros] = unitOf(unit);
  if (micros < UNIT_SIZES.day && !months) return shifted(time, 0, 0, `${count} * ${micros}`);
  return shifted(time, `${count} * ${months}`, `${count} * ${micros / UNIT_SIZES.day}`, 0);
}

function timestampDiff(unit: Term, start: Term, end: Term): Sql {
  const [months, micros] = unitOf(unit);
  const [a, b] = [start, end].map(wallOf);
  if (!months) return `(epoch_us(${b}) - epoch_us(${a})) // ${micros}`;
  // A day counts only once its time has come.
  const [dayA, dayB, timeA, timeB] = ['DATE', 'TIME'].flatMap((type) => [
    `CAST(${a} AS ${type})`,
    `CAST(${b} AS ${type})`,
  ]);
  const last = `(${dayB} + CASE WHEN ${dayB} > ${dayA} AND ${timeB} < ${timeA} THEN -1 WHEN ${dayB} < ${dayA} AND ${timeB} > ${timeA} THEN 1 ELSE 0 END)`;
  const packed = (day: string): string => `((year(${day}) * 12 + month(${day})) * 32 + day(${day}))`;
  return `(${using(last, packed)} - ${packed(dayA)}) // 32 // ${months}`;
}

function makeTimestamp(isWall: boolean): SqlFunction {
  return scalar(
    `iiiii_${isWall ? '' : '|s'}`,
    isWall ? 'timestamp_ntz' : 'timestamp',
    (year, month, day, hour, minute, second, zone?: Term) => {
      const micros = `CAST(${cast(second, decimal(16, 6))} * CAST(1000000 AS HUGEINT) AS BIGINT)`;
      const isValid = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${micros} BETWEEN 0 AND 60000000`;
      const wall = when(
        isValid,
        `TRY(make_date(${year}, ${month}, ${day})) + to_microseconds((${hour} * 60 + ${minute}) * 60000000::BIGINT + ${micros})`,
      );
      return isWall ? wall : zone ? using(wall, (time) => instantIn(time, zone)) : toInstant(wall);
    },
  );
}

function nextDay(date: Term, name: Term): Sql {
  const days = ['MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY', 'SUNDAY'];
  const wanted = `CASE ${days.map((day, at) => `WHEN upper(${name}) IN ('${day}', '${day.slice(0, 3)}', '${day.slice(0, 2)}') THEN ${at + 1}`).join(' ')} END`;
  return `${date} + CAST((${wanted} - isodow(${date}) + 6) % 7 + 1 AS INT)`;
}

const secondsAsMicros = (seconds: Term): string =>
  `CAST(${cast(seconds, decimal(18, 6))} * CAST(1000000 AS HUGEINT) AS BIGINT)`;
const ofDate = (sql: string): SqlFunction => scalar('d', 'int', sql);
const ofClock = (name: string): SqlFunction => scalar('T', 'int', (time) => `${name}(${wallOf(time)})`);
const sinceEpoch = (size: number): SqlFunction => scalar('t', 'bigint', floorDivide('epoch_us($1)', size));
const fromEpoch = (size: number): SqlFunction =>
  scalar('I', 'timestamp', fromMicros(`CAST($1 AS BIGINT) * ${size}`));
const today = scalar('', 'date', toWall('now()'), { title: 'current_date()' });

export const DATES: FunctionTable = {
  ...synonyms('current_date curdate', today),
  ...synonyms('current_timestamp now', scalar('', 'timestamp', 'now()')),
  localtimestamp: scalar('', 'timestamp_ntz', toWall('now()')),
  current_timezone: scalar('', 'string', SESSION_ZONE),

  year: ofDate(DATE_FIELDS.year),
  quarter: ofDate(DATE_FIELDS.quarter),
  month: ofDate(DATE_FIELDS.month),
  weekofyear: ofDate(DATE_FIELDS.week),
  dayofyear: ofDate(DATE_FIELDS.doy),
  ...synonyms('day dayofmonth', ofDate(DATE_FIELDS.day)),
  dayofweek: ofDate(DATE_FIELDS.dayofweek),
  weekday: ofDate('isodow($1) - 1'),
  dayname: scalar('d', 'string', "strftime($1, '%a')"),
  monthname: scalar('d', 'string', "strftime($1, '%b')"),
  hour: ofClock('hour'),
  minute: ofClock('minute'),
  second: ofClock('second'),
  ...synonyms('date_part extract', scalar('s_', VARIES, datePart)),
  datepart: scalar('s_', VARIES, datePart, { title: 'datepart($1 FROM $2)' }),

  ...synonyms('to_date try_to_date', toTimeFunction('date')),
  ...synonyms('to_timestamp to_timestamp_ltz try_to_timestamp', toTimeFunction('timestamp')),
  to_timestamp_ntz: toTimeFunction('timestamp_ntz'),
  date_format: scalar('ts', 'string', (time, format) => formatTime(time, literalOf(format, 'A date format'))),
  unix_timestamp: scalar('|_s', 'bigint', unixTimestamp, { defaults: [USUAL_FORMAT] }),
  to_unix_timestamp: scalar('_|s', 'bigint', unixTimestamp, { defaults: [USUAL_FORMAT] }),
  from_unixtime: scalar(
    'l|s',
    'string',
    (seconds, format) => formatTime(fromMicros(`${seconds} * 1000000`), literalOf(format, 'A date format')),
    { defaults: [USUAL_FORMAT] },
  ),
  unix_date: ofDate(`$1 - ${EPOCH}`),
  unix_seconds: sinceEpoch(1_000_000),
  unix_millis: sinceEpoch(1000),
  unix_micros: scalar('t', 'bigint', 'epoch_us($1)'),
  date_from_unix_date: scalar('i', 'date', `${EPOCH} + $1`),
  timestamp_seconds: scalar('N', VARIES, (seconds) =>
    cast(isFloating(seconds.type) ? cast(seconds, 'double') : seconds, 'timestamp'),
  ),
  timestamp_millis: fromEpoch(1000),
  timestamp_micros: fromEpoch(1),
  from_utc_timestamp: scalar('ts', 'timestamp', (time, zone) =>
    fromMicros(`epoch_us(${wallIn(time, zone)})`),
  ),
  to_utc_timestamp: scalar('ts', 'timestamp', (time, zone) =>
    instantIn(wallFromMicros(`epoch_us(${time})`), zone),
  ),
  convert_timezone: scalar(
    's_|_',
    'timestamp_ntz',
    (...args) => {
      const [from, to] = [args.length > 2 ? args[0] : SESSION_ZONE, args.at(-2)!];
      return using(instantIn(wallOf(args.at(-1)!), from), (instant) => wallIn(instant, to));
    },
    { title: (args) => `convert_timezone(${['current_timezone()', ...args].slice(-3).join(', ')})` },
  ),

  make_date: scalar('iii', 'date', 'TRY(make_date($1, $2, $3))'),
  ...synonyms('make_timestamp make_timestamp_ltz try_make_timestamp_ltz', makeTimestamp(false)),
  try_make_timestamp: { ...makeTimestamp(false), title: 'try_make_timestamp($1, $2, $3, $4, $5, $6)' },
  ...synonyms('make_timestamp_ntz try_make_timestamp_ntz', makeTimestamp(true)),
  make_dt_interval: scalar(
    '|iii_',
    VARIES,
    (days, hours, minutes, seconds) =>
      intervalOf(
        `((${days} * 24::BIGINT + ${hours}) * 60 + ${minutes}) * 60000000 + ${secondsAsMicros(seconds)}`,
        DURATION,
      ),
    {
      defaults: [0, 0, 0, 0],
      title: (args) => `make_dt_interval(${args.join(', ').replace(/, 0$/, ', 0.000000')})`,
    },
  ),
  make_ym_interval: scalar('|ii', 'interval year to month', '$1 * 12 + $2', { defaults: [0, 0] }),
  make_interval: scalar(
    '|iiiiii_',
    'interval',
    (years, months, weeks, days, hours, minutes, seconds) =>
      `to_months(${years} * 12 + ${months}) + to_days(${weeks} * 7 + ${days}) + to_minutes(${hours} * 60 + ${minutes}) + to_microseconds(${secondsAsMicros(seconds)})`,
    { defaults: [0, 0, 0, 0, 0, 0, 0] },
  ),

  ...synonyms('date_add dateadd', scalar('di', 'date', '$1 + $2', { title: 'date_add($*)' })),
  date_sub: scalar('di', 'date', '$1 - $2'),
  ...synonyms('datediff date_diff', scalar('dd', 'int', '$1 - $2')),
  add_months: scalar('di', 'date', '$1 + to_months($2)'),
  months_between: scalar('tt|b', 'double', monthsBetween, { defaults: [true] }),
  timestampadd: scalar('slT', VARIES, timestampAdd),
  timestampdiff: scalar('stt', 'bigint', timestampDiff),
  last_day: scalar('d', 'date', 'last_day($1)'),
  next_day: scalar('ds', 'date', nextDay),
  date_trunc: scalar('st', 'timestamp', truncate),
  trunc: scalar('ds', 'date', (date, unit) => truncate(unit, date)),
  window_time: scalar('r', 'timestamp', fromMicros("epoch_us(struct_extract($1, 'end')) - 1")),
};
