import { inputError, quoted } from '../../input/input-error.js';
import { NUMBER } from './edge-fields.js';
import type { LayoutOptions } from './edge-layout.js';

const MAX_TITLE_ROWS = 20;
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
  [new RegExp(`^(u|${VERTEX}(id)?[1a](id)?)$`), new RegExp(`^(v|${VERTEX}(id)?[2b](id)?)$`)],
];
/** A first column with no name is the row index that pandas and R write. */
const ROW_ID = /^(|id|index|idx|no|nr|row(id)?|(edge|link|rel|relation|relationship)(id|no|nr|index|key)?)$/;
const WEIGHT = /weight|value|count|cost|dist|length|score|rating|time|date|sign|gewicht|^w$/;

export interface EdgeHeader {
  row: number;
  columns: [number, number];
  /** Set where other columns could be meant. */
  notice?: string;
}

const simple = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

function columnsLike(patterns: [RegExp, RegExp], names: string[]): [number, number] {
  return patterns.map((pattern) => names.findIndex((name) => pattern.test(name))) as [number, number];
}

/** The columns that hold an edge's ends in a table whose names are known. */
export function chooseColumns(fields: string[]): Omit<EdgeHeader, 'row'> {
  const names = fields.map(simple);
  const usual = COLUMN_NAMES.map((patterns) => columnsLike(patterns, names)).find(
    (pair) => !pair.includes(-1),
  );
  return usual ? { columns: usual } : adjacentColumns(fields, 0);
}

function adjacentColumns(fields: string[], first: number): Omit<EdgeHeader, 'row'> {
  const names = fields.map(simple);
  const isClear =
    names.slice(first + 2).every((name) => WEIGHT.test(name)) && (first === 0 || names[0] === '');
  const used = fields
    .slice(first, first + 2)
    .map(quoted)
    .join(' and ');
  const notice = `Edges are read from the columns ${used}. Name others with { source } and { target }.`;
  return { columns: [first, first + 1], notice: isClear ? undefined : notice };
}

export function findHeader(
  table: string[][],
  path: string,
  { header, source, target }: LayoutOptions,
): EdgeHeader | undefined {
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
  for (const [row, fields] of top.entries()) {
    if (isNumeric(fields) && !header) break;
    const names = fields.map(simple);
    const below = table.slice(row + 1);
    // What stands above a header is a title, unless it looks like an edge between text ids.
    const followsEdge = row > 0 && top[row - 1].filter(Boolean).length === fields.length;
    if (followsEdge && !isNumeric(table[row + 1] ?? [])) break;
    for (const [rank, patterns] of COLUMN_NAMES.entries()) {
      const columns = columnsLike(patterns, names);
      // All but the first pair could be vertices too, so they count only if they appear nowhere else.
      const appearsAgain = below.some((other) =>
        columns.some((at) => columns.some((own) => other[at] === fields[own])),
      );
      if (!columns.includes(-1) && (rank === 0 || (!appearsAgain && (rank === 1 || below.length > 0))))
        return { row, columns };
    }
    const numericBelow = (column: number) =>
      !NUMBER.test(fields[column]) &&
      below.filter((other) => NUMBER.test(other[column])).length > 0.9 * below.length;
    const namesNumbers = fields.length > 1 && numericBelow(0) && numericBelow(1) && isNumeric(below[0]);
    const hasRowIds =
      fields.length > 2 &&
      ROW_ID.test(names[0]) &&
      new Set(below.map(([id]) => id)).size === below.length &&
      !WEIGHT.test(names[2]);
    const namesWeights = row === 0 && fields.length > 2 && numericBelow(2);
    if (!(header || namesNumbers || namesWeights || (row === 0 && hasRowIds && numericBelow(0)))) continue;
    return { row, ...adjacentColumns(fields, hasRowIds || (fields[0] === '' && fields.length > 2) ? 1 : 0) };
  }
  return undefined;
}
