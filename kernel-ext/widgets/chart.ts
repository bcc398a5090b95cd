import { greatest, least } from 'd3';
import type { ChartData, ChartSelection } from '../../widgets/views/chart.js';
import type { Series } from '../../widgets/views/parts/plot.js';
import { presenter, requireOneOf, type AnyPresenter } from '../display/presenter.js';
import type { Chart, ChartAxis } from './chart-options.js';

export const mostPoints = 2000;

export function chartData(chart: Chart): ChartData {
  const { type = 'line', title, rules } = chart ?? {};
  requireOneOf('The type of a chart', type, ['line', 'bar', 'scatter']);
  if (!Array.isArray(chart?.series) || chart.series.some((one) => !one?.points?.[Symbol.iterator])) {
    throw new TypeError(
      'A chart needs series, such as [{ name: "measured", points: [[1, 2.5], [2, 1.3]] }].',
    );
  }
  const [x, y] = [chart.x, chart.y].map((axis): ChartAxis =>
    typeof axis === 'string' ? { title: axis } : { ...axis, title: String(axis?.title ?? '') },
  );
  const given = chart.series.map(({ name, points }) =>
    Array.from(points, (point) => {
      if (Array.isArray(point) && (point[1] == null || ['number', 'bigint'].includes(typeof point[1])))
        return point;
      throw new TypeError(
        `Each point of "${name}" must be [x, y] with a number for y, not ${JSON.stringify(point)}.`,
      );
    }),
  );
  const xs = given.flatMap((points) => points.map(([value]) => value));
  const name = (value: unknown) =>
    value instanceof Date ? value.toISOString().replace('T00:00:00.000Z', '') : String(value);
  const categorical = type === 'bar' || xs.some((value) => typeof value === 'string');
  const categories = new Map(
    [...new Set(categorical ? xs.map(name) : [])].map((text, index) => [text, index]),
  );
  const xLog = x.log && !categorical;

  let [skipped, thinned] = [0, false];
  const series = chart.series.map(({ name: seriesName, dashed, type: own }, look): Series => {
    const all = given[look].map(([px, py]): [number, number] => [
      categorical ? categories.get(name(px))! : Number(px ?? NaN),
      Number(py ?? NaN),
    ]);
    const points = all.filter(
      ([px, py]) => Number.isFinite(px) && Number.isFinite(py) && (!xLog || px > 0) && (!y.log || py > 0),
    );
    skipped += all.length - points.length;
    thinned ||= points.length > mostPoints;
    return {
      name: String(seriesName ?? `Series ${look + 1}`),
      dashed,
      type: own,
      look,
      points: thin(points, own ?? type),
    };
  });
  const notes = [
    chart.note,
    skipped > 0 && `Points that the axes cannot show: ${skipped}.`,
    thinned && `Series are thinned to ${mostPoints} points.`,
  ];
  const axis = categorical
    ? { title: x.title, categories: [...categories.keys()] }
    : { ...x, time: xs.some((value) => value instanceof Date) };
  return { type, title, x: axis, y, series, rules, note: notes.filter(Boolean).join(' ') };
}

/** A line keeps the lowest and the highest point of each stretch, so that no peak is lost. */
function thin(points: [number, number][], type: string): [number, number][] {
  if (points.length <= mostPoints) return points;
  const stretches = type === 'line' ? mostPoints / 2 : mostPoints;
  return Array.from({ length: stretches }, (_, i) => {
    const stretch = points.slice(
      Math.floor((i * points.length) / stretches),
      Math.floor(((i + 1) * points.length) / stretches),
    );
    const extremes = [least(stretch, ([, y]) => y), greatest(stretch, ([, y]) => y)];
    return type === 'line' ? stretch.filter((point) => extremes.includes(point)) : [stretch[0]];
  }).flat();
}

export function chartPresenter(chart: Chart): AnyPresenter {
  const data = chartData(chart);
  const names = data.series.map(({ name }) => name);
  return presenter<ChartData, ChartSelection>({
    kind: 'chart',
    selection: { hidden: [] },
    load: () => data,
    check: ({ hidden }) => hidden.forEach((name) => requireOneOf('A hidden series', name, names)),
    describe: () => `${data.title ?? 'Chart'}: ${data.y.title} against ${data.x.title} (${names.join(', ')})`,
  });
}
