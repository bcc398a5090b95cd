import { once } from '../../src/engine/once.js';
import { defused } from '../../src/input/formula-guard.js';
import type { ColumnTable } from 'arquero';
import { DataFrame } from '../../src/dataframe/index.js';
import { isArqueroTable } from '../../src/dataframe/rows/arquero.js';
import { DependencyMatrix } from '../../src/discovery/dependency-matrix.js';
import { count } from '../../widgets/views/parts/format.js';
import { escapeMarkup } from '../../widgets/views/picture.js';
import { mostCsvRows, rowsPerPage, type TableData, type TableSelection } from '../../widgets/views/table.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { tableChart } from './table-chart.js';
import {
  arqueroSource,
  cellText,
  dataFrameSource,
  memorySource,
  type Sort,
  type TableSource,
} from './table-source.js';

export const tableView: ViewOf<DataFrame | ColumnTable | DependencyMatrix, Widget<TableSelection>> = (
  value,
  options,
) => {
  if (value instanceof DataFrame) return [tablePresenter(() => dataFrameSource(value)), options];
  if (value instanceof DependencyMatrix) return [tablePresenter(async () => dependencyTable(value)), options];
  return isArqueroTable(value) && [tablePresenter(async () => arqueroSource(value)), options];
};

function dependencyTable({ activities, values }: DependencyMatrix): TableSource {
  const columns = activities.map((_, column) => values.map((row) => Number(row[column].toFixed(3))));
  return memorySource(['⇒', ...activities], [activities, ...columns]);
}

/** Rows are fetched in blocks, so that most pages need no query, and unsorted rows keep their order. */
const rowsPerBlock = 500;
const longestCell = 300;
const mostCsvCharacters = 30e6;

export function tablePresenter(open: () => Promise<TableSource>): AnyPresenter {
  const opened = once(open);
  let block: { key: string; rows: unknown[][] } | undefined;
  return presenter<TableData, TableSelection>({
    kind: 'table',
    selection: { page: 0, sort: null, descending: false, chart: null, x: null, y: null, aggregate: 'sum' },
    dependsOn: ['page', 'sort', 'descending', 'chart', 'x', 'y', 'aggregate'],
    async load(selection) {
      const source = await opened();
      const { columns, total, timeZone } = source;
      const page = Math.min(selection.page, Math.max(0, Math.ceil(total / rowsPerPage) - 1));
      const within = (page * rowsPerPage) % rowsPerBlock;
      const [sort, offset] = [sortOf(source, selection), page * rowsPerPage - within];
      const key = JSON.stringify([sort, offset]);
      if (block?.key !== key) block = { key, rows: await source.rows(sort, offset, rowsPerBlock) };
      const clip = (text: string | null) =>
        text && text.length > longestCell ? `${text.slice(0, longestCell)}…` : text;
      const rows = block.rows
        .slice(within, within + rowsPerPage)
        .map((row) => row.map((value, i) => clip(cellText(value, columns[i], timeZone))));
      return {
        columns,
        total,
        page,
        rows,
        chart: selection.chart ? await tableChart(source, selection.chart, selection) : undefined,
      };
    },
    check({ page, chart, aggregate }) {
      requireWithin('page', page, 0);
      requireOneOf('chart', chart, [null, 'bar', 'line', 'scatter', 'histogram']);
      requireOneOf('aggregate', aggregate, ['sum', 'mean', 'min', 'max']);
    },
    describe: asText,
    html: (data) => (data.chart ? undefined : asHtml(data)),
    requests: { csv: async (_, selection) => asCsv(await opened(), selection) },
  });
}

function sortOf({ columns }: TableSource, { sort, descending }: TableSelection): Sort | undefined {
  if (sort === null) return undefined;
  const names = columns.map(({ name }) => name);
  requireOneOf('sort', sort, names);
  return { column: names.indexOf(sort), descending };
}

const extent = ({ rows, total }: TableData) =>
  rows.length < total ? `${rows.length} of ${count(total, 'row')}` : count(total, 'row');

function asText(data: TableData): string {
  const lines = [
    data.columns.map(({ name }) => name),
    ...data.rows.map((row) => row.map((text) => (text ?? 'null').slice(0, 40))),
  ];
  const widths = data.columns.map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  return [
    ...lines.map((line) =>
      line
        .map((text, i) => text.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
    ),
    extent(data),
  ].join('\n');
}

function asHtml(data: TableData): string {
  const row = (tag: string, texts: (string | null)[]) =>
    `<tr>${texts.map((text) => `<${tag}>${escapeMarkup(text ?? 'null')}</${tag}>`).join('')}</tr>`;
  const head = row(
    'th',
    data.columns.map(({ name }) => name),
  );
  // The classes keep MathJax from reading the dollar signs in a table as formulas.
  return `<table class="tex2jax_ignore mathjax_ignore"><thead>${head}</thead><tbody>${data.rows.map((texts) => row('td', texts)).join('')}</tbody></table><p>${extent(data)}</p>`;
}

async function asCsv(source: TableSource, selection: TableSelection): Promise<string> {
  const { columns, timeZone } = source;
  const field = (text: string) =>
    text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  const lines = [columns.map(({ name }) => field(defused(name))).join()];
  let size = 0;
  for (const row of await source.rows(sortOf(source, selection), 0, mostCsvRows)) {
    const texts = row.map((value, i) =>
      typeof value === 'string' ? defused(value) : cellText(value, columns[i], timeZone),
    );
    lines.push(texts.map((text) => (text === null ? '' : field(text))).join());
    size += lines.at(-1)!.length;
    if (size > mostCsvCharacters)
      throw new Error('This table is too large for a download. Write it with df.write.csv(path).');
  }
  // The mark tells Excel that the file is UTF-8.
  return `\ufeff${lines.join('\r\n')}\r\n`;
}
