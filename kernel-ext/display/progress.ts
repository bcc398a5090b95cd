import { sum } from 'd3';
import { observeJobs } from '../../src/engine/jobs.js';
import { observeHadi } from '../../src/graph/hadi/hadi.js';
import { count, duration } from '../../widgets/views/parts/format.js';
import { cellContext, type CellContext } from '../cell-context.js';
import { hadiPresenter, type Run } from '../widgets/hadi.js';
import { JobList } from '../widgets/jobs.js';
import { LiveOutput } from './live-output.js';

const mostLiveRuns = 4;

const jobsByCell = new WeakMap<CellContext, { list: JobList; output: LiveOutput }>();
const runsByCell = new WeakMap<CellContext, { runs: Run[]; going: Set<Run>; output: LiveOutput }>();

/** Shows running work under the cell that started it. */
export function showProgress(): void {
  observeJobs((job, cancel) => {
    const cell = cellContext.getStore();
    if (!cell || cell.quiet) return;
    if (!jobsByCell.has(cell)) {
      const list = new JobList(3, true);
      jobsByCell.set(cell, { list, output: new LiveOutput(cell, list.presenter(), () => list.isRunning) });
    }
    const { list, output } = jobsByCell.get(cell)!;
    list.note(job, cancel);
    output.changed();
  });

  observeHadi(({ graph, settings, iterations, result }, { hop }) => {
    const cell = cellContext.getStore();
    if (!cell || cell.quiet) return;
    if (!runsByCell.has(cell)) {
      const runs: Run[] = [];
      const going = new Set<Run>();
      const output = new LiveOutput(cell, hadiPresenter(runs, true), () => going.size > 0);
      runsByCell.set(cell, { runs, going, output });
      cell.beforeEnd.add(() => runsByCell.get(cell)?.output === output && output.erase(inOneLine(runs)));
    }
    const { runs, going, output } = runsByCell.get(cell)!;
    if (hop === 1) {
      const run: Run = { graph, settings, iterations };
      if (runs.push(run) > mostLiveRuns) runs.shift();
      going.add(run);
      // Whoever started the run hears of its failure.
      void result
        .then(
          (done) => (run.result = done),
          () => {},
        )
        .finally(() => going.delete(run));
    }
    output.changed();
  });
}

function inOneLine(runs: Run[]): string {
  const outcome = ({ graph, iterations }: Run) =>
    `${graph.name}, ${count(iterations.length, 'iteration')} in ${duration(sum(iterations, ({ ms }) => ms))}`;
  return `HADI: ${runs.map(outcome).join('; ')}`;
}

/** A cell that goes on to show its results has no more use for their progress. */
export function eraseHadiProgress(): void {
  const cell = cellContext.getStore();
  if (!cell) return;
  runsByCell.get(cell)?.output.erase();
  runsByCell.delete(cell);
}
