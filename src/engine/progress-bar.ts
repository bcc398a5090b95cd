import type { JobRecord } from './job-record.js';
import type { JobObserver } from './jobs.js';

const QUIET_MS = 500;
const WIDTH = 30;

function line({ name, status, stages, startedAt }: JobRecord): string {
  const total = stages.reduce((sum, stage) => sum + stage.taskCount, 0);
  const done = stages.reduce((sum, stage) => sum + stage.tasksDone, 0);
  const bar = '='.repeat(total && Math.round((WIDTH * done) / total)).padEnd(WIDTH);
  const seconds = ((Date.now() - startedAt) / 1000).toFixed(1);
  return `${name} [${bar}] ${done}/${total} tasks, ${seconds} s${status === 'running' ? '' : `, ${status}`}`;
}

/** Draws a one-line bar for each job that takes long enough to wait for. */
export function progressBar(terminal: { write(text: string): unknown }): JobObserver {
  const bars = new Map<JobRecord, { timer: NodeJS.Timeout; shown: boolean }>();
  const draw = (job: JobRecord, end: string): unknown => terminal.write(`\r\x1b[K${line(job)}${end}`);
  return (job) => {
    const bar = bars.get(job);
    if (!bar && job.status === 'running') {
      const tick = (): void => {
        bars.get(job)!.shown = true;
        draw(job, '');
      };
      bars.set(job, { timer: setInterval(tick, QUIET_MS).unref(), shown: false });
    } else if (bar && job.status !== 'running') {
      clearInterval(bar.timer);
      bars.delete(job);
      if (bar.shown) draw(job, '\n');
    }
  };
}
