/** Quick charts of a table. The engine aggregates or samples, so only the points in the chart leave it. */
import { tickStep } from 'd3';
import { avg, col, count, desc, floor, max, min, sum, type DataFrame } from '../../src/dataframe/index.js';
import { whole } from '../../widgets/views/parts/format.js';
import type { ChartType } from '../../widgets/views/parts/plot.js';
import { columnsForX, type TableData, type TableSelection } from '../../widgets/views/table.js';
import { requireOneOf } from '../display/presenter.js';
import { chartData, mostPoints } from './chart.js';
import { cellText, type TableSource } from './table-source.js';

const mostBars = 24;
const aggregates = { sum, mean: avg, min, max };

export async function tableChart(
  source: TableSource,
  type: ChartType,
  selection: TableSelection,
): Promise<TableData['chart']> {
  const { columns, total } = source;
  const candidates = columnsForX(columns, type);
  if (candidates.length === 0) throw new Error(`This table has no column that suits a ${type} chart.`);
  const x = selection.x ?? candidates[0].name;
  const numbers = columns.filter(({ kind }) => kind === 'number').map(({ name }) => name);
  // Until a column is chosen, y is the first other number.
  const usual = numbers.find((name) => name !== x) ?? (type === 'scatter' ? numbers[0] : null);
  const y =
    type === 'histogram'
      ? null
      : (selection.y ?? (selection.x === null || type === 'scatter' ? usual : null));
  requireOneOf(
    'x',
    x,
    candidates.map(({ name }) => name),
  );
  if (y !== null) requireOneOf('y', y, numbers);

  const [xAt, yAt] = [x, y ?? x].map((wanted) => columns.findIndex(({ name }) => name === wanted));
  const frame = source.frame(xAt, yAt);
  const measure = (y === null ? count() : aggregates[selection.aggregate](col('y').cast('double'))).as(
    'value',
  );
  const yTitle = y === null ? 'Rows' : type === 'scatter' ? y : `${selection.aggregate} of ${y}`;
  const made = (points: unknown[][], note?: string) =>
    chartData({
      type: type === 'histogram' ? 'line' : type,
      x,
      y: yTitle,
      series: [{ name: yTitle, points: points as number[][] }],
      note,
    });

  if (type === 'bar') {
    const rows = await frame
      .groupBy('x')
      .agg(measure)
      .orderBy(desc('value'), 'x')
      .limit(mostBars + 1)
      .collect();
    const bars = rows.slice(0, mostBars);
    if (columns[xAt].kind !== 'text') bars.sort((a, b) => Number(a.x) - Number(b.x));
    const points = bars.map((row) => [cellText(row.x, columns[xAt], source.timeZone) ?? 'null', row.value]);
    return { x, y, data: made(points, rows.length > mostBars ? `The ${mostBars} highest bars.` : undefined) };
  }

  const isTime = columns[xAt].kind === 'time';
  const position = (isTime ? col('x').cast('timestamp') : col('x')).cast('double');
  const usable = frame
    .withColumn('x', position)
    .filter(col('x').between(-Number.MAX_VALUE, Number.MAX_VALUE));
  const point = (row: Record<string, unknown>, value: unknown) => [
    isTime ? new Date(Number(row.x) * 1000) : row.x,
    value,
  ];
  if (type === 'scatter') {
    const sampled = total > mostPoints ? usable.sample(mostPoints / total, 1).limit(mostPoints) : usable;
    const points = (await sampled.select('x', col('y').cast('double').as('y')).collect()).map((row) =>
      point(row, row.y),
    );
    return {
      x,
      y,
      data: made(
        points,
        total > mostPoints ? `A sample of ${whole(points.length)} of the ${whole(total)} rows.` : undefined,
      ),
    };
  }
  if (type === 'line') {
    const exact = await usable
      .groupBy('x')
      .agg(measure)
      .orderBy('x')
      .limit(mostPoints + 1)
      .collect();
    const binned = exact.length > mostPoints;
    const rows = binned ? (await bins(usable, 500, measure)).rows : exact;
    return {
      x,
      y,
      data: made(
        rows.map((row) => point(row, row.value)),
        binned ? `Each point joins the rows in one of ${rows.length} stretches of ${x}.` : undefined,
      ),
    };
  }
  const { rows, binWidth } = await bins(usable, 30, measure);
  return { x, y, data: { ...made(rows.map((row) => point(row, row.value))), type, binWidth } };
}

/** Aggregates over about `wanted` equal stretches of x, each known by its middle. */
async function bins(frame: DataFrame, wanted: number, measure: ReturnType<typeof count>) {
  const fraction = max(col('x').minus(floor('x')));
  const [{ low, high, fractional }] = await frame
    .agg(min('x').as('low'), max('x').as('high'), fraction.as('fractional'))
    .collect<Record<string, number>>();
  const step = tickStep(low, high, wanted) || 1;
  const binWidth = fractional ? step : Math.max(1, step);
  // Whole numbers stand in the middle of bins of their own.
  const shift = !fractional && binWidth === 1 ? 0 : 0.5;
  const rows = await frame
    .withColumn('bin', floor(col('x').divide(binWidth)))
    .groupBy('bin')
    .agg(measure)
    .orderBy('bin')
    .collect();
  return { binWidth, rows: rows.map(({ bin, value }) => ({ x: (Number(bin) + shift) * binWidth, value })) };
}
