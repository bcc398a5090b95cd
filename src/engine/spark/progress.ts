import { countAdditions } from '../closure.js';
import type { Closure } from '../closure.js';
import type { StageRecord, TaskMetrics, TaskRecord } from '../job-record.js';
import { addMetrics } from '../jobs.js';
import type { Job } from '../jobs.js';
import { noMetrics } from '../task.js';
import type { Message } from './frames.js';

/** From one run of the task runner. A Spark task has several if it crosses a cache, union or zip. */
interface Report extends Pick<TaskRecord, 'partition' | 'attempt' | 'worker' | 'startedAt' | 'ms'> {
  group: string;
  taskId: number;
  /** The key of the stage, if this run wrote the task's output. */
  stage: number | null;
  name: string;
  metrics: TaskMetrics;
}

interface SqlStage {
  group: string;
  id: number;
  progress: TaskMetrics & Pick<StageRecord, 'taskCount' | 'tasksDone'>;
}

/** Turns what the bridge hears from Spark into job records and accumulator values. */
export class Progress {
  private readonly jobs = new Map<string, { job: Job; upstream: Map<number, TaskMetrics> }>();
  private readonly closures = new Map<number, WeakRef<Closure>>();
  private readonly gone = new FinalizationRegistry<number>((nodeId) => this.closures.delete(nodeId));

  /** Gives the name of the job's group in Spark. */
  follow(job: Job): string {
    for (const [group, known] of this.jobs)
      if (known.job.record.status !== 'running') this.jobs.delete(group);
    const group = `flintlab-${job.record.id}`;
    if (!this.jobs.has(group)) this.jobs.set(group, { job, upstream: new Map() });
    return group;
  }

  expect(nodeId: number, closure: Closure): void {
    if (!this.closures.has(nodeId)) this.gone.register(closure, nodeId);
    this.closures.set(nodeId, new WeakRef(closure));
  }

  hear({ header, blobs }: Message<{ report: Report } | { sqlStage: SqlStage }>): void {
    if ('sqlStage' in header) return this.hearOfQuery(header.sqlStage);
    countAdditions(blobs[0], { get: (nodeId) => this.closures.get(nodeId)?.deref() });
    const { group, taskId, stage, name, metrics, ...task } = header.report;
    const { job, upstream } = this.jobs.get(group) ?? {};
    if (!job || !upstream) return;
    const total = upstream.get(taskId) ?? noMetrics();
    addMetrics(total, metrics);
    if (stage === null) upstream.set(taskId, total);
    else job.addTask(job.stage(stage, name), { ...task, ...total, status: 'done' });
  }

  private hearOfQuery({ group, id, progress }: SqlStage): void {
    const job = this.jobs.get(group)?.job;
    if (job?.record.status !== 'running') return;
    // Negative keys cannot clash with those of plan nodes.
    const stage = job.stage(-1 - id, `Spark stage ${id}`);
    Object.assign(stage, progress, { status: progress.tasksDone < progress.taskCount ? 'running' : 'done' });
    job.changed();
  }
}
