// Mirrors plans as Spark RDDs of blocks. A run of maps becomes one call of the task runner.
import { serialize } from 'node:v8';
import type { Closure } from '../closure.js';
import type { Packed } from '../closures/packed.js';
import type { Job } from '../jobs.js';
import { once } from '../once.js';
import type { PlanNode } from '../plan.js';
import type { Settings } from '../settings.js';
import type { Code, Instruction, Task } from '../task.js';
import type { Bridge } from './bridge.js';
import { isOnThisMachine } from './launch.js';
import type { Shipping } from './shipping.js';

/** Reads one of the stage's inputs. Frames are bytes that Spark itself read. */
export interface SparkStep {
  input: number;
  holds: 'blocks' | 'shuffle' | 'frames';
}

export interface StageOptions {
  name: string;
  /** The key of its stage record, if it ends a Spark task. */
  stage?: number;
  output: 'blocks' | 'shuffle' | 'result' | 'frames';
  /** Whether it has two inputs. */
  paired: boolean;
  node: string;
  runner: string;
  packages: [root: string, shipped: string][];
  workingBytes?: number;
  maxResultBytes?: number;
}

/** An RDD or broadcast in the bridge, which keeps it for as long as this object lives. */
export interface Handle {
  name: number;
  /** What it needs kept alive. */
  uses: unknown[];
}

type Ending = Pick<StageOptions, 'name' | 'stage' | 'output' | 'maxResultBytes'>;
type Definition = (job: Job) => Promise<Handle>;

export class RddGraph {
  /** A node's blocks, as they are cached. */
  private readonly stored = new WeakMap<PlanNode, Definition>();
  /** What a shuffle or source delivers, and broadcasts. */
  private readonly delivered = new WeakMap<PlanNode | Packed, Definition>();
  /** The names of the persisted RDDs, by node id. */
  private readonly persisted = new Map<number, number>();
  private readonly unused = new FinalizationRegistry<number>((name) =>
    this.bridge.callAndForget('rdds.release', { name }),
  );
  /** Changes to storage reach Spark in the order in which they were made. */
  private storageChanges: Promise<unknown> = Promise.resolve();
  private lastName = 0;

  constructor(
    private readonly bridge: Bridge,
    private readonly shipping: Shipping,
    private readonly settings: Settings,
  ) {}

  /** An RDD that computes `node` and ends as told. */
  async stage(job: Job, node: PlanNode, ending: Ending, shuffle?: PlanNode): Promise<Handle> {
    const closures: Closure[] = [];
    const codeOf = ({ id, recipe }: PlanNode): Code => {
      const closure = (recipe as { code: Closure }).code;
      closures.push(closure);
      this.bridge.progress.expect(id, closure);
      return { nodeId: id, packed: portable(closure.packed) };
    };

    // A stage that makes a node's blocks computes the node itself; any other reads it from its cache.
    const computes = (link: PlanNode): boolean =>
      !link.storage || (link === node && ending.output === 'blocks');
    const program: Instruction<SparkStep>[] = [];
    let first = node;
    for (
      ;
      computes(first) && first.recipe.kind === 'map' && first.parents.length === 1;
      first = first.parents[0]
    ) {
      program.unshift({ kind: 'map', code: codeOf(first), inputs: 1 });
    }
    const cartesian = computes(first) && first.recipe.kind === 'cartesian';
    const joins = cartesian || (computes(first) && first.recipe.kind === 'map');
    if (joins)
      program.unshift(
        cartesian
          ? { kind: 'cartesian', inputs: 2 }
          : { kind: 'map', code: codeOf(first), inputs: first.parents.length },
      );
    const inputs = await Promise.all(
      joins
        ? first.parents.map((parent) => this.input(job, parent, !parent.storage))
        : [this.input(job, first, computes(first))],
    );
    program.unshift(
      ...inputs.map(({ holds }, input): Instruction<SparkStep> => ({
        kind: 'host',
        step: { input, holds },
        inputs: 0,
      })),
    );
    const task: Task<SparkStep> = {
      program,
      shuffle: shuffle && { route: codeOf(shuffle), partitionCount: shuffle.partitionCount },
    };

    const broadcasts = [...new Map(closures.flatMap((closure) => [...closure.broadcasts]))];
    const shared = await Promise.all(broadcasts.map(([, packed]) => this.broadcast(job, packed)));
    const request = {
      kind: 'stage',
      count: node.partitionCount,
      cartesian,
      broadcasts: broadcasts.map(([id], index) => [id, shared[index].name]),
      options: {
        ...ending,
        paired: inputs.length > 1,
        ...(await this.runnerOptions(closures)),
      } satisfies StageOptions,
    };
    return this.define(
      job,
      request,
      inputs.map(({ handle }) => handle),
      [serialize(task)],
      [closures, shared],
    );
  }

