// Works out from a file's first lines how its edges are written.
import { isDeepStrictEqual } from 'node:util';
import { inputError } from '../../input/input-error.js';
import { ScanError } from '../../input/scanner.js';
import { COMMENT, edgeRows, fieldsOf, NUMBER, rowText } from './edge-fields.js';
import { findHeader } from './edge-header.js';

export const EDGE_FORMS = ['edges', 'adjacency', 'matrix'] as const;

export interface LayoutOptions {
  /** A line holds one edge, a vertex and its neighbours, or a row of a matrix. By default it is found from the first lines. */
  format?: (typeof EDGE_FORMS)[number];
  /** What stands between fields; ' ' for any run of spaces and tabs. By default it is found from the first lines. */
  separator?: string;
  /** Whether the first row names the columns. By default it is found from the first lines. */
  header?: boolean;
  /** The names of the columns that hold an edge's ends. Default: usual names, or else the first two columns. */
  source?: string;
  target?: string;
}

export interface EdgeLayout {
  form: (typeof EDGE_FORMS)[number];
  separator: string;
  /** The fields that hold an edge's ends. */
  columns: [number, number];
  /** The offset of the first row that may hold an edge. */
  bodyStart: number;
  /** The number of fields in the first row. */
  width: number;
  /** Whether the first edge's ends are numbers. */
  isNumeric: boolean;
  /** The header, or else the first row that may hold an edge. */
  firstRow?: Pick<Row, 'fields' | 'end'>;
  hasHeader?: boolean;
  /** What the first row may also be. */
  firstRowMayBe?: 'header' | 'counts';
  /** The file says that each line stands for both directions. */
  symmetric?: boolean;
  /** The file says that its two columns number two separate sets of vertices. */
  bipartite?: boolean;
  /** The file says at this offset that its vertices are numbered from 1 to `size`. */
  declared?: { size: number; entries: number; offset: number; isDimacs?: boolean };
  /** The vertices that a matrix's columns stand for, if its first row names them. */
  labels?: string[];
  notice?: string;
}

interface Row {
  text: string;
  fields: string[];
  start: number;
  end: number;
}

const SAMPLE_ROWS = 200;
const SEPARATORS = ['\t', ';', ',', '|'];
const PLAIN = {
  form: 'edges',
  separator: ' ',
  columns: [0, 1] as [number, number],
  width: 2,
  isNumeric: true,
} as const;

