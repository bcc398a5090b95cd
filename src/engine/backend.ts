import type { FileEntry } from './files/file-stamp.js';
import type { Job } from './jobs.js';
import type { PlanNode } from './plan.js';
import type { Block } from './records/block.js';

/** What runs plans: worker threads, or Apache Spark. Nothing above this interface knows which. */
export interface Backend {
  /** Whether tasks run in this process, and so see its files and shared memory. */
  readonly sharesMemory: boolean;
  readonly defaultParallelism: number;
  /** Files at Hadoop URLs; absent without a cluster. */
  readonly remoteFiles?: RemoteFiles;

  /** Says that a job of this many tasks is being planned, so that workers can start meanwhile. */
  warmUp?(tasks: number): void;
  /** Computes the given partitions, and gives each one's blocks. */
  run(job: Job, node: PlanNode, partitions: number[], maxResultBytes: number): Promise<Block[][]>;
  /** Computes every partition and keeps it, so that the node needs its parents no more. */
  checkpoint(job: Job, node: PlanNode, folder?: string): Promise<void>;
  uncache(nodeId: number): void;
  /** Frees all that is kept for a node that no RDD refers to any more. */
  release(nodeId: number): void;
  /** Makes a file of the driver's readable by tasks, and gives the name to ask for it by. */
  shareFile(file: FileEntry): Promise<string>;
  /** Says that no task will read a shared file again. */
  unshareFile?(path: string): void;
  stop(): Promise<void>;
}

export interface RemoteFiles {
  /** The files that a file, folder or glob stands for. */
  list(url: string): Promise<FileEntry[]>;
  read(url: string, length: number): Promise<Uint8Array>;
  download(url: string, localPath: string): Promise<void>;
  /** Writes a part for each partition, whose records are the bytes of whole lines. */
  saveLines(job: Job, node: PlanNode, url: string, gzip?: boolean): Promise<void>;
  kind(url: string): Promise<'file' | 'folder' | undefined>;
  /** Makes one file of the parts in a folder. */
  join(folder: string, to: string): Promise<void>;
  replace(made: string, url: string, aside: string): Promise<void>;
  remove(url: string): Promise<void>;
}
