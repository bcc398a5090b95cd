import type { Backend } from './backend.js';
import { CancelledError, withSignal } from './cancellation.js';
import { Closure } from './closure.js';
import type { JobRecord } from './job-record.js';
import { Job } from './jobs.js';
import { parentsFirst } from './plan.js';
import type { PlanNode, StorageLevel } from './plan.js';
import { stepOrigins, type Step, type StepRecipe } from './step.js';
import { expectGarbage } from './unreachable.js';

const JOBS_REMEMBERED = 200;

let lastNodeId = 0;

/** Turns an action into a job: captures the closures of its lineage, and hands the plan to the backend. */
export class Scheduler {
  readonly history: JobRecord[] = [];
  checkpointFolder?: string;
  stopped = false;
  /** With what each works on, which must stay reachable meanwhile, or its temporary files would go. */
  private readonly running = new Map<number, { job: Job; work: unknown }>();
  private readonly unreachable = new FinalizationRegistry<number>(
    (id) => this.stopped || this.backend.release(id),
  );

  constructor(readonly backend: Backend) {}

  checkRunning(): void {
    if (this.stopped)
      throw new Error('This session was stopped. Make a new one with SparkSession.builder().getOrCreate().');
  }

  /** Runs `work` as a job that is recorded, shown and can be cancelled. */
  async job<T>(name: string, signal: AbortSignal | undefined, work: (job: Job) => Promise<T>): Promise<T> {
    this.checkRunning();
    const job = new Job(name, signal);
    this.history.push(job.record);
    if (this.history.length > JOBS_REMEMBERED) this.history.shift();
    this.running.set(job.record.id, { job, work });
    try {
      return await job.perform(() => withSignal(job.signal, () => work(job)));
    } finally {
      this.running.delete(job.record.id);
    }
  }

  cancel(jobId?: number): void {
    for (const [id, { job }] of this.running) if (jobId === undefined || id === jobId) job.cancel();
  }

  /** Plans `root` and runs `work` on the plan. */
  async withPlan<T>(root: Step, work: (node: PlanNode) => Promise<T>): Promise<T> {
    const toCheckpoint = new Set<Step>();
    const isPlanned = (step: Step): boolean => {
      if (step.wantsCheckpoint) toCheckpoint.add(step);
      return step.frozen !== undefined;
    };
    for (const step of parentsFirst(root, isPlanned))
      if (typeof step.recipe === 'function') await step.prepare();

    const nodes = new Map<Step, PlanNode>();
    const nodeOf = (step: Step): PlanNode => nodes.get(step) ?? step.frozen!;
    try {
      for (const step of parentsFirst(root, isPlanned))
        nodes.set(step, this.capture(step, step.parents.map(nodeOf)));
      for (const step of [...toCheckpoint].reverse()) await this.checkpoint(step);
      return await work(nodeOf(root));
    } catch (error) {
      // The user may now mend a variable and try again; the next job must see that.
      if (!(error instanceof CancelledError)) for (const step of nodes.keys()) this.thaw(step);
      throw error;
    }
  }

  persist(step: Step, level: StorageLevel | undefined): void {
    step.storage = level;
    if (!step.frozen) return;
    step.frozen.storage = level;
    if (level) return;
    if (!this.stopped) this.backend.uncache(step.frozen.id);
    if (!keepsData(step)) step.frozen = undefined;
  }

  /** Frees the shuffles that led to `step` from the caches before it. A loss can still be repaired from lineage. */
  dropShuffles({ frozen }: Step): void {
    if (!frozen || this.stopped) return;
    for (const node of parentsFirst(frozen, (link) => link !== frozen && link.storage !== undefined))
      if (node.recipe.kind === 'shuffle' && !node.storage) this.backend.release(node.id);
  }

  private capture(step: Step, parents: PlanNode[]): PlanNode {
    const { name, partitionCount, storage } = step;
    const ready = step.recipe as StepRecipe;
    const recipe =
      'code' in ready ? { ...ready, code: new Closure(ready.code, `The function given to ${name}`) } : ready;
    const node: PlanNode = { id: ++lastNodeId, name, partitionCount, recipe, parents, storage };
    if (keepsData(step)) {
      step.frozen = node;
      this.unreachable.register(node, node.id);
      if (storage) expectGarbage();
    }
    return node;
  }

  private thaw(step: Step): void {
    if (typeof step.recipe === 'object' && 'code' in step.recipe) step.frozen = undefined;
  }

  private async checkpoint(step: Step): Promise<void> {
    const node = step.frozen!;
    await this.job('checkpoint', undefined, (job) =>
      this.backend.checkpoint(job, node, this.checkpointFolder),
    );
    step.wantsCheckpoint = false;
    step.inputs = [{ origins: stepOrigins(step) }];
    for (const link of [step, node]) Object.assign(link, { parents: [], recipe: { kind: 'checkpoint' } });
  }
}

function keepsData({ storage, wantsCheckpoint, recipe }: Step): boolean {
  const kinds = ['data', 'external', 'shuffle', 'checkpoint'];
  return storage !== undefined || wantsCheckpoint || kinds.includes((recipe as StepRecipe).kind);
}
