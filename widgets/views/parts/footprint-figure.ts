import { max, range, rollup } from 'd3';
import type { Frame } from '../view.js';
import { toolbar, type Control } from './controls.js';
import {
  add,
  claim,
  figure,
  group,
  label,
  optionalPart,
  part,
  rectangle,
  round,
  tooltip,
  type Box,
  type Mark,
} from './dom.js';
import { whole } from './format.js';
import type { Size } from './graph-layout.js';
import { legend, swatch, type LegendItem } from './legend.js';
import { shorten, textWidth, widestText } from './text.js';

/** Which activity directly follows which: a square of bits, row by row, in base 64. */
export type Follows = string;
export type Cell = [row: number, column: number];

export interface Table {
  activities: string[];
  follows: Follows;
  /** A model's footprint over the same activities, to compare with. */
  model?: Follows;
}

export interface TableLook {
  /** For the table and its headings. */
  room: Size;
  selected?: Cell;
  choose(cell: Cell): void;
  /** Cells to ring, beside the selected one. */
  lit?(row: number, column: number): boolean;
  caption?: string;
}

/** The signs are drawn, around the origin, because fonts differ much in their arrows. */
export const relations = [
  { sign: '#', style: 'paper', words: 'unrelated', path: 'm-1,-4l-1.5,8m5,-8l-1.5,8m-4.5,-5.5h8m-9,3h8' },
  { sign: '→', style: 'soft-accent', words: 'row causes column', path: 'm-6,0h12m-4,-4l4,4l-4,4' },
  { sign: '←', style: 'soft-good', words: 'column causes row', path: 'm6,0h-12m4,-4l-4,4l4,4' },
  { sign: '‖', style: 'soft-other', words: 'parallel', path: 'm-2,-6v12m4,-12v12' },
];

export function followsReader(follows: Follows, size: number): (row: number, column: number) => number {
  const bytes = atob(follows);
  return (row, column) => (bytes.charCodeAt((row * size + column) >> 3) >> ((row * size + column) & 7)) & 1;
}

/** Gives positions in `relations`. */
export function relationReader(follows: Follows, size: number): (row: number, column: number) => number {
  const bit = followsReader(follows, size);
  return (row, column) => bit(row, column) + 2 * bit(column, row);
}

export function differingCells({ activities, follows, model }: Table): Cell[] {
  if (model === undefined) return [];
  const [log, net] = [follows, model].map((bits) => relationReader(bits, activities.length));
  return cellsWhere(activities.length, (row, column) => log(row, column) !== net(row, column));
}

function cellsWhere(size: number, test: (row: number, column: number) => unknown): Cell[] {
  const cells: Cell[] = [];
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) if (test(row, column)) cells.push([row, column]);
  }
  return cells;
}

const mostRows = 24;
const slope = 0.82;

/** Columns are headed by names if those fit, and otherwise by the numbers of the rows. */
function measure({ activities, model }: Table, { width, height }: Size) {
  const size = activities.length;
  const small = size > 8 || widestText(activities) > 150;
  const longest = Math.min(widestText(activities, small ? 11 : 13), width * 0.55);
  // Where two signs share a cell, it needs room for both.
  const [leastSide, mostSide] = model === undefined ? [size > 99 ? 24 : 18, 30] : [size > 99 ? 24 : 22, 32];
  const attempt = (numbered: boolean) => {
    const slanted = !numbered && longest > leastSide - 4;
    const left = longest + 10 + (numbered ? textWidth(` ${size}`, 11) + 4 : 0);
    const [top, right] = slanted ? [longest * slope + 18, longest * 0.57] : [24, 2];
    const room = Math.min(width - left - right, height - top);
    const side = Math.max(leastSide, Math.min(mostSide, Math.floor(room / Math.min(size, mostRows))));
    const [rows, columns] = [height - top, width - left - right].map((length) =>
      Math.min(size, mostRows, Math.max(2, Math.floor(length / side))),
    );
    return {
      side,
      small,
      longest,
      numbered,
      slanted,
      left,
      top,
      rows,
      columns,
      isWhole: rows === size && columns === size && top + rows * side <= height,
      width: left + columns * side + right,
    };
  };
  return attempt(false).isWhole ? attempt(false) : attempt(true);
}

/** The width that the table takes in `room`, and whether that shows all of it. */
export const tableSize = (table: Table, room: Size): { width: number; isWhole: boolean } =>
  measure(table, room);

