/** Line, scatter, bar and histogram charts. A series is told by its colour and by its symbol. */
import {
  least,
  line,
  max,
  min,
  pairs,
  symbol,
  symbolCircle,
  symbolCross,
  symbolDiamond,
  symbolSquare,
  symbolStar,
  symbolTriangle,
  symbolWye,
} from 'd3';
import { seriesClass } from '../theme.js';
import { add, figure, group, label, rectangle, round, tooltip, type Box, type Mark } from './dom.js';
import { number } from './format.js';
import type { LegendItem } from './legend.js';
import { makeScale, type Axis, type Scale } from './scales.js';
import { shorten, textWidth, widestText } from './text.js';

export type ChartType = 'line' | 'scatter' | 'bar' | 'histogram';

export interface Series {
  name: string;
  /** A histogram's x is the middle of its bin. */
  points: [x: number, y: number][];
  /** Dashed, with open symbols or bars: for figures that serve as a reference. */
  dashed?: boolean;
  /** Overrides the chart's type, to put a fitted line through points. */
  type?: 'line' | 'scatter';
  /** Its position among the colours and symbols. */
  look: number;
}

export interface Plot {
  type: ChartType;
  title?: string;
  x: Axis;
  y: Axis;
  series: Series[];
  binWidth?: number;
  /** Lines across the chart. */
  rules?: { x?: number; y?: number; text?: string; look?: number }[];
}

const symbols = [
  symbolCircle,
  symbolSquare,
  symbolTriangle,
  symbolDiamond,
  symbolCross,
  symbolStar,
  symbolWye,
];
const symbolPath = (look: number, size: number) => symbol(symbols[look % symbols.length], size).digits(1)()!;

function drawSymbol(
  parent: Mark,
  x: number,
  y: number,
  { look, dashed }: Pick<Series, 'look' | 'dashed'>,
  size = 42,
): Mark {
  const transform = `translate(${round(x)},${round(y)})`;
  return add(parent, 'path', { d: symbolPath(look, size), transform, class: dashed ? 'open' : undefined });
}

export function seriesKey(series: Omit<Series, 'points'>, type: ChartType): LegendItem {
  const draw = (sample: Mark) => {
    const mark = add(sample, 'g', { class: seriesClass(series.look) });
    if ((series.type ?? type) === 'line')
      add(mark, 'path', { d: 'M-14,0H14', class: series.dashed ? 'wire dashed' : 'wire', 'stroke-width': 2 });
    drawSymbol(mark, 0, 0, series);
  };
  return { text: series.name, draw, width: 28 };
}

export interface PlotOptions {
  width: number;
  height?: number;
  /** Called with the x of the point nearest to a click. */
  pick?(x: number): void;
}

