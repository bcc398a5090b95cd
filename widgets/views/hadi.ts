/** Runs of HADI, overlaid: what each iteration cost, and what the counters say of the graph. */
import { group, max, sum } from 'd3';
import { toolbar } from './parts/controls.js';
import { columnWidth, optionalPart, paragraph, part, status, toggled } from './parts/dom.js';
import { bytes, count, duration, number, whole } from './parts/format.js';
import { legend } from './parts/legend.js';
import { drawPlot, seriesKey, type Plot } from './parts/plot.js';
import type { View } from './view.js';

export interface HadiSelection {
  /** The iteration to read out. */
  hop: number | null;
  /** The names of the runs that are switched off. */
  hidden: string[];
}

export interface RunData {
  name: string;
  /** By iteration, from hop 1. */
  ms: number[];
  changed: number[];
  shuffleBytes: number[];
  /** N(h), from h = 0. */
  neighbourhood: number[];
  /** Absent while it runs. */
  result?: {
    diameter: number;
    effectiveDiameter: number;
    converged: boolean;
    radii: [radius: number, vertices: number][];
  };
}

export interface HadiData {
  runs: RunData[];
  /** Shows the costs only, as while it runs. */
  progress: boolean;
}

/** More lines than this, one for each run, would not fit. */
const mostSpelledOut = 5;

const hadi: View<HadiData, HadiSelection> = (element, state, events) => {
  const {
    data,
    selection: { hop, hidden },
  } = state;
  const all = data.runs.map((run, look) => ({ ...run, look }));
  const runs = all.filter(({ name }) => !hidden.includes(name));
  const hops = max(all, ({ ms }) => ms.length) ?? 0;
  paragraph(
    element,
    'headline',
    all.length === 1 ? `HADI: ${outcome(all[0])}` : `HADI: ${count(all.length, 'run')}`,
  );
  paragraph(element, 'settings', all.length === 1 ? all[0].name : '', 'note');
  toolbar(element, state, [
    hops > 0 && {
      label: 'Iteration',
      min: 0,
      max: hops,
      value: hop ?? 0,
      describe: (value) => (value ? whole(value) : 'none'),
      slide: (value) => events.select({ hop: value || null }),
    },
  ]);

  const byHop = (values: number[], first = 1, unit = 1) =>
    values.map((value, i): [number, number] => [i + first, value / unit]);
  const series = (points: (run: RunData) => [number, number][]) =>
    runs.map((run) => ({ name: run.name, look: run.look, points: points(run) }));
  const cursor = hop === null ? [] : [{ x: hop }];
  const perIteration = (title: string, unit: string, points: (run: RunData) => [number, number][]): Plot => ({
    type: 'line',
    title,
    x: { title: 'Iteration (hop)' },
    y: { title: unit, include: [0] },
    series: series(points),
    rules: cursor,
  });
  const pick = (value: number) => events.select({ hop: value || null });

  const results = optionalPart(element, 'results', !data.progress).attr('class', 'columns');
  if (!data.progress) {
    const size = { width: columnWidth(state.width, 300), height: 240 };
    const marks = [...group(runs, ({ result }) => result?.effectiveDiameter.toFixed(2))].flatMap(
      ([text, [{ result, look }]], _, distinct) =>
        result
          ? [
              {
                x: result.effectiveDiameter,
                look,
                text: distinct.length <= mostSpelledOut ? `effective diameter ${text}` : undefined,
              },
            ]
          : [],
    );
    const plateau = runs.length === 1 ? [{ y: 0.9 * runs[0].neighbourhood.at(-1)!, text: '90%' }] : [];
    const reach = {
      x: { title: 'Hops, h' },
      y: { title: 'Pairs within h hops' },
      series: series((run) => byHop(run.neighbourhood, 0)),
      rules: [...marks, ...plateau, ...cursor],
    };
    drawPlot(
      results,
      'neighbourhood',
      { type: 'line', title: 'Neighbourhood function N(h)', ...reach },
      { ...size, pick },
    );
    const radii = {
      x: { title: 'Radius (hops)' },
      y: { title: 'Vertices' },
      series: series((run) => run.result?.radii ?? []),
    };
    drawPlot(
      results,
      'radii',
      {
        type: runs.length === 1 && radii.series[0].points.length <= 80 ? 'histogram' : 'line',
        title: 'Radius distribution',
        ...radii,
      },
      size,
    );
  }
  const costs = part(element, 'costs').attr('class', 'columns');
  const size = { width: columnWidth(state.width, 250, 3), height: 190, pick };
  const slowest = max(runs, ({ ms }) => max(ms)) ?? 0;
  const largest = max(runs, ({ shuffleBytes }) => max(shuffleBytes)) ?? 0;
  const [msUnit, byteUnit] = [slowest >= 5000 ? 1000 : 1, largest >= 1e6 ? 1e6 : 1e3];
  drawPlot(
    costs,
    'time',
    perIteration('Time per iteration', msUnit > 1 ? 'Time (s)' : 'Time (ms)', (run) =>
      byHop(run.ms, 1, msUnit),
    ),
    size,
  );
  drawPlot(
    costs,
    'changed',
    perIteration('Changed counters', 'Counters', (run) => byHop(run.changed)),
    size,
  );
  drawPlot(
    costs,
    'shuffle',
    perIteration('Shuffle volume', byteUnit > 1e3 ? 'Shuffled (MB)' : 'Shuffled (kB)', (run) =>
      byHop(run.shuffleBytes, 1, byteUnit),
    ),
    size,
  );

  const keys = all.map((run) => {
    const action = {
      key: run.name,
      description: `Show ${run.name}`,
      pressed: runs.includes(run),
      run: () => events.select({ hidden: toggled(hidden, run.name) }),
    };
    return { ...seriesKey(run, 'line'), action };
  });
  legend(element, state.width, all.length > 1 ? keys : []);
  const readout = (run: RunData) =>
    hop === null || hop > run.ms.length
      ? outcome(run)
      : `iteration ${whole(hop)} took ${duration(run.ms[hop - 1])}, changed ${count(run.changed[hop - 1], 'counter')} and shuffled ${bytes(run.shuffleBytes[hop - 1])}; N(${hop}) ≈ ${number(run.neighbourhood[hop] ?? 0)}`;
  const lines = runs.map((run) => `${run.name}: ${readout(run)}.`);
  if (lines.length > mostSpelledOut)
    lines.splice(mostSpelledOut - 1, Infinity, 'Switch runs off in the legend to read the others.');
  status(
    element,
    all.length !== 1
      ? lines.join('\n')
      : runs.map((run) => (hop === null ? '' : `This run: ${readout(run)}.`)).join(''),
  );
};
export default hadi;

function outcome({ ms, result }: RunData): string {
  const cost = `${count(ms.length, 'iteration')} in ${duration(sum(ms))}${result?.converged === false ? ', not converged' : ''}`;
  return result
    ? `diameter at least ${whole(result.diameter)}, effective diameter ${result.effectiveDiameter.toFixed(2)}; ${cost}`
    : cost;
}