/** Draws the table, or of a large one the part around the selected cell, with a map of the whole. */
export function drawFootprint(parent: Box, frame: Frame, table: Table, look: TableLook): void {
  const { activities, follows, model } = table;
  const size = activities.length;
  // A part of the table comes with controls and a map.
  const partial = !measure(table, look.room).isWhole;
  const hasMap = partial && look.room.width > 700;
  const room = partial
    ? { width: look.room.width - (hasMap ? 230 : 0), height: look.room.height - 60 }
    : look.room;
  const { side, small, longest, numbered, slanted, left, top, rows, columns, width } = measure(table, room);
  const [atRow, atColumn] = look.selected ?? [0, 0];
  const firstOf = (at: number, span: number) =>
    Math.max(0, Math.min(size - span, Math.floor(at / span) * span));
  const [firstRow, firstColumn] = [firstOf(atRow, rows), firstOf(atColumn, columns)];
  const [relation, modelRelation] = [follows, model ?? follows].map((bits) => relationReader(bits, size));

  const pick = (name: string, value: number, cell: (index: number) => Cell): Control => ({
    label: name,
    value: String(value),
    options: activities.map((activity, index) => [String(index), activity]),
    choose: (index) => look.choose(cell(Number(index))),
  });
  toolbar(
    parent,
    frame,
    partial
      ? [pick('Row', atRow, (row) => [row, atColumn]), pick('Column', atColumn, (column) => [atRow, column])]
      : [],
  );

  const span = (first: number, length: number) => `${whole(first + 1)}–${whole(first + length)}`;
  const caption = partial
    ? `Rows ${span(firstRow, rows)} and columns ${span(firstColumn, columns)} of ${whole(size)}`
    : look.caption;
  const panels = part(parent, 'panels').attr('class', 'columns');
  const description = 'Footprint table. The arrow keys move from cell to cell.';
  const focused = part(panels, 'table', 'figure')
    .node()!
    .contains(parent.node()!.ownerDocument.activeElement);
  const svg = figure(panels, 'table', { width, height: top + rows * side + 2, caption, description });
  const grid = group(svg, left, top);
  const heading = (at: Mark, text: string, index: number, chosen: number, anchor: string) => {
    const style = [anchor, (small || numbered) && 'small', look.selected && index === chosen && 'strong'];
    tooltip(label(at, 0, 0, text, style.filter(Boolean).join(' ')), activities[index]);
  };
  const nameOf = (index: number) => shorten(activities[index], longest, small ? 11 : 13);
  for (const row of range(firstRow, firstRow + rows))
    heading(
      group(grid, -7, (row - firstRow + 0.5) * side),
      nameOf(row) + (numbered ? `  ${row + 1}` : ''),
      row,
      atRow,
      'end',
    );
  for (const column of range(firstColumn, firstColumn + columns)) {
    const transform = `translate(${(column - firstColumn + 0.5) * side},${slanted ? -7 : -12})${slanted ? ' rotate(-55)' : ''}`;
    heading(
      add(grid, 'g', { transform }),
      numbered ? String(column + 1) : nameOf(column),
      column,
      atColumn,
      slanted ? '' : 'middle',
    );
  }
  const cells = range(rows).flatMap((i) => range(columns).map((j) => [firstRow + i, firstColumn + j]));
  const corner = (row: number, column: number) =>
    [(column - firstColumn) * side, (row - firstRow) * side] as const;
  const [fills, signs] = [new Map<string, string>(), new Map<string, string>()];
  const extend = (paths: Map<string, string>, style: string, more: string) =>
    paths.set(style, (paths.get(style) ?? '') + more);
  for (const [row, column] of cells) {
    const [x, y] = corner(row, column);
    const [own, other] = [relations[relation(row, column)], relations[modelRelation(row, column)]];
    const style = own !== other ? 'soft-warn' : model === undefined ? own.style : 'paper';
    if (style !== 'paper') extend(fills, style, `M${x},${y}h${side}v${side}h-${side}z`);
    const put = (shift: number, { path }: typeof own, look: string) =>
      extend(signs, look, `M${round(x + side / 2 + shift)},${round(y + side / 2 + shift)}${path}`);
    if (own === other) put(0, own, own.sign === '#' ? 'axis' : 'sign');
    else {
      put(-side / 4.4, own, 'sign');
      put(side / 4.4, other, 'sign');
      extend(signs, 'axis', `M${x + 6},${y + side - 6}l${side - 12},${12 - side}`);
    }
  }
  for (const [style, d] of [...fills, ...signs]) add(grid, 'path', { d, class: style });
  const [across, down] = [columns, rows];
  const lines = [
    ...range(down + 1).map((i) => `M0,${i * side}h${across * side}`),
    ...range(across + 1).map((j) => `M${j * side},0v${down * side}`),
  ];
  add(grid, 'path', { d: lines.join(''), class: 'grid' });
  for (const [row, column] of cells) {
    const chosen = look.selected && row === atRow && column === atColumn;
    if (chosen || look.lit?.(row, column)) rectangle(grid, ...corner(row, column), side, side, 'ring');
    if (frame.still) continue;
    const name = `${activities[row]} ${relations[relation(row, column)].sign} ${activities[column]}`;
    const target = rectangle(grid, ...corner(row, column), side, side, 'target').attr(
      'data-cell',
      `${row} ${column}`,
    );
    tooltip(target, name)
      .attr('cursor', 'pointer')
      .on('click', () => look.choose([row, column]));
  }
  if (!frame.still) followKeys(svg, size, look, focused);

  const mapBox = optionalPart(panels, 'map', hasMap);
  if (hasMap) {
    const notable = model === undefined ? cellsWhere(size, relation) : differingCells(table);
    drawMap(
      mapBox,
      size,
      notable,
      [firstRow, firstColumn, rows, columns],
      look,
      model === undefined ? 'related' : 'differing',
    );
  }
  const keys = [1, 2, 3, 0].map((i): LegendItem => {
    const { words, style, path } = relations[i];
    const draw = (sample: Mark) => {
      rectangle(sample, -10, -9, 20, 18, i && model === undefined ? style : 'panel').attr('rx', 3);
      add(sample, 'path', { d: `M0,0${path}`, class: i ? 'sign' : 'axis' });
    };
    return { text: words, draw };
  });
  if (model !== undefined) keys.push(swatch('they differ: log / model', 'soft-warn', '/'));
  legend(parent, frame.width, keys);
}

