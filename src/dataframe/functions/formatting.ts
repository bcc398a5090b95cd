// Numbers as formatted text, and back.
import { AnalysisError, Refusal } from '../analysis-error.js';
import { decimal, isDateOrTime, isFloating, isInteger, isNumeric } from '../data-type.js';
import { callback, doubleOf } from '../duckdb/callbacks.js';
import { cast } from '../duckdb/casts.js';
import { failure, typed, unlessNull } from '../duckdb/term.js';
import type { Term } from '../duckdb/term.js';
import { parseDecimal, roundedText } from '../values/decimals.js';
import { formatTime } from './date-formats.js';
import { literalOf, scalar, synonyms, VARIES } from './define.js';
import type { FunctionTable } from './define.js';
import { base64 } from './text.js';

const grouped = (number: string): string =>
  number.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

const formatString = callback('format_string', (format, json) => {
  const args = JSON.parse(json) as [type: string, text: string | null][];
  let next = 0;
  return format.replace(
    /%(?:(\d+)\$)?([-+ 0,]*)(\d*)(?:\.(\d+))?(.?)/gs,
    (whole, place, flags: string, width, precision, letter: string) => {
      if (letter === '%' || letter === 'n') return letter === 'n' ? '\n' : '%';
      const [type, value] = args[place ? place - 1 : next++] ?? [];
      if (!type) throw new Error(`The format "${format}" has no argument for ${whole}.`);
      let result: string;
      if (/s/i.test(letter) || (value === null && /[dfx]/i.test(letter)))
        result = (value ?? 'null').slice(0, precision);
      else if (letter === 'b') result = type === 'boolean' ? (value ?? 'false') : String(value !== null);
      else if (/x/i.test(letter) && isInteger(type))
        result = BigInt.asUintN(type === 'bigint' ? 64 : 32, BigInt(value!)).toString(16);
      else if ((letter === 'd' && isInteger(type)) || (letter === 'f' && isFloating(type))) {
        const number = parseDecimal(value!.replace(/^-/, ''));
        result = number
          ? roundedText(number, letter === 'd' ? 0 : Number(precision ?? 6))
          : value!.replace(/^-/, '');
        result =
          (value![0] === '-' ? '-' : (/[+ ]/.exec(flags)?.[0] ?? '')) +
          (flags.includes(',') ? grouped(result) : result);
      } else
        throw new Refusal(
          `${whole} for a value of type ${type}`,
          'Use %s, %d for whole numbers, or %f for doubles.',
        );
      if (/[A-Z]/.test(letter)) result = result.toUpperCase();
      if (flags.includes('0') && value !== null)
        return result.replace(/^[-+ ]?/, (sign) => sign + '0'.repeat(Math.max(0, width - result.length)));
      return flags.includes('-') ? result.padEnd(width) : result.padStart(width);
    },
  );
});