export function drawPlot(
  parent: HTMLElement | Box,
  name: string,
  plot: Plot,
  { width, height = 300, pick }: PlotOptions,
): void {
  const { type, rules = [] } = plot;
  const drawable = ([x, y]: [number, number]) => (!plot.x.log || x > 0) && (!plot.y.log || y > 0);
  const series = plot.series.map((one) => ({ ...one, points: one.points.filter(drawable) }));
  const points = series.flatMap((one) => one.points);
  const bars = type === 'bar' || type === 'histogram';
  const half = bars && !plot.x.categories ? (plot.binWidth ?? 1) / 2 : 0;
  const xs = [
    ...points.flatMap(([x]) => (half ? [x - half, x + half] : [x])),
    ...rules.flatMap(({ x }) => x ?? []),
  ];
  const ys = [...points.map(([, y]) => y), ...rules.flatMap(({ y }) => y ?? [])];
  // Bars always rise from zero, and lines do unless that would flatten them.
  if (!plot.y.log && !plot.y.time && (bars || (min(ys) ?? 0) < (max(ys) ?? 0) * 0.6)) ys.push(0);
  if (bars && plot.y.log) ys.push((min(ys) ?? 1) / 2);

  const [top, bottom] = [type === 'bar' ? 28 : 14, height - 42];
  // Bars' edges and rules lie between whole numbers, and make no count a fraction.
  const axisOf = (axis: Axis, side: 0 | 1): Axis => ({
    whole: points.every((point) => Number.isInteger(point[side])) && (side > 0 || half === 0 || half >= 0.5),
    ...axis,
  });
  const y = makeScale(axisOf(plot.y, 1), ys, [bottom, top], 42);
  const right = width - 18;
  const across = (left: number) => makeScale(axisOf(plot.x, 0), xs, [left + 8, right - 6], 80, false);
  const widest = ({ ticks }: Scale) =>
    widestText(
      ticks.map(({ text }) => text),
      11,
    );
  const first = across(widest(y) + 30);
  const slant = first.band && widest(first) > first.band - 4 ? Math.min(widest(first), 320, width / 2) : 0;
  // Slanted names reach to the left of their bars.
  const reach = max(
    slant ? first.ticks : [],
    ({ value, text }) => Math.min(slant, textWidth(text, 11)) * 0.72 + 8 - first.at(value),
  );
  const left = widest(y) + 30 + Math.max(0, reach ?? 0) * 1.3;
  const x = across(left);
  const extra = Math.max(0, slant * 0.72 - 8);

  const description = `${type} chart of ${plot.y.title} against ${plot.x.title}`;
  const svg = figure(parent, name, { width, height: height + extra, caption: plot.title, description });
  for (const { value, text } of y.ticks) {
    add(svg, 'path', { d: `M${left},${round(y.at(value))}H${right}`, class: 'grid' });
    label(svg, left - 6, y.at(value), text, 'small end muted');
  }
  add(svg, 'path', {
    d: `M${left},${bottom}H${right}${x.ticks.map(({ value }) => `M${round(x.at(value))},${bottom}v4`).join('')}`,
    class: 'axis',
  });
  const every = slant ? Math.ceil(16 / x.band!) : 1;
  for (const { value, text } of x.ticks.filter((_, i) => i % every === 0)) {
    const inside = Math.min(x.at(value), width - textWidth(text, 11) / 2);
    if (!slant) label(svg, inside, bottom + 13, text, 'small middle muted');
    else {
      const at = add(svg, 'g', { transform: `translate(${round(x.at(value))},${bottom + 10}) rotate(-45)` });
      tooltip(label(at, 0, 0, shorten(text, slant, 11), 'small end muted'), text);
    }
  }
  const title = (axis: Axis, room: number) => shorten(axis.title + (axis.log ? ', log scale' : ''), room, 11);
  label(svg, (left + right) / 2, height + extra - 9, title(plot.x, right - left), 'small middle');
  label(
    add(svg, 'g', {
      transform: `translate(${round(left - widest(y) - 22)},${(top + bottom) / 2}) rotate(-90)`,
    }),
    0,
    0,
    title(plot.y, bottom + top),
    'small middle',
  );

  const describe = (one: Series, [px, py]: [number, number]) => {
    const where =
      plot.x.categories?.[px] ??
      (plot.x.time
        ? new Date(px).toISOString()
        : plot.binWidth && plot.binWidth !== 1
          ? `${number(px - half)} to ${number(px + half)}`
          : number(px));
    return `${one.name}: ${number(py)} at ${where}`;
  };
  const barPositions = new Map(
    series.filter((one) => bars && !one.type).map((one) => [one, new Set(one.points.map(([at]) => at))]),
  );
  series.forEach((one) => {
    const mark = add(svg, 'g', { class: seriesClass(one.look) });
    if (barPositions.has(one)) drawBars(svg, mark, one, barPositions, x, y, half, describe);
    else drawPoints(mark, one, (one.type ?? type) === 'line', x, y, describe);
  });
  rules.forEach((rule, index) => drawRule(svg, rule, index, x, y, { left, right, top, bottom }));
  if (pick && points.length > 0) {
    rectangle(svg, left, top, right - left, bottom - top, 'target')
      .attr('cursor', 'crosshair')
      .on('click', (event: MouseEvent) => {
        const box = (event.target as Element).getBoundingClientRect();
        const at = left + ((event.clientX - box.left) / box.width) * (right - left);
        pick(least(points, ([value]) => Math.abs(x.at(value) - at))![0]);
      });
  }
}

type Describe = (series: Series, point: [number, number]) => string;

