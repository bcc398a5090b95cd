export type JobStatus = 'running' | 'done' | 'failed' | 'cancelled';

/** What one task read, wrote and spilled. */
export interface TaskMetrics {
  shuffleReadRecords: number;
  shuffleReadBytes: number;
  shuffleWriteRecords: number;
  shuffleWriteBytes: number;
  spilledBytes: number;
}

/** One finished attempt at one partition. */
export interface TaskRecord extends TaskMetrics {
  partition: number;
  /** Counts from 0. */
  attempt: number;
  /** The worker thread or executor that ran it. */
  worker: string;
  status: 'done' | 'failed';
  /** Milliseconds since the epoch. */
  startedAt: number;
  ms: number;
}

/** The tasks between two shuffles. Its metrics are the sums over its successful tasks. */
export interface StageRecord extends TaskMetrics {
  id: number;
  /** The operation that ends the stage, such as `reduceByKey` or `collect`. */
  name: string;
  /** Ids of the stages of this job whose output it reads. */
  parents: number[];
  status: JobStatus | 'waiting';
  taskCount: number;
  tasksDone: number;
  tasks: TaskRecord[];
}

/** One action or query. Plain data, updated in place while it runs. */
export interface JobRecord {
  id: number;
  name: string;
  status: JobStatus;
  /** Milliseconds since the epoch. */
  startedAt: number;
  ms: number;
  stages: StageRecord[];
  error?: string;
}