function followKeys(svg: Mark, size: number, { selected, choose }: TableLook, focused: boolean): void {
  const moves = new Map<string, Cell>([
    ['ArrowUp', [-1, 0]],
    ['ArrowDown', [1, 0]],
    ['ArrowLeft', [0, -1]],
    ['ArrowRight', [0, 1]],
    ['PageUp', [-mostRows, 0]],
    ['PageDown', [mostRows, 0]],
  ]);
  svg.attr('tabindex', 0).on('keydown', (event: KeyboardEvent) => {
    const move = moves.get(event.key);
    if (!move || size === 0) return;
    claim(event);
    choose(
      selected ? (selected.map((at, i) => Math.max(0, Math.min(size - 1, at + move[i]))) as Cell) : [0, 0],
    );
  });
  if (focused) svg.node()!.focus({ preventScroll: true });
}

function drawMap(
  parent: Box,
  size: number,
  cells: Cell[],
  sight: number[],
  look: TableLook,
  what: string,
): void {
  const side = 180;
  const block = Math.ceil(size / 45);
  const scale = side / size;
  const blocks = [
    ...rollup(
      cells,
      (all) => all,
      ([row, column]) => `${Math.floor(row / block)} ${Math.floor(column / block)}`,
    ).values(),
  ];
  const svg = figure(parent, 'map', {
    width: side + 4,
    height: side + 4,
    caption: `All ${what} cells`,
    description: 'Map of the whole table',
  });
  const map = group(svg, 2, 2);
  rectangle(map, 0, 0, side, side, 'panel');
  const fullest = max(blocks, (all) => all.length) ?? 1;
  const snap = (at: number) => Math.round(Math.floor(at / block) * block * scale);
  const extent = Math.max(1, Math.round(block * scale));
  for (const [level, some] of rollup(
    blocks,
    (all) => all,
    (all) => Math.ceil((3 * all.length) / fullest),
  )) {
    const d = some
      .map(([[row, column]]) => `M${snap(column)},${snap(row)}h${extent}v${extent}h-${extent}z`)
      .join('');
    add(map, 'path', { d, class: 'solid-accent', opacity: 0.1 + level * 0.3 });
  }
  rectangle(map, sight[1] * scale, sight[0] * scale, sight[3] * scale, sight[2] * scale, 'ring');
  rectangle(map, 0, 0, side, side, 'target')
    .attr('cursor', 'pointer')
    .on('click', (event: MouseEvent) => {
      const box = (event.target as Element).getBoundingClientRect();
      const shares = [(event.clientY - box.top) / box.height, (event.clientX - box.left) / box.width];
      look.choose(shares.map((share) => Math.max(0, Math.min(size - 1, Math.floor(share * size)))) as Cell);
    });
}
