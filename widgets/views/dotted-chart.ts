/** A dotted chart: a row for each case, and a dot for each event. */
import { scaleLinear } from 'd3';
import type { DottedChartOptions } from '../../src/perspectives/time/dotted-chart.js';
import { toolbar } from './parts/controls.js';
import { add, label, paragraph, rectangle, status, toggled, tooltip } from './parts/dom.js';
import { count, list, whole } from './parts/format.js';
import { legend } from './parts/legend.js';
import { textWidth, widestText } from './parts/text.js';
import { describePeriod, timePlot } from './parts/time-plot.js';
import type { View } from './view.js';
import type { Region, Zoomed } from './zoomed.js';

type Settings = Required<Omit<DottedChartOptions, 'quiet'>>;

export interface DottedSelection extends Settings, Zoomed {
  /** The labels of the colours that are shown; with none, all are. */
  colours: string[];
}

export interface DottedData extends Settings {
  all: Region;
  /** The part that the dots were counted for. */
  region: Region;
  grid: [width: number, height: number];
  /** Few dots are listed, and many are a PNG with a pixel for each cell. */
  dots: [cell: number, colour: number, events: number][] | string;
  legend: { label: string; fill: string; count: number }[];
  caseIds: string[];
  attributes: string[];
  selectedCases: number | null;
  notes: string[];
}

/** The activities' colours are pale, so the dots lie on a dark ground in both themes. */
const ground = '#14181c';
const sorts = { start: 'start', end: 'end', duration: 'duration', log: 'place in the log' };

export function describeDots({ legend: colours, region, sort }: DottedData): string {
  const events = colours.reduce((sum, colour) => sum + colour.count, 0);
  return `Dotted chart: ${count(events, 'event')} of ${count(region.lastRow + 1 - region.firstRow, 'case')}, sorted by ${sorts[sort]}`;
}

const dottedChart: View<DottedData, DottedSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { region, dots, caseIds } = data;
  const [columns, lines] = data.grid;
  const fills = data.legend.map(({ fill }) => (/^#\w{6}$/.test(fill) ? fill : 'grey'));
  paragraph(element, 'headline', describeDots(data));
  const rearrange = (name: 'time' | 'sort', title: string, options: Record<string, string>) => ({
    label: title,
    value: selection[name],
    options: Object.entries(options),
    needsKernel: true,
    choose: (value: string) => events.select({ [name]: value, zoom: null, brush: null }),
  });
  toolbar(element, state, [
    rearrange('time', 'Time', {
      absolute: 'absolute',
      relative: 'since the case began',
      position: 'position in the case',
    }),
    rearrange('sort', 'Sort by', sorts),
    {
      label: 'Colour by',
      value: selection.colour,
      options: data.attributes.map((name) => [name, name]),
      needsKernel: true,
      choose: (colour) => events.select({ colour, colours: [] }),
    },
  ]);

  const keys = [...data.legend.keys()].filter((at) => data.legend[at].count > 0);
  const texts = data.legend.map((colour) => `${colour.label} (${whole(colour.count)})`);
  const legendRows = keys.reduce((sum, at) => sum + textWidth(texts[at], 11) + 60, 0) / state.width;
  const sight = selection.zoom ?? data.all;
  const rows = sight.lastRow + 1 - sight.firstRow;
  const height = Math.max(
    150,
    Math.min(state.height - 225 - 22 * Math.ceil(legendRows) - 20 * data.notes.length, 36 + 26 * rows),
  );
  const isNamed = caseIds.length > 0 && (height - 36) / rows >= 13 && widestText(caseIds, 11) < 200;
  const left = 10 + (isNamed ? widestText(caseIds, 11) : textWidth(whole(data.all.lastRow + 1), 11));
  const plot = {
    ...selection,
    all: data.all,
    axis: data.time,
    height,
    description: describeDots(data),
    select: events.select,
  };
  const { svg, y } = timePlot(element, state, { ...plot, margins: [left, 2] }, (area, { x, y }) => {
    rectangle(area, 0, 0, state.width, height, '').attr('fill', ground);
    const cellX = scaleLinear([0, columns - 1], [x(region.from), x(region.to)]);
    const cellY = scaleLinear([0, lines], [y(region.firstRow), y(region.lastRow + 1)]);
    if (typeof dots === 'string') {
      const width = Math.max(3, cellX(columns - 0.5) - cellX(-0.5));
      const box = { x: cellX(-0.5), y: cellY(0), width, height: cellY(lines) - cellY(0) };
      const href = `data:image/png;base64,${dots}`;
      add(area, 'image', { ...box, href, preserveAspectRatio: 'none', style: 'image-rendering:pixelated' });
      return;
    }
    const r = Math.max(1.6, Math.min(4.5, (cellY(1) - cellY(0)) / 2.5));
    dots.forEach(([cell, colour, times], at) => {
      // Events in one cell are nested, so that none hides another.
      let depth = 0;
      while (dots[at - depth - 1]?.[0] === cell) depth++;
      const [cx, cy] = [cellX(cell % columns), cellY(Math.floor(cell / columns) + 0.5)];
      const dot = add(area, 'circle', { cx, cy, r: r / (1 + depth * 0.6), fill: fills[colour] });
      if (!state.still) tooltip(dot, `${data.legend[colour].label}: ${count(times, 'event')}`);
    });
  });
  const marked = isNamed
    ? caseIds.map((id, at): [number, string] => [region.firstRow + at, id])
    : scaleLinear([sight.firstRow + 1, sight.lastRow + 1], [0, 1])
        .ticks(height / 60)
        .filter(Number.isInteger)
        .map((row): [number, string] => [row - 1, whole(row)]);
  for (const [row, text] of marked)
    if (row >= sight.firstRow && row <= sight.lastRow)
      label(svg, left - 5, y(row + 0.5), text, 'small end muted');

  legend(
    element,
    state.width,
    keys.map((at) => {
      const { label: name } = data.legend[at];
      const pressed = selection.colours.length === 0 || selection.colours.includes(name);
      const run = () => events.select({ colours: toggled(selection.colours, name) });
      return {
        text: texts[at],
        width: 14,
        draw: (sample) =>
          void add(sample, 'circle', { r: 6, fill: fills[at], stroke: ground, 'stroke-width': 0.5 }),
        action: state.live ? { key: name, description: `Show ${name}`, pressed, run } : undefined,
      };
    }),
  );
  const isCoarse = !state.live && selection.zoom && JSON.stringify(selection.zoom) !== JSON.stringify(region);
  const shading = typeof dots === 'string' ? ' Brighter cells hold more events.' : '';
  const note = isCoarse
    ? 'Without the kernel, zooming only enlarges the saved picture.'
    : `${describePeriod(data.time, sight)}.${shading}`;
  paragraph(element, 'notes', [rows > 0 ? note : '', ...data.notes].join(' ').trim(), 'note');
  const parts = [
    selection.brush &&
      `from ${describePeriod(data.time, selection.brush)}, in rows ${whole(selection.brush.firstRow + 1)} to ${whole(selection.brush.lastRow + 1)}`,
    selection.colours.length > 0 && `of ${list(selection.colours, 3)}`,
  ].filter(Boolean);
  const cases = data.selectedCases === null || !state.live ? 'the cases' : count(data.selectedCases, 'case');
  status(element, parts.length > 0 ? `Selected: ${cases} with an event ${parts.join(', ')}.` : '');
};
export default dottedChart;
