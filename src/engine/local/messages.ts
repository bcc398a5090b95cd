import type { Packed } from '../closures/packed.js';
import type { StorageLevel } from '../plan.js';
import type { BlockRef } from '../records/block-file.js';
import type { TaskFailure } from '../task-error.js';
import type { Task, TaskReport } from '../task.js';

export interface PartitionId {
  nodeId: number;
  partition: number;
}

export type LocalStep =
  | { action: 'read'; blocks: BlockRef[]; shuffled?: boolean }
  | ({ action: 'recall' } & PartitionId)
  | ({ action: 'keep'; level: StorageLevel } & PartitionId);

export interface Assignment {
  task: Task<LocalStep>;
  partition: number;
  attempt: number;
  broadcasts: Map<number, Packed>;
  /** Where files that outlive the task go. */
  folder: string;
  workingBytes: number;
  cacheBytes: number;
  /** Past this, the worker collects its garbage. */
  heapBytes: number;
  /** Blocks past this many bytes go to a file, not to the driver's memory. */
  inlineBytes: number;
  /** Present if the output is a job's result, which never goes to a file. */
  maxResultBytes?: number;
}

export interface Outcome extends TaskReport {
  /** The blocks for each partition of the shuffle, or one list. */
  output: BlockRef[][];
  /** Without blocks, the partition is on the worker's heap. */
  kept: (PartitionId & { blocks?: BlockRef[] })[];
}

export type ToWorker = { assignment: Assignment } | { drop: number };

export type FromWorker =
  { outcome: Outcome } | { failure: TaskFailure } | { stream: 'stdout' | 'stderr'; text: string };
