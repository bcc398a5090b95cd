// Spark's date patterns (those of java.time) as DuckDB's strftime formats.
import { AnalysisError } from '../analysis-error.js';
import { text } from './syntax.js';

// prettier-ignore
const FIELDS = new Map(Object.entries({
  yyyy: '%Y', y: '%Y', yy: '%y', MMMM: '%B', MMM: '%b', MM: '%m', M: '%-m', dd: '%d', d: '%-d', DDD: '%j', D: '%-j',
  EEEE: '%A', EEE: '%a', EE: '%a', E: '%a', HH: '%H', H: '%-H', hh: '%I', h: '%-I', a: '%p',
  mm: '%M', m: '%-M', ss: '%S', s: '%-S', SSS: '%g', SSSSSS: '%f', XXX: '%z', XX: '%z', X: '%z', Z: '%z',
}));

function pieces(pattern: unknown): { letters: string; format: string }[] {
  if (typeof pattern !== 'string')
    throw new AnalysisError('A date format must be literal text, such as yyyy-MM-dd.');
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z])\2*|./gs), ([piece, quoted, letter]) => {
    const plain = quoted === '' ? "'" : (quoted?.replaceAll("''", "'") ?? piece);
    const format = letter ? FIELDS.get(piece) : plain.replaceAll('%', '%%');
    if (format !== undefined) return { letters: letter ? piece : '', format };
    throw new AnalysisError(
      `The date format "${pattern}" has "${piece}". Use ${[...FIELDS.keys()].join(' ')}, and put other letters in single quotes.`,
    );
  });
}

export function parseTime(sql: string, pattern: unknown): string {
  const format = pieces(pattern).map((piece) => piece.format);
  return `CAST(try_strptime(${sql}, ${text(format.join(''))}) AS TIMESTAMPTZ)`;
}

export function formatTime(sql: string, pattern: unknown): string {
  const parts = [''];
  for (const { letters, format } of pieces(pattern)) {
    if (format === '%z' && letters) parts.push(offset(sql, letters), '');
    else parts[parts.length - 1] += format;
  }
  const formatted = parts.map((part, index) =>
    index % 2 ? part : part && `strftime(${sql}, ${text(part)})`,
  );
  return `(${formatted.filter(Boolean).join(' || ') || "''"})`;
}

/** DuckDB writes +01 or +05:30; each of Java's letters wants a fixed form. */
function offset(sql: string, letters: string): string {
  const full = `rpad(strftime(${sql}, '%z') || ':00', 6, '0')`;
  const written =
    letters === 'XXX' ? full : `replace(${letters === 'X' ? `strftime(${sql}, '%z')` : full}, ':', '')`;
  return letters === 'Z' ? written : `CASE WHEN ${full} = '+00:00' THEN 'Z' ELSE ${written} END`;
}
