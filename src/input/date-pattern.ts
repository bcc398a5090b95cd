import { fractionMillis, fullYear, hourOfDay, type DateParts } from './date-spellings.js';
import { monthNumber } from './month-names.js';

// prettier-ignore
const FROM_STRFTIME: Record<string, string> = {
  Y: 'yyyy', y: 'yy', m: 'MM', b: 'MMM', B: 'MMMM', d: 'dd', e: 'd', H: 'HH', I: 'hh', M: 'mm', S: 'ss',
  f: 'SSSSSS', p: 'a', z: 'XXX', Z: 'z', a: 'EEE', A: 'EEEE', F: 'yyyy-MM-dd', T: 'HH:mm:ss',
};

function fromStrftime(pattern: string): string {
  return pattern.replace(/%-?(.)|[A-Za-z]+/g, (whole, code?: string) =>
    code ? (FROM_STRFTIME[code] ?? whole) : `'${whole}'`,
  );
}

/** A run of one pattern letter as a regular expression, and the field that it fills. */
function fieldOf(run: string, isPacked: boolean): [field: string, source: string] | undefined {
  const number = isPacked ? `\\d{${run.length}}` : '\\d{1,2}';
  const letter = run[0];
  if ('yYu'.includes(letter)) return ['year', run.length === 2 ? '\\d\\d' : '\\d{4}'];
  if ('ML'.includes(letter)) return run.length < 3 ? ['month', number] : ['monthName', '\\p{L}+\\.?'];
  if ('dD'.includes(letter)) return ['day', number];
  if ('HhkK'.includes(letter)) return ['hour', number];
  if (letter === 'm') return ['minute', number];
  if (letter === 's') return ['second', number];
  if (letter === 'S') return ['fraction', '\\d{1,9}'];
  if ('aA'.includes(letter)) return ['half', '[ap]\\.?m\\.?'];
  if (letter === 'E') return ['weekday', '\\p{L}+\\.?'];
  if ('XxZzVO'.includes(letter)) return ['zone', '(?:UTC|GMT)?[+\\-][\\d:]+|[a-z][\\w\\/+\\-]*'];
  return undefined;
}

/** A reader for a pattern in Spark's letters (`dd/MM/yyyy HH:mm`) or strftime's (`%d/%m/%Y %H:%M`). */
export function compileDatePattern(given: string): (text: string) => DateParts | undefined {
  const refuse = (cause: string) =>
    new RangeError(
      `The date format "${given}" ${cause}. Write it like 'dd/MM/yyyy HH:mm:ss': MM is the month, mm the minute.`,
    );
  const tokens =
    (given.includes('%') ? fromStrftime(given) : given).match(/'[^']*'|([A-Za-z])\1*|[^]/g) ?? [];
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s/g, '\\s+');
  const isNumeric = (token = '') => /^([yYudDHhkKmsS]+|MM?)$/.test(token);
  const fields = new Set<string>();
  const source = tokens.map((token, at) => {
    if (token === '[') return '(?:';
    if (token === ']') return ')?';
    if (token[0] === "'") return literal(token.slice(1, -1) || "'");
    if (token === 'T' || !/^[A-Za-z]/.test(token)) return literal(token);
    const field = fieldOf(
      token,
      token.length > 1 && (isNumeric(tokens[at - 1]) || isNumeric(tokens[at + 1])),
    );
    if (!field) throw refuse(`has the unknown letter ${token[0]}`);
    if (fields.has(field[0])) throw refuse(`has the ${field[0]} twice`);
    fields.add(field[0]);
    return `(?<${field[0]}>${field[1]})`;
  });
  if (fields.has('day') && !fields.has('month') && !fields.has('monthName'))
    throw refuse('has a day but no month');
  if (given.split('[').length !== given.split(']').length) throw refuse('has an unmatched bracket');
  const expression = new RegExp(`^${source.join('')}$`, 'iu');
  return (text) => {
    const found = expression.exec(text.trim())?.groups;
    return (
      found && {
        year: fullYear(found.year ?? '1970'),
        month: found.monthName ? monthNumber(found.monthName) : Number(found.month ?? 1),
        day: Number(found.day ?? 1),
        hour: hourOfDay(Number(found.hour ?? 0), found.half),
        minute: Number(found.minute ?? 0),
        second: Number(found.second ?? 0),
        millis: fractionMillis(found.fraction),
        zone: found.zone,
      }
    );
  };
}
