/** A plot of rows against time, in which a region can be brushed and zoomed into, by mouse or by keyboard. */
import { brush, scaleLinear, scaleUtc, utcFormat, type D3BrushEvent, type ScaleLinear } from 'd3';
import type { TimeAxis } from '../../../src/perspectives/time/dot-grid.js';
import type { Frame } from '../view.js';
import type { Region, Zoomed } from '../zoomed.js';
import { toolbar } from './controls.js';
import { add, figure, label, rectangle, round, type Mark } from './dom.js';
import { duration, whole } from './format.js';
import { textWidth } from './text.js';

export interface TimePlot extends Zoomed {
  all: Region;
  axis: TimeAxis;
  height: number;
  /** The room beside the plot, for the caller's labels. */
  margins: [left: number, right: number];
  description: string;
  select(change: Partial<Zoomed>): void;
}

/** Row r lies between `y(r)` and `y(r + 1)`. */
export type Scales = Record<'x' | 'y', ScaleLinear<number, number>>;

const [top, axisHeight, inset] = [10, 26, 6];
const day = 8.64e7;
const units = [1, 1e3, 6e4, 3.6e6, day];
/** By the least span of time that each is for. */
const datePatterns: [number, string][] = [
  [180 * day, '%b %Y'],
  [6 * day, '%e %b %Y'],
  [6e5, '%e %b %H:%M'],
  [1e4, '%H:%M:%S'],
  [0, '%M:%S.%L'],
];

/** What `draw` puts beyond the plot is covered up. Labels go on the drawing that is returned. */
export function timePlot(
  element: HTMLElement,
  frame: Frame,
  plot: TimePlot,
  draw: (area: Mark, scales: Scales) => void,
): Scales & { svg: Mark } {
  const { axis, height, description } = plot;
  const sight = plot.zoom ?? plot.all;
  const [left, right, bottom] = [plot.margins[0], frame.width - plot.margins[1], height - axisHeight];
  const x = scaleLinear([sight.from, sight.to], [left + inset, right - inset]);
  const y = scaleLinear([sight.firstRow, Math.max(sight.firstRow, sight.lastRow) + 1], [top, bottom]);
  navigation(element, frame, plot, sight);
  const svg = figure(element, 'plot', { width: frame.width, height, description });
  draw(add(svg, 'g'), { x, y });
  const frameAround = `M-9,-9H${frame.width + 9}V${height}H-9ZM${left},${top}V${bottom}H${right}V${top}Z`;
  add(svg, 'path', { d: frameAround, class: 'paper' });
  rectangle(svg, left, top, right - left, bottom - top, 'axis');
  let free = -Infinity;
  for (const [value, text] of ticks(axis, sight, (right - left) / 95)) {
    add(svg, 'path', { d: `M${round(x(value))},${bottom}v4`, class: 'axis' });
    const half = textWidth(text, 11) / 2;
    const middle = Math.max(half, Math.min(frame.width - half, x(value)));
    if (middle - half < free) continue;
    label(svg, middle, bottom + 13, text, 'small middle muted');
    free = middle + half + 14;
  }

  const within = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));
  if (plot.brush) {
    const { from, to, firstRow, lastRow } = plot.brush;
    const [x1, x2] = [x(from) - 2, x(to) + 2].map((at) => within(at, left, right));
    const [y1, y2] = [y(firstRow), y(lastRow + 1)].map((at) => within(at, top, bottom));
    rectangle(svg, x1, y1, x2 - x1, Math.max(1, y2 - y1), 'halo wire');
    rectangle(svg, x1, y1, x2 - x1, Math.max(1, y2 - y1), 'ring');
  }
  const brushed = ({ selection }: D3BrushEvent<unknown>) => {
    if (!selection) return plot.select({ brush: null });
    const [[x1, y1], [x2, y2]] = selection as number[][];
    const row = (at: number) => within(Math.floor(y.invert(at)), sight.firstRow, sight.lastRow);
    const [from, to] = sight.from < sight.to ? [x.invert(x1), x.invert(x2)] : [sight.from, sight.to];
    plot.select({ brush: inside({ from, to, firstRow: row(y1), lastRow: row(y2) }, sight) });
  };
  if (!frame.still) {
    const gesture = brush()
      .extent([
        [left, top],
        [right, bottom],
      ])
      .keyModifiers(false)
      .on('end', brushed);
    svg.append('g').attr('class', 'handle').call(gesture);
  }
  return { svg, x, y };
}

