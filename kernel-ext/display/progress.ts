import { observeJobs } from '../../src/engine/jobs.js';
import { cellContext, type CellContext } from '../cell-context.js';
import { JobList } from '../widgets/jobs.js';
import { LiveOutput } from './live-output.js';

const jobsByCell = new WeakMap<CellContext, { list: JobList; output: LiveOutput }>();

/** Shows running work under the cell that started it. */
export function showProgress(): void {
  observeJobs((job, cancel) => {
    const cell = cellContext.getStore();
    if (!cell || cell.quiet) return;
    if (!jobsByCell.has(cell)) {
      const list = new JobList(3);
      jobsByCell.set(cell, { list, output: new LiveOutput(cell, list.presenter(), () => list.isRunning) });
    }
    const { list, output } = jobsByCell.get(cell)!;
    list.note(job, cancel);
    output.changed();
  });
}
