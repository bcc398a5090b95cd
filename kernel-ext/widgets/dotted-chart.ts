import { interpolatePlasma, max, rgb } from 'd3';
import { seededRandom } from '../../src/engine/random.js';
import type { EventLog } from '../../src/log/event-log.js';
import { survey } from '../../src/perspectives/attributes.js';
import { DottedChart, dottedChart, type Dots } from '../../src/perspectives/time/dotted-chart.js';
import { describeDots, type DottedData, type DottedSelection } from '../../widgets/views/dotted-chart.js';
import { chips } from '../../widgets/views/theme.js';
import { presenter, requireOneOf, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { activityLooks } from './activity-looks.js';
import { indexedPng } from './indexed-png.js';
import { checkRegions } from './regions.js';

export interface DottedChartWidget extends Widget<DottedSelection> {
  /** The cases with an event in the brush, of the chosen colours; with neither, the whole log. */
  readonly log: EventLog;
}

export const dottedChartView: ViewOf<DottedChart, DottedChartWidget> = (value, options) =>
  value instanceof DottedChart && [
    dottedPresenter(value),
    { zoom: value.region === value.basis.whole ? null : value.region, ...options },
  ];

const mostListed = 2500;
/** The opacity of a cell, from one event to the most. */
const shades = [150, 185, 220, 255];
const strongChips = [0, 1, 2, 3, 4, 5, 6, 16, 17, 18, 19];

function dottedPresenter(first: DottedChart): AnyPresenter {
  const { log, time, sort, colour } = first;
  const keyOf = (settings: Pick<DottedChart, 'time' | 'sort' | 'colour'>) =>
    JSON.stringify([settings.time, settings.sort, settings.colour]);
  const isWhole = first.region === first.basis.whole;
  let [chart, chartKey, zoomKey] = [first, keyOf(first), JSON.stringify(isWhole ? null : first.region)];
  const selected = (selection: DottedSelection): EventLog => {
    const { brush, colours } = selection;
    if (!brush && colours.length === 0) return log;
    if (keyOf(selection) !== chartKey)
      throw new Error("The chart is being drawn again. Await the view's ready first.");
    return chart.cases({
      ...(brush ?? chart.basis.whole),
      colours: colours.length > 0 ? colours : undefined,
    });
  };
  return presenter<DottedData, DottedSelection>({
    kind: 'dotted-chart',
    selection: { time, sort, colour, zoom: null, brush: null, colours: [] },
    dependsOn: ['time', 'sort', 'colour', 'zoom', 'brush', 'colours'],
    async load(selection) {
      const { time, sort, colour, zoom, colours } = selection;
      if (keyOf(selection) !== chartKey)
        [chart, chartKey, zoomKey] = [
          await dottedChart(log, { time, sort, colour, quiet: true }),
          keyOf(selection),
          'null',
        ];
      if (JSON.stringify(zoom) !== zoomKey)
        [chart, zoomKey] = [await chart.zoom(zoom ?? chart.basis.whole), JSON.stringify(zoom)];
      const fills = await fillsOf(chart);
      const shown = [...chart.dots.cells.keys()].filter(
        (at) => colours.length === 0 || colours.includes(chart.legend[chart.dots.colours[at]].label),
      );
      const { dots, legend, region } = chart;
      const cases = selected(selection);
      const { attributes } = await survey(log);
      return {
        time,
        sort,
        colour,
        all: chart.basis.whole,
        region,
        grid: [dots.width, dots.height],
        dots:
          shown.length <= mostListed
            ? shown.map((at) => [dots.cells[at], dots.colours[at], dots.counts[at]])
            : paint(dots, shown, fills).toString('base64'),
        legend: legend.map(({ label, count }, at) => ({
          label: label.slice(0, 200),
          count,
          fill: fills[at],
        })),
        caseIds: chart.caseIds.length <= 60 ? chart.caseIds.map((id) => id.slice(0, 200)) : [],
        attributes: [...new Set(['activity', ...attributes.slice(0, 300).map(({ name }) => name), colour])],
        selectedCases: cases === log ? null : (await cases.summary()).cases,
        notes: chart.notices,
      };
    },
    check(selection) {
      requireOneOf('time', selection.time, ['absolute', 'relative', 'position']);
      requireOneOf('sort', selection.sort, ['start', 'end', 'duration', 'log']);
      checkRegions(selection);
    },
    describe: (data) => [describeDots(data), ...data.notes].join('\n'),
    properties: { log: selected },
  });
}

async function fillsOf({ log, colour, legend }: DottedChart): Promise<string[]> {
  const named = legend.filter(({ kind }) => kind === 'value' || kind === 'range');
  const looks = colour === 'activity' ? await activityLooks(log) : undefined;
  const own = named.map(({ label }) => chips[looks?.get(label)?.colour ?? -1]);
  return legend.map(({ kind }, at) => {
    if (kind === 'range') return interpolatePlasma(0.25 + (0.75 * at) / Math.max(1, named.length - 1));
    if (kind === 'value') return own.every(Boolean) ? own[at] : chips[strongChips[at]];
    return kind === 'other' ? '#ffffff' : '#8b95a1';
  });
}

/** A cell's colour is that of one of its events, drawn by lot. So a colour that is never the commonest still shows. */
function paint({ width, height, cells, colours, counts }: Dots, shown: number[], fills: string[]): Buffer {
  const [totals, drawn, random] = [
    new Uint32Array(width * height),
    new Uint8Array(width * height),
    seededRandom(1),
  ];
  for (const at of shown)
    if (random() * (totals[cells[at]] += counts[at]) < counts[at]) drawn[cells[at]] = colours[at];
  const steps = shades.length / Math.log(max(totals)! + 1);
  const pixels = drawn.map(
    (colour, cell) => totals[cell] && 1 + colour * shades.length + Math.floor(Math.log(totals[cell]) * steps),
  );
  const palette = fills.flatMap((fill) =>
    shades.map((alpha): [number, number, number, number] => [rgb(fill).r, rgb(fill).g, rgb(fill).b, alpha]),
  );
  return indexedPng(pixels, width, [[0, 0, 0, 0], ...palette]);
}
