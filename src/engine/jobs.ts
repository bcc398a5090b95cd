import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import { CancelledError, currentSignal } from './cancellation.js';
import type { JobRecord, StageRecord, TaskMetrics, TaskRecord } from './job-record.js';
import { parentsFirst } from './plan.js';
import type { PlanNode } from './plan.js';
import { noMetrics } from './task.js';

export type JobObserver = (job: JobRecord, cancel: () => void) => void;

export const RESULT_STAGE = 0;

const observers = new Set<JobObserver>();
const recordings = new AsyncLocalStorage<JobRecord[][]>();
let lastJobId = 0;

/** Hears of every job's start, progress and end, in the async context that started it. Returns the way to stop. */
export function observeJobs(observer: JobObserver): () => void {
  observers.add(observer);
  return () => observers.delete(observer);
}

/** Runs `work`, and also gives the records of the jobs that it started. */
export async function recordJobs<T>(work: () => Promise<T>): Promise<{ result: T; jobs: JobRecord[] }> {
  const jobs: JobRecord[] = [];
  return { result: await recordings.run([...(recordings.getStore() ?? []), jobs], work), jobs };
}

/** A running job: its record, and the signal that stops it. */
export class Job {
  readonly record: JobRecord;
  readonly signal: AbortSignal;
  /** Calls a function in the async context that started the job, which is how output finds its cell. */
  readonly inContext = AsyncResource.bind((work: () => void) => work());
  private readonly controller = new AbortController();
  private readonly outer: AbortSignal | undefined;
  private readonly stages = new Map<number, StageRecord>();
  private readonly start = performance.now();

  constructor(name: string, signal?: AbortSignal) {
    this.record = { id: ++lastJobId, name, status: 'running', startedAt: Date.now(), ms: 0, stages: [] };
    this.signal = this.controller.signal;
    this.outer = currentSignal(signal);
    // Any number of jobs and calls may be waiting on one signal.
    setMaxListeners(0, this.signal, this.outer ?? this.signal);
    for (const jobs of recordings.getStore() ?? []) jobs.push(this.record);
  }

  readonly cancel = (): void => {
    this.controller.abort(new CancelledError(undefined, { cause: this.outer?.reason }));
  };

  /** Runs the job to its end. If it is cancelled, this rejects at once, whether or not `work` has stopped. */
  async perform<T>(work: () => Promise<T>): Promise<T> {
    this.outer?.addEventListener('abort', this.cancel);
    if (this.outer?.aborted) this.cancel();
    this.changed();
    try {
      this.signal.throwIfAborted();
      const result = await new Promise<T>((resolve, reject) => {
        this.signal.addEventListener('abort', () => reject(this.signal.reason));
        work().then(resolve, reject);
      });
      this.end('done');
      return result;
    } catch (error) {
      if (!(error instanceof CancelledError)) this.record.error = (error as Error).message;
      this.end(error instanceof CancelledError ? 'cancelled' : 'failed');
      this.controller.abort(error);
      throw error;
    } finally {
      this.outer?.removeEventListener('abort', this.cancel);
    }
  }

  /** Lists the stages that `root` needs, going no further back than the nodes whose data `isKept`. */
  planStages(root: PlanNode, taskCount: number, isKept: (node: PlanNode) => boolean): StageRecord {
    const feeding = new Map<PlanNode, number[]>();
    for (const node of parentsFirst(root, isKept)) {
      const parents = [...new Set(node.parents.flatMap((parent) => feeding.get(parent) ?? []))];
      if (node.recipe.kind !== 'shuffle') feeding.set(node, parents);
      else {
        const stage = this.stage(node.id, node.name);
        Object.assign(stage, { parents, taskCount: node.parents[0].partitionCount });
        feeding.set(node, [stage.id]);
      }
    }
    const result = this.stage(RESULT_STAGE, this.record.name);
    result.parents.push(...(feeding.get(root) ?? []));
    result.taskCount = Math.max(result.taskCount, result.tasksDone + taskCount);
    this.changed();
    return result;
  }

  /** The stage that writes the shuffle with this node id, or the result stage. */
  stage(key: number, name: string): StageRecord {
    let stage = this.stages.get(key);
    if (!stage) {
      const id = this.stages.size;
      stage = {
        id,
        name,
        parents: [],
        status: 'waiting',
        taskCount: 0,
        tasksDone: 0,
        tasks: [],
        ...noMetrics(),
      };
      this.stages.set(key, stage);
      this.record.stages.push(stage);
    }
    return stage;
  }

  addTask(stage: StageRecord, task: TaskRecord): void {
    if (this.record.status !== 'running') return;
    stage.tasks.push(task);
    if (task.status === 'done') {
      stage.taskCount = Math.max(stage.taskCount, ++stage.tasksDone);
      addMetrics(stage, task);
    }
    stage.status = stage.tasksDone === stage.taskCount ? 'done' : 'running';
    this.changed();
  }

  changed(): void {
    if (this.record.status === 'running') this.notify();
  }

  private notify(): void {
    this.record.ms = performance.now() - this.start;
    if (observers.size > 0)
      this.inContext(() => observers.forEach((observe) => observe(this.record, this.cancel)));
  }

  private end(status: JobRecord['status']): void {
    this.record.status = status;
    for (const stage of this.record.stages) {
      if (stage.status === 'running') stage.status = status;
      if (stage.status === 'waiting') stage.status = status === 'done' ? 'done' : 'cancelled';
    }
    this.notify();
  }
}

export function addMetrics(total: TaskMetrics, more: TaskMetrics): void {
  for (const key of Object.keys(noMetrics()) as (keyof TaskMetrics)[]) total[key] += more[key];
}
