// Works out from a file's first lines how its edges are written.
import { inputError, quoted } from '../../input/input-error.js';

export interface LayoutOptions {
  /** What stands between fields; ' ' for any run of spaces and tabs. By default it is found from the first lines. */
  separator?: string;
  /** Whether the first row names the columns. By default it is found from the first lines. */
  header?: boolean;
  /** The names of the columns that hold an edge's ends. Default: usual names, or else the first two columns. */
  source?: string;
  target?: string;
}

export interface EdgeLayout {
  separator: string;
  /** The fields that hold an edge's ends. */
  columns: [number, number];
  /** The number of the first line that may hold an edge. */
  firstLine: number;
  /** The number of fields in the first row. */
  width: number;
  /** Whether the first edge's ends are numbers. */
  isNumeric: boolean;
  /** Whether nothing shows if the first row is an edge or a header. */
  mayBeHeader: boolean;
  /** The file says that each line stands for both directions. */
  symmetric: boolean;
  /** The file says that its two columns number two separate sets of vertices. */
  bipartite: boolean;
  matrix?: { size: number; entries: number };
}

/** A spreadsheet's error value is damage, not a comment. */
export const COMMENT = /^\s*(#(?!N\/A\b|[A-Z/0]+[!?])|%|\/\/)/;
export const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;

const SAMPLE_ROWS = 200;
const MAX_TITLE_ROWS = 20;
const SEPARATORS = ['\t', ';', ',', '|'];
const VERTEX = '(node|vertex|user|id|v|n)';
const COLUMN_NAMES: [RegExp, RegExp][] = [
  [
    /^(source|src|from)(node|vertex|user)?(id|name)?$/,
    /^(target|tgt|dst|dest|destination|to)(node|vertex|user)?(id|name)?$/,
  ],
  [
    /^(origin|start|sender|parent|follower|head)(node|vertex)?(id)?$/,
    /^(dest|destination|end|receiver|recipient|child|followee|tail)(node|vertex)?(id)?$/,
  ],
];
/** These could be vertices too, so they count only if they appear nowhere else. */
const WEAK_NAMES = new RegExp(`^(u v|${VERTEX}(id)?[1a] ${VERTEX}(id)?[2b])$`);

/** A line's fields, trimmed and unquoted. Null if a quote is left open. */
export function splitFields(line: string, separator: string): string[] | null {
  const text = separator === ' ' ? line.trim() : line;
  if (!text.includes('"'))
    return separator === ' ' ? text.split(/\s+/) : text.split(separator).map((field) => field.trim());
  const gap = separator === ' ' ? '\\s+' : separator.replace(/[^\w\s]/g, '\\$&');
  const field = new RegExp(` *(?:"((?:[^"]|"")*)" *?|(?![" ])(.*?))(${gap}|$)`, 'y');
  const fields: string[] = [];
  for (let match = field.exec(text); match; match = field.exec(text)) {
    fields.push(match[1]?.replaceAll('""', '"') ?? match[2].trim());
    if (match[3] === '') return fields;
  }
  return null;
}

export function findLayout(head: string, path: string, options: LayoutOptions): EdgeLayout {
  const lines = head.split(/\r\n|\r|\n/);
  const rows: { text: string; line: number }[] = [];
  for (let at = 0; at < lines.length && rows.length < SAMPLE_ROWS; at++) {
    if (!COMMENT.test(lines[at]) && /[^\s,;|"]/.test(lines[at])) rows.push({ text: lines[at], line: at + 1 });
  }
  if (
    /^\s*(<[?!\w]|[{[]|\*(vertices|network)|((di)?graph|strict)\b.*[{[]|graph\s*$)/i.test(
      rows[0]?.text ?? '',
    ) &&
    !/^<\w+:\/\//.test(rows[0].text)
  )
    throw inputError(
      path,
      'it is not an edge list. Export the graph as one edge a line, as in "1 2" or "a,b".',
    );
  const banner = lines.find((line) => line.trim() !== '') ?? '';
  const plain = {
    columns: [0, 1] as [number, number],
    width: 2,
    isNumeric: true,
    mayBeHeader: false,
    bipartite: false,
  };
  if (/^\s*%+\s*MatrixMarket/i.test(banner))
    return { ...plain, separator: ' ', ...matrixLayout(banner, rows[0], path) };

  const hint = /^"?sep=(.)"?$/i.exec(rows[0]?.text ?? '');
  if (hint) rows.shift();
  const separator =
    options.separator?.replaceAll('\\t', '\t') || hint?.[1] || findSeparator(rows.map(({ text }) => text));
  const table = rows.map(({ text }) => splitFields(text, separator) ?? []);
  const header = options.header === false ? undefined : findHeader(table, path, options);
  const columns = header?.columns ?? plain.columns;
  const firstEdge = table[header ? header.row + 1 : 0] ?? [];
  const isNumeric = columns.every((column) => NUMBER.test(firstEdge[column]));
  return {
    separator,
    columns,
    firstLine: header ? rows[header.row].line + 1 : (rows[0]?.line ?? 1),
    width: table[header?.row ?? 0]?.length ?? 2,
    isNumeric,
    mayBeHeader: !header && !isNumeric && options.header === undefined && separator !== ' ',
    symmetric: /^\s*%\s*sym\b/.test(banner),
    bipartite: /^\s*%\s*bip\b/.test(banner),
  };
}

function matrixLayout(banner: string, row: { text: string; line: number } | undefined, path: string) {
  if (!/\bcoordinate\b/i.test(banner))
    throw inputError(path, 'it is a dense Matrix Market array. Save the matrix in the coordinate format.');
  const sizes = /^\s*(\d+)\s+(\d+)\s+(\d+)\s*$/
    .exec(row?.text ?? '')
    ?.slice(1)
    .map(Number);
  if (!row || !sizes)
    throw inputError(
      path,
      `line ${row?.line ?? 2} must give the matrix's rows, columns and entries, as in "5 5 8".`,
    );
  if (sizes[0] !== sizes[1])
    throw inputError(
      path,
      `line ${row.line} gives a matrix of ${sizes[0]} by ${sizes[1]}. Only a square one is a graph.`,
    );
  if (sizes[0] > 2 ** 28)
    throw inputError(path, `line ${row.line} gives more vertices than the limit of 2^28.`);
  const symmetric = /symmetric|hermitian/i.test(banner);
  return { firstLine: row.line + 1, symmetric, matrix: { size: sizes[0], entries: sizes[2] } };
}

/** The sign that most rows have, unless the rows are numbers with spaces between them. */
function findSeparator(rows: string[]): string {
  const share = (test: (row: string) => boolean) => rows.filter(test).length / rows.length;
  if (share((row) => /^\s*\d+\s+\d+(\s|$)/.test(row)) > 0.5) return ' ';
  const unquoted = (row: string) => row.trim().replace(/"[^"]*"/g, 'x');
  const shares = SEPARATORS.map((sign) => share((row) => unquoted(row).includes(sign)));
  const best = Math.max(...shares);
  return best >= 0.5 ? SEPARATORS[shares.indexOf(best)] : ' ';
}

function findHeader(table: string[][], path: string, { header, source, target }: LayoutOptions) {
  const simple = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const top = table.slice(0, MAX_TITLE_ROWS);
  if (source !== undefined || target !== undefined) {
    for (const [row, names] of top.entries()) {
      const columns = [source, target].map((name) => names.indexOf(name!)) as [number, number];
      if (!columns.includes(-1)) return { row, columns };
    }
    const names = (table[0] ?? []).map(quoted).join(', ');
    throw inputError(path, `{ source } and { target } must both name a column. The first row has ${names}.`);
  }
  const isNumeric = (fields: string[]) => NUMBER.test(fields[0]) && NUMBER.test(fields[1]);
  const appearsAgain = (row: number) =>
    table
      .slice(row + 1)
      .some((fields) => fields.slice(0, 2).some((id) => table[row].slice(0, 2).includes(id)));
  for (const [row, fields] of top.entries()) {
    if (isNumeric(fields) && !header) break;
    const names = fields.map(simple);
    // What stands above a header is a title, unless it looks like an edge between text ids.
    const followsEdge = row > 0 && top[row - 1].filter(Boolean).length === fields.length;
    if (followsEdge && !isNumeric(table[row + 1] ?? [])) break;
    for (const patterns of COLUMN_NAMES) {
      const columns = patterns.map((pattern) => names.findIndex((name) => pattern.test(name))) as [
        number,
        number,
      ];
      if (!columns.includes(-1) && (patterns === COLUMN_NAMES[0] || !appearsAgain(row)))
        return { row, columns };
    }
    const below = table.slice(row + 1);
    const numericBelow = (column: number) =>
      !NUMBER.test(fields[column]) &&
      below.filter((other) => NUMBER.test(other[column])).length > 0.9 * below.length;
    const namesNumbers = fields.length > 1 && numericBelow(0) && numericBelow(1) && isNumeric(below[0]);
    const namesWeights = row === 0 && fields.length > 2 && numericBelow(2);
    const hasWeakNames =
      row === 0 && WEAK_NAMES.test(names.slice(0, 2).join(' ')) && below.length > 0 && !appearsAgain(row);
    // A first column with no name is the row index that pandas and R write.
    const columns: [number, number] = fields[0] === '' && fields.length > 2 ? [1, 2] : [0, 1];
    if (header || namesNumbers || namesWeights || hasWeakNames) return { row, columns };
  }
  return undefined;
}