  async checkpoint(job: Job, node: PlanNode, folder?: string): Promise<void> {
    const [source, handle] = [await this.blocks(job, node), this.newHandle([])];
    await this.bridge.call('rdds.checkpoint', { rdd: source.name, as: handle.name, folder }, { job });
    this.uncache(node.id);
    this.stored.set(node, async () => handle);
  }

  uncache(nodeId: number): void {
    const name = this.persisted.get(nodeId);
    if (!this.persisted.delete(nodeId)) return;
    // The RDD may be gone already, and its cache with it.
    this.storageChanges = this.storageChanges
      .then(() => this.bridge.call('rdds.persist', { rdd: name }))
      .catch(() => {});
  }

  private async input(
    job: Job,
    node: PlanNode,
    direct: boolean,
  ): Promise<{ handle: Handle; holds: SparkStep['holds'] }> {
    const { kind } = node.recipe;
    if (!direct || kind === 'map' || kind === 'cartesian' || kind === 'checkpoint')
      return { handle: await this.blocks(job, node), holds: 'blocks' };
    const handle = await remember(this.delivered, node, job, (definer) => this.deliver(definer, node));
    return { handle, holds: kind === 'shuffle' ? 'shuffle' : kind === 'external' ? 'frames' : 'blocks' };
  }

  private async blocks(job: Job, node: PlanNode): Promise<Handle> {
    const { name, recipe, storage } = node;
    const needsNoRunner = !storage && ['data', 'union', 'coalesce'].includes(recipe.kind);
    if (needsNoRunner) return (await this.input(job, node, true)).handle;
    const handle = await remember(this.stored, node, job, (definer) =>
      this.stage(definer, node, { name, output: 'blocks' }),
    );
    if (storage && recipe.kind !== 'checkpoint' && !this.persisted.has(node.id)) {
      this.persisted.set(node.id, handle.name);
      const change = this.storageChanges.then(() =>
        this.bridge.call('rdds.persist', { rdd: handle.name, level: storage }),
      );
      this.storageChanges = change.catch(() => this.persisted.delete(node.id));
      await change;
    }
    return handle;
  }

  private async deliver(job: Job, node: PlanNode): Promise<Handle> {
    const { id, name, recipe, parents, partitionCount: count } = node;
    if (recipe.kind === 'data') {
      const lengths = recipe.partitions.map((blocks) => blocks.length);
      return this.define(job, { kind: 'data', count, lengths }, [], recipe.partitions.flat());
    }
    if (recipe.kind === 'external') return this.define(job, { ...recipe, count }, []);
    const inputs =
      recipe.kind === 'shuffle'
        ? [this.stage(job, parents[0], { name, stage: id, output: 'shuffle' }, node)]
        : parents.map((parent) => this.blocks(job, parent));
    return this.define(job, { kind: recipe.kind, count }, await Promise.all(inputs));
  }

  private broadcast(job: Job, packed: Packed): Promise<Handle> {
    return remember(this.delivered, packed, job, (definer) =>
      this.define(definer, { kind: 'broadcast' }, [], [portable(packed).bytes]),
    );
  }

  private async runnerOptions(
    closures: Closure[],
  ): Promise<Pick<StageOptions, 'node' | 'runner' | 'packages' | 'workingBytes'>> {
    const { settings, shipping } = this;
    const budget = settings.bytes('flintlab.memoryBudget');
    return {
      node:
        settings.values.get('flintlab.executor.node') ??
        (isOnThisMachine(settings) ? process.execPath : 'node'),
      runner: await shipping.runner(),
      packages: await shipping.packages(closures.flatMap((closure) => [...closure.packages])),
      workingBytes: budget && budget / 8,
    };
  }

  private async define(
    job: Job,
    request: object,
    parents: Handle[],
    blobs?: Uint8Array[],
    uses: unknown[] = [],
  ): Promise<Handle> {
    const handle = this.newHandle([parents, uses]);
    await this.bridge.call(
      'rdds.define',
      { ...request, as: handle.name, parents: parents.map(({ name }) => name) },
      { job, blobs },
    );
    return handle;
  }

  private newHandle(uses: unknown[]): Handle {
    const handle = { name: ++this.lastName, uses };
    this.unused.register(handle, handle.name);
    return handle;
  }
}

/** Defines a thing once, as part of whichever job comes to it first, and on a fresh stack. */
async function remember<Key extends object>(
  memory: WeakMap<Key, Definition>,
  key: Key,
  job: Job,
  define: Definition,
): Promise<Handle> {
  await undefined;
  if (!memory.has(key)) memory.set(key, once(define));
  return memory.get(key)!(job);
}

function portable(packed: Packed): Packed {
  if (packed.shared.length === 0) return packed;
  throw new TypeError(
    'Shared memory cannot be sent to a cluster. Use an ordinary typed array, or check sc.sharesMemory.',
  );
}