function sampleRows(head: Buffer, isWhole: boolean, separator: string): Row[] {
  const rows: Row[] = [];
  const scanner = edgeRows(separator, (row) => {
    const text = rowText(row);
    if (!COMMENT.test(text) && /[^\s,;|"]/.test(text))
      rows.push({ text, fields: fieldsOf(row), start: row.rowStart, end: row.rowEnd });
    return rows.length < SAMPLE_ROWS;
  });
  try {
    scanner.scan(head, isWhole);
  } catch (error) {
    // The scan of the whole file reports it.
    if (!(error instanceof ScanError)) throw error;
  }
  return rows;
}

export function findLayout(head: Buffer, isWhole: boolean, path: string, options: LayoutOptions): EdgeLayout {
  const text = head.toString();
  const lines = text
    .replace(/(?<=^|[,;\t| ])"[^"]*"/gm, 'x')
    .split(/[\r\n]+/)
    .filter((line) => !COMMENT.test(line) && /[^\s,;|"]/.test(line))
    .slice(0, SAMPLE_ROWS);
  const [first = ''] = lines;
  if (
    /^\s*(<[?!\w]|[{[]|\*(vertices|network)|((di)?graph|strict)\b.*[{[]|graph\s*$|dl\s+n\s*=)/i.test(first) &&
    !/^<\w+:\/\//.test(first)
  )
    throw inputError(
      path,
      'it is not an edge list. Export the graph as one edge a line, as in "1 2" or "a,b".',
    );
  const banner = /\S.*/.exec(text)?.[0] ?? '';
  if (/^%+\s*MatrixMarket/i.test(banner))
    return matrixMarket(banner, sampleRows(head, isWhole, ' ')[0], path);
  const problemLine = /^((?:\s*c(?:[ \t].*)?[\r\n])*\s*)p[ \t]+[a-z]+[ \t]+(\d+)[ \t]+(\d+)[ \t]*$/m.exec(
    head.toString('latin1'),
  );
  if (problemLine?.index === 0) {
    const declared = {
      size: checkedSize(Number(problemLine[2]), path),
      entries: Number(problemLine[3]),
      offset: problemLine[1].length,
      isDimacs: true,
    };
    return { ...PLAIN, bodyStart: problemLine[0].length, declared };
  }

  const hint = /^\s*"?sep=(.)"?$/im.exec(text.slice(0, 20))?.[1];
  const separator = options.separator?.replaceAll('\\t', '\t') || hint || findSeparator(lines);
  const rows = sampleRows(head, isWhole, separator).slice(hint ? 1 : 0);
  const table = rows.map(({ fields }) => fields);
  const isAllRows = isWhole && rows.length < SAMPLE_ROWS;
  const isKonect = /^%\s*(a?sym|bip)\b/.test(banner);
  const isGuessed =
    !isKonect && !options.format && options.source === undefined && options.header === undefined;
  const form = options.format ?? (isGuessed ? guessForm(table, isAllRows, path) : 'edges');
  if (form !== 'edges') {
    const hasLabels =
      form === 'matrix' && (options.header ?? !table[0]?.every((field) => NUMBER.test(field)));
    const what = form === 'matrix' ? 'row of an adjacency matrix' : 'vertex and its neighbours';
    return {
      ...PLAIN,
      form,
      separator,
      bodyStart: hasLabels ? rows[0].end : (rows[0]?.start ?? 0),
      width: table[0]?.length ?? 0,
      firstRow: rows[0],
      labels: hasLabels ? table[0].slice(table[0][0] === '' ? 1 : 0) : undefined,
      notice: options.format
        ? undefined
        : `Each line is read as a ${what}. If each is one edge, pass { format: 'edges' }.`,
    };
  }

  const header = options.header === false ? undefined : findHeader(table, path, options);
  const columns = header?.columns ?? PLAIN.columns;
  const isNumeric = columns.every((column) =>
    NUMBER.test(table[header ? header.row + 1 : 0]?.[column] ?? ''),
  );
  const isOpen = !header && isGuessed;
  return {
    form,
    separator,
    columns,
    bodyStart: header ? rows[header.row].end : (rows[0]?.start ?? 0),
    width: table[header?.row ?? 0]?.length ?? 2,
    isNumeric,
    firstRow: rows[header?.row ?? 0],
    hasHeader: header !== undefined,
    firstRowMayBe:
      isOpen && isNumeric
        ? 'counts'
        : !header && !isNumeric && options.header === undefined && separator !== ' '
          ? 'header'
          : undefined,
    symmetric: /^%\s*sym\b/.test(banner),
    bipartite: /^%\s*bip\b/.test(banner),
    notice: header?.notice,
  };
}

/** How a later file of a folder is written: as the first, unless it says otherwise itself. */
export function followingLayout(first: EdgeLayout, own: EdgeLayout): EdgeLayout {
  const hasOwnSeparator = own.form === 'edges' && own.isNumeric && own.separator !== first.separator;
  if (own.hasHeader || own.declared || own.symmetric || own.bipartite || hasOwnSeparator)
    return { ...own, firstRowMayBe: undefined };
  // Whether that row is a header or an edge, nothing is lost without its repeat.
  const repeats = own.firstRow && isDeepStrictEqual(own.firstRow.fields, first.firstRow?.fields);
  const bodyStart = repeats ? own.firstRow!.end : own.bodyStart;
  return { ...first, bodyStart, firstRowMayBe: undefined, declared: undefined };
}

function guessForm(table: string[][], isAllRows: boolean, path: string): EdgeLayout['form'] {
  const isNumbers = (fields: string[]): boolean => fields.every((field) => NUMBER.test(field));
  const hasLabels = table.length > 1 && !isNumbers(table[0]);
  const size = hasLabels ? table[0].length - Number(table[0][0] === '') : (table[0]?.length ?? 0);
  const cells = table
    .slice(Number(hasLabels))
    .map((fields) => (hasLabels && fields.length === size + 1 ? fields.slice(1) : fields));
  const isSquare =
    cells.every((fields) => fields.length === size && isNumbers(fields)) &&
    (isAllRows ? cells.length === size : size > 10);
  // Three edges with a weight are a square too, but they have no zeros down the diagonal.
  const hasNoLoops = (): boolean => cells.every((fields, row) => Number(fields[row]) === 0);
  if (
    isSquare &&
    size > 2 &&
    (hasNoLoops() || cells.flat().every((cell) => Number(cell) === 0 || Number(cell) === 1))
  )
    return 'matrix';

  const lists = table.map((fields) => fields.filter(Boolean));
  const widths = new Set(lists.map(({ length }) => length));
  const isRagged =
    widths.size > 2 || (widths.size === 2 && Math.max(...widths) > 3 && Math.min(...widths) < 4);
  if (
    !isRagged ||
    !lists.every((fields) => fields.every((field, at) => (at ? /^\d+$/ : /^\d+:?$/).test(field)))
  )
    return 'edges';
  const [vertices, edges] = lists[0].map(Number);
  if (
    lists[0].length === 2 &&
    isAllRows &&
    lists.slice(1).flat().length === 2 * edges &&
    lists.length <= vertices + 1
  )
    throw inputError(
      path,
      'it is a METIS file, whose lines do not name their vertex. Write one edge a line, as in "1 2".',
    );
  if (new Set(lists.map(([id]) => id)).size === lists.length) return 'adjacency';
  throw inputError(
    path,
    "its lines have different numbers of fields. Pass { format: 'edges' } to read the first two of each, or { format: 'adjacency' } for a vertex and its neighbours.",
  );
}

function checkedSize(size: number, path: string): number {
  if (size > 2 ** 28) throw inputError(path, 'it declares more vertices than the limit of 2^28.');
  return size;
}

function matrixMarket(banner: string, row: Row | undefined, path: string): EdgeLayout {
  if (!/\bcoordinate\b/i.test(banner))
    throw inputError(path, 'it is a dense Matrix Market array. Save the matrix in the coordinate format.');
  if (!row || !/^\s*\d+\s+\d+\s+\d+\s*$/.test(row.text))
    throw inputError(
      path,
      `its first line after the comments must give the matrix's rows, columns and entries, as in "5 5 8".`,
    );
  const [rows, columns, entries] = row.fields.map(Number);
  if (rows !== columns)
    throw inputError(path, `it holds a matrix of ${rows} by ${columns}. Only a square one is a graph.`);
  const declared = { size: checkedSize(rows, path), entries, offset: row.start };
  return { ...PLAIN, bodyStart: row.end, symmetric: /symmetric|hermitian/i.test(banner), declared };
}

/** The sign that most rows have, unless the rows are numbers with spaces between them. */
function findSeparator(rows: string[]): string {
  const share = (test: (row: string) => boolean) => rows.filter(test).length / rows.length;
  if (share((row) => /^\s*\d+:?\s+\d+(\s|$)/.test(row)) > 0.5) return ' ';
  const shares = SEPARATORS.map((sign) => share((row) => row.trim().includes(sign)));
  const best = Math.max(...shares);
  return best >= 0.5 ? SEPARATORS[shares.indexOf(best)] : ' ';
}
