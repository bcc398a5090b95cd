/** A performance spectrum: a band for each step of a path, and in it a line for each case that took the step. */
import { range, scaleLinear } from 'd3';
import { add, group, label, paragraph, round, status } from './parts/dom.js';
import { count, duration, whole } from './parts/format.js';
import { legend, swatch } from './parts/legend.js';
import { widestText, wrapName } from './parts/text.js';
import { describePeriod, timePlot } from './parts/time-plot.js';
import { seriesClass } from './theme.js';
import type { View } from './view.js';
import type { Region, Zoomed } from './zoomed.js';

/** The rows of its regions are the segments. */
export type SpectrumSelection = Zoomed;

/** The ends of a line are in so many steps across the period that it was drawn for. */
export const timeSteps = 20_000;

export interface SpectrumData {
  activities: string[];
  all: Region;
  period: { from: number; to: number };
  segments: {
    count: number;
    medianMs: number | null;
    lines: [start: number, end: number, quarter: number][];
  }[];
  selectedCases: number | null;
  notes: string[];
}

const quarters: [text: string, look: number][] = [
  ['fastest quarter of its step', 0],
  ['faster', 2],
  ['slower', 4],
  ['slowest quarter', 1],
];

export function describeSpectrum({ segments }: SpectrumData): string {
  const passages = segments.reduce((sum, segment) => sum + segment.count, 0);
  return `Performance spectrum: ${count(passages, 'passage')} through ${count(segments.length, 'step')}`;
}

const spectrum: View<SpectrumData, SpectrumSelection> = (element, state, events) => {
  const { data, selection } = state;
  paragraph(element, 'headline', describeSpectrum(data));
  const sight = selection.zoom ?? data.all;
  const rows = range(sight.firstRow, Math.min(sight.lastRow + 1, data.segments.length));
  const height = Math.min(state.height - 200 - 20 * data.notes.length, 46 + 150 * rows.length);
  const band = (height - 36) / rows.length;
  const names = data.activities.map((name) => wrapName(name, 130, band > 42 ? 2 : 1, 11));
  const figures = data.segments.map((segment) => [
    count(segment.count, 'passage'),
    segment.medianMs === null ? '' : `median ${duration(segment.medianMs)}`,
  ]);
  const margins: [number, number] = [widestText(names.flat(), 11) + 10, widestText(figures.flat(), 11) + 10];
  const plot = {
    ...selection,
    all: data.all,
    height,
    margins,
    description: describeSpectrum(data),
    select: events.select,
  };
  const { svg, y } = timePlot(element, state, { ...plot, axis: 'absolute' }, (area, { x, y }) => {
    const at = scaleLinear([0, timeSteps], [x(data.period.from), x(data.period.to)]);
    for (const row of rows) {
      const { lines } = data.segments[row];
      const opacity = Math.max(0.3, Math.min(1, 150 / lines.length));
      const strokes = add(area, 'g', {
        'stroke-opacity': opacity,
        'stroke-width': lines.length < 100 ? 1.5 : 0.8,
      });
      // The slow lines are the longest, and would hide the others.
      for (const quarter of [3, 2, 1, 0]) {
        const d = lines
          .filter((line) => line[2] === quarter)
          .map(
            ([start, end]) =>
              `M${round(at(start))},${round(y(row))}l${round(at(end) - at(start))},${round(band)}`,
          );
        if (d.length > 0) add(strokes, 'path', { d: d.join(''), class: seriesClass(quarters[quarter][1]) });
      }
      add(area, 'path', { d: `M0,${round(y(row))}H${state.width}`, class: 'axis' });
    }
  });
  const every = Math.ceil(14 / band);
  for (const row of [...rows, sight.firstRow + rows.length].filter((_, at) => at % every === 0)) {
    // The first name hangs below its line and the last stands above, so that both stay in the drawing.
    const shift = row === sight.firstRow ? 0 : row > rows.at(-1)! ? 1 : 0.5;
    const name = group(svg, margins[0] - 6, y(row) - 13 * (names[row].length - 1) * shift);
    names[row].forEach((text, line) => label(name, 0, 13 * line, text, 'small end'));
  }
  for (const row of band >= 28 ? rows : [])
    figures[row].forEach((text, line) =>
      label(svg, state.width - margins[1] + 6, y(row + 0.5) + 13 * line - 6, text, 'small muted'),
    );

  legend(
    element,
    state.width,
    quarters.map(([text, look]) => swatch(text, seriesClass(look))),
  );
  const [drawn, all] = [
    data.segments.flatMap(({ lines }) => lines).length,
    data.segments.reduce((sum, segment) => sum + segment.count, 0),
  ];
  const sample =
    drawn < all
      ? `The lines are a fair sample of ${whole(drawn)}; zoom in${state.live ? '' : ', with the kernel,'} for more.`
      : '';
  paragraph(
    element,
    'notes',
    [`${describePeriod('absolute', sight)}.`, sample, ...data.notes].filter(Boolean).join(' '),
    'note',
  );
  const { brush } = selection;
  const cases = data.selectedCases === null || !state.live ? 'the cases' : count(data.selectedCases, 'case');
  status(
    element,
    brush
      ? `Selected: ${cases} on the way between ${data.activities[brush.firstRow]} and ${data.activities[brush.lastRow + 1]} at some time from ${describePeriod('absolute', brush)}.`
      : '',
  );
};
export default spectrum;
