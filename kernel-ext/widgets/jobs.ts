import type { JobRecord } from '../../src/engine/job-record.js';
import { describeEnded, describeJob, describeOthers, type JobsSelection } from '../../widgets/views/jobs.js';
import type { JobData, JobsData, TaskData } from '../../widgets/views/jobs.js';
import { presenter, type AnyPresenter } from '../display/presenter.js';
import { isListOf, type ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

export const jobsView: ViewOf<JobRecord | readonly JobRecord[], Widget<JobsSelection>> = (value, options) => {
  const jobs = Array.isArray(value) ? value : [value];
  return isListOf(jobs, isJob) && [jobsPresenter(jobs), options];
};

const mostTasks = 400;
const mostStages = 40;

/** The jobs of one view. Only a few are listed, however many there are, and the rest are counted. */
export class JobList {
  private readonly listed = new Map<JobRecord, { key: number; cancel?: () => void }>();
  private readonly ended: JobRecord[] = [];
  private readonly others = { running: 0, done: 0, failed: 0, cancelled: 0 };
  private added = 0;

  private readonly totals = { counts: { running: 0, done: 0, failed: 0, cancelled: 0 }, ms: 0 };

  constructor(
    private readonly mostRows: number,
    private readonly foldsEnded = false,
  ) {}

  get isRunning(): boolean {
    return this.listed.size > this.ended.length;
  }

  /** Hears of a job's start, progress or end. */
  note(job: JobRecord, cancel?: () => void): void {
    if (!this.listed.has(job)) this.listed.set(job, { key: this.added++, cancel });
    if (job.status === 'running') return;
    this.totals.counts[job.status]++;
    this.totals.ms += job.ms;
    if (this.ended.push(job) <= this.mostRows) return;
    // The quickest success is the least worth a line.
    const worth = ({ status, ms }: JobRecord) => (status === 'done' ? ms : Infinity);
    const dullest = this.ended.reduce((least, other) => (worth(other) < worth(least) ? other : least));
    this.ended.splice(this.ended.indexOf(dullest), 1);
    this.listed.delete(dullest);
    this.others[dullest.status]++;
  }

  presenter(): AnyPresenter {
    return presenter<JobsData, JobsSelection>({
      kind: 'jobs',
      selection: { job: null },
      load: () => {
        const all = [...this.listed];
        const waiting = new Set(all.filter(([{ status }]) => status === 'running').slice(this.mostRows));
        const jobs = all.filter((entry) => !waiting.has(entry)).map(([job, { key }]) => jobData(job, key));
        return {
          jobs,
          others: { ...this.others, running: waiting.size },
          ended: this.foldsEnded ? this.totals : undefined,
        };
      },
      describe: (data) =>
        data.ended && !this.isRunning
          ? describeEnded(data)
          : [...data.jobs.map(describeJob), describeOthers(data.others)].join('\n').trim(),
      requests: {
        cancel: (wanted) => [...this.listed.values()].find(({ key }) => key === wanted)?.cancel?.(),
      },
    });
  }
}

function jobData(job: JobRecord, key: number): JobData {
  const stages = job.stages.slice(-mostStages);
  const all = stages.flatMap(({ tasks }, stage) => tasks.map((task) => ({ task, stage })));
  const kept = all.length > mostTasks ? all.sort((a, b) => b.task.ms - a.task.ms).slice(0, mostTasks) : all;
  const workers = [...new Set(kept.map(({ task }) => task.worker))].sort(
    new Intl.Collator('en', { numeric: true }).compare,
  );
  const tenths = (ms: number) => Math.round(ms * 10) / 10;
  const tasks = kept.map(({ task, stage }): TaskData => {
    const start = tenths(task.startedAt - job.startedAt);
    return [
      stage,
      workers.indexOf(task.worker),
      task.partition,
      start,
      tenths(task.ms),
      task.status === 'failed',
    ];
  });
  const { id, name, status, error } = job;
  const ms = tenths(status === 'running' ? Date.now() - job.startedAt : job.ms);
  const summaries = stages.map(({ tasks, ...stage }) => stage);
  return {
    key,
    id,
    name,
    status,
    ms,
    error: error?.slice(0, 500),
    stages: summaries,
    workers,
    tasks,
    omitted: all.length - kept.length,
  };
}

function isJob(value: unknown): value is JobRecord {
  const { stages, status, startedAt } = (value ?? {}) as Partial<JobRecord>;
  return Array.isArray(stages) && typeof status === 'string' && typeof startedAt === 'number';
}

function jobsPresenter(jobs: JobRecord[]): AnyPresenter {
  const list = new JobList(12);
  for (const job of jobs) list.note(job);
  return list.presenter();
}
