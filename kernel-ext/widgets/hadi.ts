import {
  describeSettings,
  type HadiIteration,
  type HadiResult,
  type HadiSettings,
} from '../../src/graph/hadi/result.js';
import type { HadiData, RunData } from '../../widgets/views/hadi.js';
import type { HadiSelection } from '../../widgets/views/selections.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';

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