const NUMBER_PATTERN = /^([#,]*)([0,]*)(?:\.(0*)(#*))?$/;

const formatNumber = callback('format_number', (written, isDouble, pattern) => {
  const [, hashes, zeros, fixed = '', optional = ''] = NUMBER_PATTERN.exec(pattern)!;
  const value = doubleOf(written);
  if (!Number.isFinite(value)) return String(value).replace('Infinity', '∞');
  // Java rounds what a double is, not what it prints as.
  const exact =
    isDouble === 'true' && Math.abs(value) < 1e15 ? Math.abs(value).toFixed(100) : written.replace(/^-/, '');
  const [whole, fraction = ''] = roundedText(
    parseDecimal(exact)!,
    fixed.length + optional.length,
    'half even',
  ).split('.');
  const kept = fraction.replace(/0+$/, '').padEnd(fixed.length, '0');
  const least = zeros.replaceAll(',', '').length;
  const digits = (whole === '0' && least === 0 && fixed ? '' : whole).padStart(least, '0');
  return (
    (written[0] === '-' ? '-' : '') +
    ((hashes + zeros).includes(',') ? grouped(digits) : digits) +
    (kept && `.${kept}`)
  );
});

function numberText(value: Term, format: Term): string {
  const pattern = format.type === 'string' ? literalOf(format, 'A number format') : undefined;
  if (pattern !== undefined && !(NUMBER_PATTERN.test(pattern) && /^[^,]*$|,[#0]{3}(\.|$)/.test(pattern)))
    throw new Refusal(`The number format ${format}`);
  const places = cast(format, 'int');
  const chosen = pattern ? format : `CASE WHEN ${places} >= 0 THEN '#,##0.' || repeat('0', ${places}) END`;
  return formatNumber(
    isFloating(value.type) ? cast(value, 'double') : value,
    String(isFloating(value.type)),
    chosen,
  );
}

/** A format such as `$9,999.00S`, for to_number and to_char. */
function digitFormat(written: string): {
  signs: [string, string];
  dollar: string;
  whole: string;
  places: number;
} {
  const format = written.toUpperCase().replaceAll('G', ',').replaceAll('D', '.');
  const [, before = '', dollar, whole, fraction = '', after = ''] =
    /^(S|MI)?(\$?)([09](?:,?[09])*)(?:\.([09]+))?(S|MI)?$/.exec(format) ?? [];
  if (!whole || (before && after)) throw new Refusal(`The number format "${written}"`);
  return { signs: [before, after], dollar, whole, places: fraction.length };
}

const readNumber = callback('to_number', (written, format) => {
  const { signs, dollar, whole, places } = digitFormat(format);
  const [before, after] = signs.map((sign) => (sign === 'S' ? '([+-]?)' : sign ? '(-?)' : '()'));
  const match = new RegExp(
    `^ *${before}${dollar && '\\$'}([\\d,]*)(${places ? `\\.\\d{0,${places}}` : ''}|)${after} *$`,
  ).exec(written);
  if (!match) return null;
  const [, first, digits, fraction, last] = match;
  const shape = digits.replace(/\d/g, '9');
  const fits = whole[0] === '0' ? shape.length === whole.length : digits[0] !== ',';
  return fits && /\d/.test(digits + fraction) && whole.replaceAll('0', '9').endsWith(shape)
    ? `${first + last}0${digits.replaceAll(',', '')}${fraction}`
    : null;
});

const writeNumber = callback('to_char', (written, format) => {
  const { signs, dollar, whole, places } = digitFormat(format);
  const [digits, fraction = ''] = written
    .replace(/^-/, '')
    .split('.')
    .map((part, at) => part.replace(at ? /0+$/ : /^0+/, ''));
  const slots = whole.replaceAll(',', '').length;
  if (digits.length > slots || fraction.length > places)
    return format.replace(/[09]/g, '#').replace(/G/gi, ' ').replace(/D/gi, '.');
  if (digits === '' || (signs[0] + dollar && digits.length < slots && whole[0] !== '0'))
    throw new Refusal(`to_char of ${written} with "${format}"`, 'Use format_number.');
  const padded = [...digits.padStart(slots, whole[0] === '0' ? '0' : ' ')];
  const body =
    whole.replace(/[09]/g, () => padded.shift()!).replace(/ ,/g, '  ') +
    (places ? `.${fraction.padEnd(places, '0')}` : '');
  const [before, after] = signs.map((sign) => sign && (written[0] === '-' ? '-' : sign === 'S' ? '+' : ' '));
  return before + dollar + body + after;
});

function toNumber(value: Term, format: Term, isTry: boolean): Term {
  const { whole, places } = digitFormat(literalOf(format, 'A number format'));
  const read = readNumber(value, format);
  const sql = isTry
    ? read
    : unlessNull(
        [value],
        `coalesce(${read}, ${failure(`The text does not match the format ${format}. Use try_to_number to get null.`)})`,
      );
  return typed(sql, decimal(whole.replaceAll(',', '').length + places, places));
}

/** Spark names the column after the function that does the work, which the format gives away. */
function toCharTitle([value, format]: string[]): string {
  if (/^(base64|hex)$/i.test(format)) return `${format.toLowerCase()}(${value})`;
  const name = /^utf-8$/i.test(format) ? 'decode' : /[09]/.test(format) ? 'to_char' : 'date_format';
  return `${name}(${value}, ${format})`;
}

function toChar(value: Term, format: Term): string {
  if (isDateOrTime(value.type))
    return formatTime(cast(value, 'timestamp'), literalOf(format, 'A date format'));
  if (isNumeric(value.type))
    return (
      digitFormat(literalOf(format, 'A number format')),
      writeNumber(isFloating(value.type) ? cast(value, decimal(30, 15)) : value, format)
    );
  const sql = { base64: base64(value), hex: `hex(${value})`, 'utf-8': `decode(${value})` }[
    literalOf(format, 'A format').toLowerCase()
  ];
  if (value.type !== 'binary' || !sql)
    throw new AnalysisError("to_char takes a number, a time, or bytes with 'base64', 'hex' or 'utf-8'.");
  return sql;
}

export const FORMATTING: FunctionTable = {
  ...synonyms(
    'format_string printf',
    scalar('s|_*', 'string', (format, ...args) => {
      if (args.some(({ type }) => isDateOrTime(type) || typeof type === 'object'))
        throw new Refusal('format_string of a time or an array', 'Cast it to string first.');
      return formatString(
        format,
        `to_json([${args.map((value) => `['${value.type}', ${cast(value, 'string')}]`).join(', ')}])`,
      );
    }),
  ),
  format_number: scalar('N_', 'string', numberText),
  to_number: scalar('ss', VARIES, (value, format) => toNumber(value, format, false)),
  try_to_number: scalar('ss', VARIES, (value, format) => toNumber(value, format, true)),
  to_char: scalar('_s', 'string', toChar, { title: toCharTitle }),
  to_varchar: scalar('_s', 'string', toChar, {
    title: (args) => toCharTitle(args).replace(/^(base64|hex|decode)/, 'to_varchar'),
  }),
};
