import { availableParallelism } from 'node:os';
import type { Backend, RemoteFiles } from '../backend.js';
import { changedFile, type FileEntry } from '../files/file-stamp.js';
import { isUrl } from '../files/list-files.js';
import { RESULT_STAGE } from '../jobs.js';
import type { Job } from '../jobs.js';
import { parentsFirst } from '../plan.js';
import type { PlanNode } from '../plan.js';
import type { Block } from '../records/block.js';
import type { ScratchFolder } from '../scratch-folder.js';
import { checkResultSize } from '../settings.js';
import type { Settings } from '../settings.js';
import { Bridge } from './bridge.js';
import type { Message } from './frames.js';
import { RddGraph } from './rdd-graph.js';
import type { Handle } from './rdd-graph.js';
import { Shipping } from './shipping.js';

/** Runs plans on Apache Spark, which does the scheduling, shuffling, caching and retrying. */
export class SparkBackend implements Backend {
  readonly sharesMemory = false;
  readonly bridge: Bridge;
  private readonly graph: RddGraph;
  private readonly shipping: Shipping;
  /** Shuffles and caches that Spark probably still has. This only decides which stages a job lists at its start. */
  private readonly computed = new WeakSet<PlanNode>();
  /** Handles that must not be collected while Spark works on them. */
  private readonly inUse = new Set<Handle>();

  constructor(
    private readonly settings: Settings,
    scratch: ScratchFolder,
  ) {
    this.bridge = new Bridge(settings, scratch);
    this.shipping = new Shipping(this.bridge, scratch);
    this.graph = new RddGraph(this.bridge, this.shipping, settings);
  }

  /** A guess, until the cluster has offered more. */
  get defaultParallelism(): number {
    const [, workers, cores] = /^local-cluster\[\s*(\d+)\s*,\s*(\d+)/.exec(this.settings.master) ?? [];
    const guess = workers
      ? Number(workers) * Number(cores)
      : (this.settings.count('spark.cores.max') ?? availableParallelism());
    return Math.max(guess, this.bridge.parallelism);
  }

  readonly remoteFiles: RemoteFiles = {
    list: async (url) =>
      (await this.bridge.call<{ files: FileEntry[] }>('sources.list_files', { url })).header.files,
    read: async (url, length) => (await this.bridge.call('sources.read_file', { url, length })).blobs[0],
    download: async (url, to) => void (await this.bridge.call('sources.download', { url, to })),
    saveLines: (job, node, url, gzip) =>
      this.asJob(job, node, node.partitionCount, async () => {
        const rdd = await this.graph.stage(job, node, {
          name: node.name,
          stage: RESULT_STAGE,
          output: 'frames',
        });
        await this.callOn(rdd, 'rdds.save_lines', { url, gzip }, job);
      }),
    kind: async (url) =>
      (await this.bridge.call<{ kind?: 'file' | 'folder' }>('outputs.kind', { url })).header.kind,
    join: async (folder, to) => void (await this.bridge.call('outputs.join', { folder, to })),
    replace: async (made, url, aside) =>
      void (await this.bridge.call('outputs.replace', { made, url, aside })),
    remove: async (url) => void (await this.bridge.call('outputs.remove', { url })),
  };

  async run(job: Job, node: PlanNode, partitions: number[], maxResultBytes: number): Promise<Block[][]> {
    if (partitions.length === 0) return [];
    return this.asJob(job, node, partitions.length, async () => {
      const rdd = await this.graph.stage(job, node, {
        name: job.record.name,
        stage: RESULT_STAGE,
        output: 'result',
        maxResultBytes,
      });
      const distinct = [...new Set(partitions)];
      const { header, blobs } = await this.callOn<{ owners: number[] }>(
        rdd,
        'rdds.collect',
        { partitions: distinct },
        job,
      );
      checkResultSize(
        blobs.reduce((bytes, block) => bytes + block.length, 0),
        maxResultBytes,
      );
      const results = new Map(distinct.map((partition): [number, Block[]] => [partition, []]));
      blobs.forEach((block, index) => results.get(header.owners[index])!.push(block));
      return partitions.map((partition) => [...results.get(partition)!]);
    });
  }

  checkpoint(job: Job, node: PlanNode, folder?: string): Promise<void> {
    // A plain path is on the driver's disk, which the executors do not share.
    const url = folder && isUrl(folder) ? folder : undefined;
    return this.asJob(job, node, 0, () => this.graph.checkpoint(job, node, url));
  }

  /** An RDD in the bridge whose elements are the node's records, which must be bytes. */
  frames(job: Job, node: PlanNode): Promise<Handle> {
    return this.graph.stage(job, node, { name: node.name, output: 'frames' });
  }

  uncache(nodeId: number): void {
    this.graph.uncache(nodeId);
  }

  release(nodeId: number): void {
    this.graph.uncache(nodeId);
  }

  shareFile(file: FileEntry): Promise<string> {
    return this.shipping.file(file);
  }

  unshareFile(path: string): void {
    this.shipping.forget(path);
  }

  stop(): Promise<void> {
    return this.bridge.stop();
  }

  private async callOn<Reply>(rdd: Handle, name: string, request: object, job: Job): Promise<Message<Reply>> {
    this.inUse.add(rdd);
    try {
      return await this.bridge.call<Reply>(name, { ...request, rdd: rdd.name }, { job });
    } finally {
      this.inUse.delete(rdd);
    }
  }

  private async asJob<T>(job: Job, node: PlanNode, taskCount: number, work: () => Promise<T>): Promise<T> {
    const isKept = (link: PlanNode): boolean => this.computed.has(link);
    job.planStages(node, taskCount, isKept);
    const result = await work().finally(() => this.requireUnchanged(node, job));
    for (const link of parentsFirst(node, isKept))
      if (link.storage || link.recipe.kind === 'shuffle') this.computed.add(link);
    return result;
  }

  /**
   * Executors read a URL themselves, and may go back to it after a loss without our knowing. So the driver looks
   * after every job. Where the data is kept, a file that is gone is no fault: reading it would have failed the job.
   */
  private async requireUnchanged(node: PlanNode, job: Job): Promise<void> {
    if (job.signal.aborted) return;
    for (const { recipe } of parentsFirst(node, () => false)) {
      if (recipe.kind !== 'external' || !recipe.source.files) continue;
      const now = await this.remoteFiles.list(recipe.source.url as string).catch(() => []);
      const stamps = new Map((recipe.source.files as FileEntry[]).map(({ path, stamp }) => [path, stamp]));
      const changed = now.find(({ path, stamp }) => (stamps.get(path) ?? stamp) !== stamp);
      if (changed) throw changedFile(changed.path);
    }
  }
}