function inside({ from, to, firstRow, lastRow }: Region, all: Region): Region {
  const [start, end] = [from, to].map((time) => Math.max(all.from, Math.min(all.to, time)));
  return {
    from: start,
    to: end,
    firstRow: Math.max(firstRow, all.firstRow),
    lastRow: Math.min(lastRow, all.lastRow),
  };
}

function navigation(element: HTMLElement, frame: Frame, plot: TimePlot, sight: Region): void {
  const { all, zoom, brush: brushed, select } = plot;
  /** The region in sight, scaled about its middle and moved by so many halves of its size, but never off the chart. */
  const moved = (scale: number, across = 0, down = 0): Region => {
    const slide = (low: number, size: number, halves: number, least: number, most: number) => {
      const next = Math.min(most - least, Math.max(1, size * scale));
      const start = Math.max(least, Math.min(most - next, low + (size - next + halves * size) / 2));
      return [start, start + next];
    };
    const [from, to] = slide(sight.from, sight.to - sight.from, across, all.from, all.to);
    const [first, end] = slide(sight.firstRow, sight.lastRow + 1 - sight.firstRow, down, 0, all.lastRow + 1);
    const firstRow = Math.min(all.lastRow, down < 0 ? Math.floor(first) : Math.round(first));
    return { from, to, firstRow, lastRow: Math.min(all.lastRow, firstRow + Math.round(end - first) - 1) };
  };
  const pan = (name: string, face: string, across: number, down: number) => ({
    label: name,
    face,
    disabled: !zoom,
    press: () => select({ zoom: moved(1, across, down) }),
  });
  const isEmpty = all.lastRow < 0;
  toolbar(
    element,
    frame,
    [
      {
        label: brushed ? 'Zoom to the selection' : 'Zoom in',
        disabled: isEmpty,
        press: () => select({ zoom: brushed ?? moved(0.5), brush: null }),
      },
      { label: 'Zoom out', disabled: !zoom, press: () => select({ zoom: moved(2) }) },
      pan('Earlier', '←', -1, 0),
      pan('Later', '→', 1, 0),
      pan('Up', '↑', 0, -1),
      pan('Down', '↓', 0, 1),
      { label: 'Show all', disabled: !zoom, press: () => select({ zoom: null }) },
      {
        label: brushed ? 'Clear the selection' : 'Select what is in sight',
        disabled: isEmpty,
        press: () => select({ brush: brushed ? null : sight }),
      },
      !brushed && 'Drag to select.',
    ],
    'navigation',
  );
}

function ticks(axis: TimeAxis, { from, to }: Region, wanted: number): [value: number, text: string][] {
  if (from === to) return [[from, timeText(axis, from)]];
  if (axis === 'absolute') {
    const scale = scaleUtc([from, to], [0, 1]);
    const text = utcFormat(datePatterns.find(([least]) => to - from >= least)![1]);
    return scale.ticks(wanted * 0.7).map((date) => [+date, text(date).trim()]);
  }
  const at =
    axis === 'position'
      ? 0
      : Math.max(
          0,
          units.findLastIndex((unit) => to - from >= 4 * unit),
        );
  const unit = axis === 'position' ? '' : ` ${['ms', 's', 'min', 'h', 'd'][at]}`;
  return scaleLinear([from / units[at], to / units[at]], [0, 1])
    .ticks(wanted)
    .filter(Number.isInteger)
    .map((value) => [value * units[at], whole(value) + unit]);
}

function timeText(axis: TimeAxis, value: number): string {
  if (axis === 'absolute') return utcFormat('%Y-%m-%d %H:%M')(new Date(value));
  return axis === 'relative' ? duration(value) : whole(value);
}

export function describePeriod(axis: TimeAxis, { from, to }: Region): string {
  const after = { absolute: ' UTC', relative: ' into the case', position: ' events into the case' }[axis];
  return `${timeText(axis, from)} to ${timeText(axis, to)}${after}`;
}
