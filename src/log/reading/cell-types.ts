// The type of an attribute column in a text table is the narrowest that fits every cell. Otherwise it is text.
import { DateReader, judgeDates, type DateEvidence, type DateOptions } from '../../input/date-reader.js';
import { floatAttribute, intAttribute, type Attribute, type AttributeType } from '../attribute.js';

const [INT, PLAIN, POINT, COMMA, BOOLEAN, DATE] = [1, 2, 4, 8, 16, 32];
const ANY = 63;

/** Leading zeros and very long runs of digits mark codes, not amounts. */
const WHOLE = String.raw`(?:0|[1-9]\d{0,14})`;
const NUMBERS: [fits: number, pattern: RegExp][] = [
  [INT | PLAIN | POINT | COMMA, new RegExp(`^-?${WHOLE}$`)],
  [PLAIN | POINT, new RegExp(String.raw`^-?(?:${WHOLE}(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$`, 'i')],
  [POINT, /^-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/],
  [
    COMMA,
    new RegExp(
      String.raw`^-?(?:${WHOLE}|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$`,
      'i',
    ),
  ],
];

/** What the cells of a column could all be. */
export interface ColumnEvidence {
  fits: number;
  dates: DateEvidence;
}

export interface ColumnType {
  type: AttributeType;
  decimalComma?: boolean;
  dayFirst?: boolean;
}

/** How R, pandas, databases and spreadsheets write "no value". In a text column these stay text. */
export function isMissing(text: string): boolean {
  return /^\s*(|NA|N\/A|#N\/A|NaN|NaT|null|None|\\N)\s*$/i.test(text);
}

/** XES defines these as text, whatever they look like. */
export function isTextKey(key: string): boolean {
  return /^(case:)?(concept|org|lifecycle|identity):/i.test(key);
}

export class ColumnWatcher {
  private fits = ANY;
  private readonly dates = new DateReader({});

  see(cell: string): void {
    if (this.fits === 0 || isMissing(cell)) return;
    const text = cell.trim();
    let fits = 0;
    for (const [bits, pattern] of NUMBERS) if (this.fits & bits & ~fits && pattern.test(text)) fits |= bits;
    if (fits === 0 && /^(true|false)$/i.test(text)) fits = BOOLEAN;
    if (fits === 0 && this.fits & DATE && !/^\d+$/.test(text) && !Number.isNaN(this.dates.readSpelling(text)))
      fits = DATE;
    this.fits &= fits;
  }

  evidence(): ColumnEvidence {
    return { fits: this.fits, dates: this.dates.evidence };
  }
}

export function mergeEvidence(a: ColumnEvidence, b: ColumnEvidence): ColumnEvidence {
  return { fits: a.fits & b.fits, dates: { ...b.dates, ...a.dates } };
}

/** `dayFirst` is the timestamp column's order, for dates that do not show their own. */
export function columnType({ fits, dates }: ColumnEvidence, dayFirst?: boolean): ColumnType {
  if (fits === ANY) return { type: 'string' };
  if (fits & INT) return { type: 'int' };
  // A column of values like 1,234 could be in either style, so it stays text.
  if (fits & PLAIN || (fits & (POINT | COMMA)) === POINT) return { type: 'float' };
  if ((fits & (POINT | COMMA)) === COMMA) return { type: 'float', decimalComma: true };
  if (fits & BOOLEAN) return { type: 'boolean' };
  const judged = judgeDates(dates, dates.dayFirst || dates.monthFirst ? undefined : dayFirst);
  return fits & DATE && !judged.problem ? { type: 'date', dayFirst: judged.dayFirst } : { type: 'string' };
}

/** Turns a column's cells into attributes. An empty cell is none, and one that does not fit is text. */
export function cellReader(
  key: string,
  { type, decimalComma, dayFirst }: ColumnType,
  timeZone: DateOptions['timeZone'],
): (cell: string) => Attribute | undefined {
  const dates = new DateReader({ timeZone, dayFirst });
  return (cell) => {
    if (type === 'string' || type === 'id') return cell === '' ? undefined : { key, type, value: cell };
    if (isMissing(cell)) return undefined;
    const text = cell.trim();
    if (type === 'int' && /^-?\d+$/.test(text)) return intAttribute(key, text);
    if (type === 'boolean' && /^(true|false)$/i.test(text)) return { key, type, value: text.length === 4 };
    let value = NaN;
    if (type === 'date') value = dates.readSpelling(text);
    if (type === 'float')
      value = Number(decimalComma ? text.replace(/[.\s]/g, '').replace(',', '.') : text.replaceAll(',', ''));
    if (Number.isNaN(value)) return { key, type: 'string', value: cell };
    return type === 'date' ? { key, type, value } : floatAttribute(key, value);
  };
}
