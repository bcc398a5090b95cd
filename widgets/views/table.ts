/** A table that the kernel pages, sorts and summarises, so that only what is in sight travels. */
import chart, { type ChartData } from './chart.js';
import { pager, toolbar, type Control } from './parts/controls.js';
import { optionalPart, paragraph, part, type Box } from './parts/dom.js';
import { download } from './parts/download.js';
import { count, whole } from './parts/format.js';
import type { ChartType } from './parts/plot.js';
import type { View, ViewEvents, ViewState } from './view.js';

export interface TableSelection {
  /** From 0. */
  page: number;
  /** The column to sort by. */
  sort: string | null;
  descending: boolean;
  /** Shows a chart in place of the rows. */
  chart: 'bar' | 'line' | 'scatter' | 'histogram' | null;
  /** The chart's columns. With no y, bars count the rows. */
  x: string | null;
  y: string | null;
  /** How bars and lines join the rows that have the same x. */
  aggregate: 'sum' | 'mean' | 'min' | 'max';
}

export const rowsPerPage = 10;
export const mostCsvRows = 100_000;

export interface ColumnData {
  name: string;
  type: string;
  kind: 'number' | 'time' | 'text' | 'other';
}

export interface TableData {
  columns: ColumnData[];
  total: number;
  /** The page that `rows` is. */
  page: number;
  rows: (string | null)[][];
  /** The chart, and the columns that it took where the selection left them open. */
  chart?: { data: ChartData; x: string; y: string | null };
}

const chartTypes = ['bar', 'line', 'scatter', 'histogram'] as const;

/** The columns that can be on a chart's x axis. */
export function columnsForX(columns: ColumnData[], type: ChartType): ColumnData[] {
  const kinds = {
    bar: ['text', 'number', 'time'],
    line: ['time', 'number'],
    scatter: ['number', 'time'],
    histogram: ['number'],
  };
  return kinds[type].flatMap((kind) => columns.filter((column) => column.kind === kind));
}

const table: View<TableData, TableSelection> = (element, state, events) => {
  const { data, selection } = state;
  const numbers = data.columns.filter(({ kind }) => kind === 'number');
  const possible = (type: ChartType) =>
    columnsForX(data.columns, type).length > 0 && (type !== 'scatter' || numbers.length > 0);
  const tab = (label: string, type: ChartType | null): Control => ({
    label,
    needsKernel: true,
    pressed: selection.chart === type,
    disabled: type !== null && !possible(type),
    press: () => events.select({ chart: type, x: null, y: null }),
  });
  const save = () =>
    events.request('csv', null, (text: string) =>
      download('table.csv', new Blob([text], { type: 'text/csv' })),
    );
  toolbar(element, state, [
    tab('Table', null),
    ...chartTypes.map((type) => tab(type[0].toUpperCase() + type.slice(1), type)),
    {
      label:
        data.total > mostCsvRows ? `Download the first ${whole(mostCsvRows)} rows as CSV` : 'Download as CSV',
      needsKernel: true,
      press: save,
    },
  ]);
  toolbar(
    element,
    state,
    data.chart && selection.chart ? chartControls(state, selection.chart, events) : [],
    'axes',
  );

  const chartBox = optionalPart(element, 'chart', data.chart);
  if (data.chart)
    chart(
      chartBox.node()!,
      { ...state, data: data.chart.data, selection: { hidden: [] } },
      { ...events, select() {} },
    );
  const rows = optionalPart(element, 'rows', !data.chart);
  drawRows(part(rows, 'scroll').attr('class', 'scroll').attr('tabindex', 0), state, events);
  toolbar(
    rows,
    state,
    pager(
      { page: data.page, size: rowsPerPage, total: data.total, turn: (page) => events.select({ page }) },
      'Rows',
    ),
  );
  paragraph(rows, 'note', data.total > rowsPerPage ? '' : count(data.total, 'row'));
};
export default table;

function chartControls(
  { data, selection }: ViewState<TableData, TableSelection>,
  type: ChartType,
  events: ViewEvents<TableSelection>,
): (Control | false)[] {
  const { x, y } = data.chart!;
  const options = (columns: ColumnData[]) => columns.map(({ name }): [string, string] => [name, name]);
  const counting: [string, string][] = type === 'scatter' ? [] : [['', 'count of rows']];
  const numbers = options(data.columns.filter(({ kind }) => kind === 'number'));
  const aggregates = ['sum', 'mean', 'min', 'max'].map((name): [string, string] => [name, name]);
  return [
    {
      label: 'x',
      needsKernel: true,
      value: x,
      options: options(columnsForX(data.columns, type)),
      choose: (name) => events.select({ x: name, y }),
    },
    type !== 'histogram' && {
      label: 'y',
      needsKernel: true,
      value: y ?? '',
      options: [...counting, ...numbers],
      choose: (name) => events.select({ x, y: name || null }),
    },
    (type === 'bar' || type === 'line') &&
      y !== null && {
        label: 'Aggregate',
        needsKernel: true,
        value: selection.aggregate,
        options: aggregates,
        choose: (name) => events.select({ aggregate: name as TableSelection['aggregate'] }),
      },
  ];
}

function drawRows(
  parent: Box,
  { data, selection, live }: ViewState<TableData, TableSelection>,
  events: ViewEvents<TableSelection>,
): void {
  const element = part(parent, 'table', 'table').attr('aria-rowcount', data.total + 1);
  const head = part(part(element, 'head', 'thead'), 'row', 'tr');
  data.columns.forEach(({ name, type, kind }, index) => {
    const sorted = selection.sort === name;
    const next = !sorted
      ? { sort: name, descending: false }
      : selection.descending
        ? { sort: null, descending: false }
        : { descending: true };
    const cell = part(head, String(index), 'th')
      .attr('scope', 'col')
      .attr('class', kind === 'number' ? 'number' : null);
    cell.attr('aria-sort', !sorted ? null : selection.descending ? 'descending' : 'ascending');
    const button = part(cell, 'sort', 'button').attr('type', 'button').attr('aria-label', `Sort by ${name}`);
    button
      .attr('data-needs-kernel', live ? null : '')
      .attr('title', live ? null : 'Sorting needs the kernel: run the cell again.');
    button.on('click', () => live && events.select({ ...next, page: 0 }));
    part(button, 'name', 'span').text(name + (!sorted ? '' : selection.descending ? ' ▼' : ' ▲'));
    part(button, 'type', 'small').text(type);
  });
  const body = part(element, 'body', 'tbody').text('');
  for (const row of data.rows) {
    const line = body.append('tr');
    row.forEach((text, index) => {
      const cell = line
        .append('td')
        .text(text?.replace(/\r?\n/g, '↵') ?? 'null')
        .attr('title', text !== null && text.length > 30 ? text : null);
      cell.classed('number', data.columns[index].kind === 'number').classed('missing', text === null);
    });
  }
}
