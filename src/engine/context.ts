import { Accumulator } from './accumulator.js';
import type { Backend, RemoteFiles } from './backend.js';
import { Broadcast } from './broadcast.js';
import { markDriverOnly } from './closures/packed.js';
import { InputFile } from './files/input-file.js';
import { isRemote, listLocalFiles } from './files/list-files.js';
import { textFile, wholeTextFiles } from './files/sources.js';
import type { TextOptions } from './files/sources.js';
import type { JobRecord } from './job-record.js';
import { sliceStart } from './plan.js';
import { printAs } from './printing.js';
import type { JobOptions } from './rdd/actions.js';
import { range } from './rdd/operators.js';
import type { Partitioner } from './rdd/partitioners.js';
import { RDD } from './rdd/rdd.js';
import type { Item } from './rdd/rdd.js';
import { writeBlocks } from './records/block-writer.js';
import type { Block } from './records/block.js';
import { bytesToKeep } from './records/lent-bytes.js';
import { Scheduler } from './scheduler.js';
import type { ScratchFolder, Temporary } from './scratch-folder.js';
import type { Settings } from './settings.js';
import { checkPartitionCount, mapRecipe, Step } from './step.js';

/** Makes RDDs and shared variables, and keeps the record of jobs. Get it from `spark.sparkContext`. */
export class SparkContext {
  /** @internal */
  readonly scheduler: Scheduler;
  /** @internal */
  readonly settings: Settings;
  /** @internal */
  readonly backend: Backend;
  /** @internal */
  readonly scratch: ScratchFolder;

  /** @internal */
  constructor(settings: Settings, backend: Backend, scratch: ScratchFolder) {
    this.settings = settings;
    this.backend = backend;
    this.scratch = scratch;
    this.scheduler = new Scheduler(backend);
  }

  get master(): string {
    return this.settings.master;
  }

  get appName(): string {
    return this.settings.values.get('spark.app.name')!;
  }

  get defaultParallelism(): number {
    return this.settings.count('spark.default.parallelism') ?? this.backend.defaultParallelism;
  }

  /** Whether tasks run in this process. If so, a SharedArrayBuffer in a closure is shared with them. */
  get sharesMemory(): boolean {
    return this.backend.sharesMemory;
  }

  /** The latest 200 jobs, oldest first. */
  get jobs(): readonly JobRecord[] {
    return [...this.scheduler.history];
  }

  /** An RDD of a copy of `items`. */
  parallelize<T extends Item>(items: Iterable<T>, numPartitions = this.defaultParallelism): RDD<T> {
    const all = Array.isArray(items) ? items : [...items];
    const start = (index: number): number => sliceStart(index, numPartitions, all.length);
    const partitions = Array.from({ length: checkPartitionCount(numPartitions) }, (_, index) => {
      const blocks: Block[] = [];
      writeBlocks(all.slice(start(index), start(index + 1)), (block) => blocks.push(bytesToKeep(block)));
      return blocks;
    });
    return this.rddOf(new Step('parallelize', numPartitions, [], { kind: 'data', partitions }));
  }

  emptyRDD<T = never>(): RDD<T> {
    return this.parallelize([], 1);
  }

  /** The numbers from `start` up to but not including `end`; with one argument, from 0 up to it. */
  range(start: number, end?: number, step = 1, numPartitions = this.defaultParallelism): RDD<number> {
    const [first, limit] = end === undefined ? [0, start] : [start, end];
    const length = Math.max(0, Math.ceil((limit - first) / step));
    if (step === 0 || !Number.isFinite(length))
      throw new RangeError('range needs finite bounds and a step other than 0.');
    const starts = Array.from({ length: checkPartitionCount(numPartitions) + 1 }, (_, index) =>
      sliceStart(index, numPartitions, length),
    );
    return this.rddOf(new Step('range', numPartitions, [], mapRecipe(range, first, step, starts)));
  }

  /** The lines of a file, folder or glob, gzipped or not. Large plain files are split by byte range. */
  textFile(path: string, minPartitions = this.defaultParallelism, options: TextOptions = {}): RDD<string> {
    return textFile(this, path, minPartitions, options);
  }

  /** A `[path, text]` pair for each file. */
  wholeTextFiles(
    path: string,
    minPartitions = this.defaultParallelism,
    options: TextOptions = {},
  ): RDD<[string, string]> {
    return wholeTextFiles(this, path, minPartitions, options);
  }

