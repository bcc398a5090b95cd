import { range, sum } from 'd3';
import type { EventLog } from '../../src/log/event-log.js';
import { PerformanceSpectrum } from '../../src/perspectives/time/performance-spectrum.js';
import { describeSpectrum, timeSteps } from '../../widgets/views/performance-spectrum.js';
import type { SpectrumData, SpectrumSelection } from '../../widgets/views/performance-spectrum.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { checkRegions } from './regions.js';

export interface SpectrumWidget extends Widget<SpectrumSelection> {
  /** The cases with a passage in the brush; with no brush, the whole log. */
  readonly log: EventLog;
}

export const spectrumView: ViewOf<PerformanceSpectrum, SpectrumWidget> = (value, options) =>
  value instanceof PerformanceSpectrum && [spectrumPresenter(value), options];

function spectrumPresenter(whole: PerformanceSpectrum): AnyPresenter {
  const all = { ...whole.period, firstRow: 0, lastRow: whole.segments.length - 1 };
  const selected = ({ brush }: SpectrumSelection): EventLog =>
    brush
      ? whole.cases({ from: brush.from, to: brush.to, segment: range(brush.firstRow, brush.lastRow + 1) })
      : whole.log;
  return presenter<SpectrumData, SpectrumSelection>({
    kind: 'performance-spectrum',
    selection: { zoom: null, brush: null },
    dependsOn: ['zoom', 'brush'],
    async load(selection) {
      const { zoom, brush } = selection;
      const { activities, period, segments, notices } = zoom
        ? await whole.zoom({ from: zoom.from, to: zoom.to })
        : whole;
      const step = (time: number) =>
        Math.round((timeSteps * (time - period.from)) / (period.to - period.from || 1));
      return {
        activities,
        all,
        period,
        segments: segments.map(({ count, lines, durations }) => {
          const bounds = durations
            ? [durations.lowerQuartileMs, durations.medianMs, durations.upperQuartileMs]
            : [];
          // A time that equals several bounds belongs in the middle of them.
          const quarter = (ms: number) => Math.floor(sum(bounds, (bound) => 1 + Math.sign(ms - bound)) / 2);
          return {
            count,
            medianMs: durations?.medianMs ?? null,
            lines: lines.map(({ start, end }) => [step(start), step(end), quarter(end - start)]),
          };
        }),
        selectedCases: brush && (await selected(selection).summary()).cases,
        notes: notices.length > 2 ? [notices[0], notices.at(-1)!] : notices,
      };
    },
    check(selection) {
      checkRegions(selection);
      for (const region of [selection.zoom, selection.brush])
        requireWithin('lastRow', region?.lastRow ?? null, 0, all.lastRow);
    },
    describe: (data) => [describeSpectrum(data), ...whole.notices].join('\n'),
    properties: { log: selected },
  });
}
