/** A table of numbers in which the larger are the darker. */
import { format, max } from 'd3';
import { actionable, add, figure, group, label, rectangle, type Action } from './dom.js';
import type { Size } from './graph-layout.js';
import { shorten, textWidth, widestText } from './text.js';

const leastRow = 15;
const [widestColumnName, widestRowName] = [190, 380];
/** Column names are slanted by 50°. */
const [across, up] = [0.643, 0.766];

const headerHeight = (columns: string[]) => Math.min(widestColumnName, widestText(columns, 11)) * up + 14;

export const rowsThatFit = (room: Size, columns: string[]): number =>
  Math.max(4, Math.floor((room.height - headerHeight(columns)) / leastRow));

export function heatTable(
  parent: HTMLElement,
  room: Size,
  rows: string[],
  columns: string[],
  cellAt: (row: number, column: number) => { value: number; action: Action } | undefined,
): void {
  const [top, left] = [headerHeight(columns), Math.min(widestRowName, widestText(rows, 11)) + 8];
  const overhang = (top / up) * across;
  const cell = {
    width: Math.max(15, Math.min(48, (room.width - left - overhang) / columns.length)),
    height: Math.max(leastRow, Math.min(26, (room.height - top) / rows.length)),
  };
  const size = {
    width: left + cell.width * columns.length + overhang,
    height: top + cell.height * rows.length + 1,
  };
  const svg = figure(parent, 'figure', { ...size, description: 'Table' });
  columns.forEach((name, column) => {
    const at = add(svg, 'g', {
      transform: `translate(${Math.round(left + cell.width * (column + 0.5))},${Math.round(top - 6)}) rotate(-50)`,
    });
    label(at, 0, 0, shorten(name, widestColumnName, 11), 'small');
  });
  const cells = rows.map((_, row) => columns.map((_, column) => cellAt(row, column)));
  const most = max(cells.flat(), (one) => one && Math.abs(one.value)) || 1;
  rows.forEach((name, row) => {
    const y = top + cell.height * row;
    label(svg, left - 6, y + cell.height / 2, shorten(name, widestRowName, 11), 'small end');
    add(svg, 'path', {
      d: `M${left},${Math.round(y + cell.height)}h${Math.round(cell.width * columns.length)}`,
      class: 'grid',
    });
    cells[row].forEach((found, column) => {
      if (!found) return;
      const { value, action } = found;
      const at = actionable(group(svg, left + cell.width * column, y), action);
      const shade = 0.1 + 0.5 * Math.sqrt(Math.abs(value) / most);
      rectangle(
        at,
        0.5,
        0.5,
        cell.width - 1,
        cell.height - 1,
        value < 0 ? 'solid-warn' : 'solid-accent',
      ).attr('opacity', shade.toFixed(2));
      if (action.pressed) rectangle(at, 0.5, 0.5, cell.width - 1, cell.height - 1, 'ring');
      const text = Number.isInteger(value)
        ? format(value < 1000 ? 'd' : '.2~s')(value)
        : value.toFixed(2).replace('0.', '.');
      if (textWidth(text, 11) <= cell.width) label(at, cell.width / 2, cell.height / 2, text, 'small middle');
    });
  });
}