  union<T>(rdds: RDD<T>[]): RDD<T> {
    if (rdds.length === 0) return this.emptyRDD();
    this.checkOwns(rdds);
    const count = rdds.reduce((total, rdd) => total + rdd.getNumPartitions(), 0);
    return this.rddOf(
      new Step(
        'union',
        count,
        rdds.map((rdd) => rdd.step),
        { kind: 'union' },
      ),
    );
  }

  broadcast<T>(value: T): Broadcast<T> {
    return new Broadcast(value);
  }

  accumulator(initial = 0, name?: string): Accumulator<number> {
    if (typeof initial !== 'number')
      throw new TypeError('accumulator starts from a number. See collectionAccumulator.');
    return new Accumulator(initial, name);
  }

  longAccumulator(name?: string): Accumulator<number> {
    return this.accumulator(0, name);
  }

  doubleAccumulator(name?: string): Accumulator<number> {
    return this.accumulator(0, name);
  }

  collectionAccumulator<T>(name?: string): Accumulator<T, T[]> {
    return new Accumulator('collection', name);
  }

  /** Where a cluster keeps checkpoints: a Hadoop URL. Without one, they stay on the executors' disks. */
  setCheckpointDir(path: string): void {
    this.scheduler.checkpointFolder = path;
  }

  /** Runs `f` on each partition, and gives its results in order. */
  runJob<T, U>(
    rdd: RDD<T>,
    f: (items: IterableIterator<T>, partition: number) => U,
    options?: JobOptions,
  ): Promise<Awaited<U>[]> {
    return rdd.summarise({ ...options, name: options?.name ?? 'runJob' }, f);
  }

  cancelJob(id: number): void {
    this.scheduler.cancel(id);
  }

  cancelAllJobs(): void {
    this.scheduler.cancel();
  }

  /** @internal */
  openFile(path: string): Promise<InputFile> {
    return InputFile.open(this, path);
  }

  /** The files that a path, folder, glob or Hadoop URL stands for. @internal */
  async listFiles(path: string): Promise<string[]> {
    return (isRemote(path) ? await this.remoteFiles(path).list(path) : listLocalFiles(path)).map(
      (file) => file.path,
    );
  }

  /** An unused path on the driver, for something made from the user's files `origins`. @internal */
  temporary(name: string, origins: readonly string[] = []): Temporary {
    this.scheduler.checkRunning();
    return this.scratch.temporary(name, origins, (path) => this.backend.unshareFile?.(path));
  }

  /** @internal */
  remoteFiles(url: string): RemoteFiles {
    this.scheduler.checkRunning();
    if (this.backend.remoteFiles) return this.backend.remoteFiles;
    throw new Error(
      `${url} is a URL, and those need Apache Spark. Use a cluster's master, or copy the file here.`,
    );
  }

  /** @internal */
  rddOf<T>(step: Step, partitioner?: Partitioner<never>): RDD<T> {
    return new RDD<T>(this, step).withPartitioner(partitioner);
  }

  /** @internal */
  checkOwns(rdds: RDD<unknown>[]): void {
    if (rdds.every((rdd) => rdd?.context === this)) return;
    throw new TypeError('Only RDDs of one session can be combined. Make both with the same `sc`.');
  }

  /** @internal */
  compute(
    step: Step,
    options: JobOptions & { name: string },
    maxBytes = this.settings.maxResultBytes,
  ): Promise<Block[][]> {
    const {
      name,
      signal,
      partitions = Array.from({ length: step.partitionCount }, (_, index) => index),
    } = options;
    return this.scheduler.job(name, signal, async (job) => {
      const stray = partitions.find(
        (index) => !(Number.isInteger(index) && index >= 0 && index < step.partitionCount),
      );
      if (stray !== undefined)
        throw new RangeError(`There is no partition ${stray}; the RDD has ${step.partitionCount}.`);
      this.backend.warmUp?.(partitions.length);
      return this.scheduler.withPlan(step, (node) => this.backend.run(job, node, partitions, maxBytes));
    });
  }

  /** @internal */
  async shutDown(): Promise<void> {
    this.scheduler.stopped = true;
    this.scheduler.cancel();
    await this.backend.stop();
  }
}

markDriverOnly(
  SparkContext,
  'A task cannot start jobs: use `sc` outside the function, and pass in the results.',
);

printAs(SparkContext, ({ appName, master }) => `SparkContext ${appName} on ${master}`);