function drawPoints(
  mark: Mark,
  series: Series,
  joined: boolean,
  x: Scale,
  y: Scale,
  describe: Describe,
): void {
  const { points, dashed } = series;
  const placed = points.map(([px, py]): [number, number] => [x.at(px), y.at(py)]);
  if (joined && points.length > 1) {
    const d = line().digits(1)(placed)!;
    add(mark, 'path', {
      d,
      class: dashed ? 'wire dashed' : 'wire',
      'stroke-width': points.length > 200 ? 1.2 : 2,
      'stroke-linejoin': 'round',
    });
  }
  if (!joined && points.length > 300) {
    // One path, to keep a saved picture small.
    const dot = series.look % 2 ? 'm-1.5,-1.5h3v3h-3z' : 'h.1';
    const d = placed.map(([px, py]) => `M${Math.round(px)},${Math.round(py)}${dot}`).join('');
    add(mark, 'path', {
      d,
      'stroke-width': series.look % 2 ? 1 : 5,
      'stroke-linecap': 'round',
      opacity: 0.6,
    });
    return;
  }
  const crowded = joined && pairs(placed).some(([a, b]) => b[0] - a[0] < 9) && points.length > 24;
  const every = crowded ? Math.ceil(points.length / 8) : 1;
  points.forEach((point, i) => {
    if ((i + series.look * Math.floor(every / 3)) % every === 0)
      tooltip(drawSymbol(mark, ...placed[i], series), describe(series, point));
  });
}

function drawBars(
  svg: Mark,
  mark: Mark,
  series: Series,
  positions: Map<Series, Set<number>>,
  x: Scale,
  y: Scale,
  half: number,
  describe: Describe,
): void {
  const all = [...positions.keys()];
  const total = all.length;
  for (const point of series.points) {
    const room = x.band ? Math.min(x.band * 0.8, 72 * total) : x.at(point[0] + half) - x.at(point[0] - half);
    const size = room / total;
    // The bars of a category are centred on it, also where a series has none.
    const here = all.filter((one) => positions.get(one)!.has(point[0]));
    const middle = x.at(point[0]) + size * (here.indexOf(series) - (here.length - 1) / 2);
    const [from, to] = [y.at(y.floor), y.at(point[1])];
    const inset = size > 5 ? 2 : 0;
    const bar = rectangle(
      mark,
      middle - (size - inset) / 2,
      Math.min(from, to),
      size - inset,
      Math.abs(from - to),
      '',
    );
    tooltip(
      series.dashed ? bar.attr('fill-opacity', 0.25).attr('class', 'dashed') : bar.attr('stroke', 'none'),
      describe(series, point),
    );
    const symbolised = total > 1 && size >= 8;
    if (symbolised) drawSymbol(mark, middle, Math.min(from, to) - 7, series, 30);
    const text = number(Math.abs(point[1]) < 100 ? Number(point[1].toPrecision(3)) : Math.round(point[1]));
    if (x.band && textWidth(text, 11) <= size + 4)
      label(svg, middle, Math.min(from, to) - (symbolised ? 19 : 8), text, 'small middle');
  }
}

function drawRule(
  svg: Mark,
  rule: NonNullable<Plot['rules']>[number],
  index: number,
  x: Scale,
  y: Scale,
  box: Record<'left' | 'right' | 'top' | 'bottom', number>,
): void {
  const mark = add(svg, 'g', { class: rule.look === undefined ? 'edge' : seriesClass(rule.look) });
  const upright = rule.x !== undefined;
  const at = round(upright ? x.at(rule.x!) : y.at(rule.y!));
  if (!Number.isFinite(at)) return;
  add(mark, 'path', {
    d: upright ? `M${at},${box.top}V${box.bottom}` : `M${box.left},${at}H${box.right}`,
    class: 'wire dashed',
  });
  if (!rule.text) return;
  const fits = at + textWidth(rule.text, 11) + 6 < box.right;
  if (upright)
    label(
      group(svg, at + (fits ? 5 : -5), box.bottom - 10 - 14 * index),
      0,
      0,
      rule.text,
      fits ? 'small halo' : 'small end halo',
    );
  else label(svg, box.left + 5, at + (at - 16 < 0 ? 9 : -8), rule.text, 'small halo');
}
