import {
  describeSettings,
  type HadiIteration,
  HadiResult,
  type HadiSettings,
} from '../../src/graph/hadi/result.js';
import type { HadiData, RunData, HadiSelection } from '../../widgets/views/hadi.js';
import { eraseHadiProgress } from '../display/progress.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import { isListOf, type ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

/** Several runs are overlaid. An object's keys name them. */
export const hadiView: ViewOf<
  HadiResult | HadiResult[] | Record<string, HadiResult>,
  Widget<HadiSelection>
> = (value, options) => {
  const isResult = (one: unknown) => one instanceof HadiResult;
  const named = Object.getPrototypeOf(value) === Object.prototype;
  const results = isResult(value) ? [value] : named ? Object.values(value) : value;
  if (!isListOf(results, isResult)) return false;
  eraseHadiProgress();
  const runs = results.map((result, at) => {
    const { graph, settings, iterations } = result;
    return { name: named ? Object.keys(value)[at] : undefined, graph, settings, iterations, result };
  });
  return [hadiPresenter(runs), options];
};

export interface Run {
  name?: string;
  graph: { name: string; size: number };
  settings: HadiSettings;
  iterations: HadiIteration[];
  result?: HadiResult;
}

/** Names runs by what tells them apart. */
function namesOf(runs: Run[]): string[] {
  const parts = runs.map(
    ({ graph, settings: { counter, registers, method, partitioner, partitions, seed } }) => [
      graph.name,
      counter,
      `${registers ?? 'no'} registers`,
      method,
      `${partitioner} placement`,
      `${partitions} partitions`,
      `seed ${seed}`,
    ],
  );
  const names = runs.map(({ name, graph, settings }, run) => {
    if (runs.length === 1) return name ?? `${graph.name}: ${describeSettings(settings)}`;
    return name ?? parts[run].filter((part, i) => parts.some((other) => other[i] !== part)).join(', ');
  });
  return names.map((name, run) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} run ${run + 1}`.trim(),
  );
}

function runData({ graph, iterations, result }: Run, name: string): RunData {
  return {
    name,
    ms: iterations.map(({ ms }) => Number(ms.toPrecision(3))),
    changed: iterations.map(({ changed }) => changed),
    shuffleBytes: iterations.map(({ shuffleBytes }) => shuffleBytes),
    neighbourhood: [graph.size, ...iterations.map(({ neighbourhood }) => Math.round(neighbourhood))],
    result: result && {
      diameter: result.diameter,
      effectiveDiameter: result.effectiveDiameter,
      converged: result.converged,
      radii: result
        .radiusDistribution()
        .flatMap((vertices, radius): [number, number][] => (vertices ? [[radius, vertices]] : [])),
    },
  };
}

/** `runs` may still be growing. */
export function hadiPresenter(runs: Run[], progress = false): AnyPresenter {
  return presenter<HadiData, HadiSelection>({
    kind: 'hadi',
    selection: { hop: null, hidden: [] },
    load: () => ({ progress, runs: namesOf(runs).map((name, run) => runData(runs[run], name)) }),
    check: ({ hop }) => requireWithin('hop', hop, 1),
    describe: () =>
      runs
        .map(({ result, graph, iterations }) =>
          String(result ?? `HADI on ${graph.name}: ${iterations.length} iterations`),
        )
        .join('\n'),
  });
}
