import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../jobs.js';
import { once } from '../once.js';
import type { ScratchFolder } from '../scratch-folder.js';
import type { Settings } from '../settings.js';
import { TaskError } from '../task-error.js';
import { BridgeProcess } from './bridge-process.js';
import type { Incoming } from './bridge-process.js';
import type { Message } from './frames.js';
import { driverVersion, isOnThisMachine, prepareLaunch } from './launch.js';
import { Progress } from './progress.js';

/** The user's own settings, and spark-defaults.conf, come before these. */
const DEFAULTS = {
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.ansi.enabled': 'false',
  // Spark 4's default. In 3.5, some text that does not match a date format would be an error and not null.
  'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
  // Otherwise `${…}` in a user's text would be replaced.
  'spark.sql.variable.substitute': 'false',
  'spark.ui.showConsoleProgress': 'false',
  'spark.python.task.killTimeout': '100ms',
};

/** An error of Spark's own. `kind` is its class in PySpark. */
export class SparkError extends Error {
  override name = 'SparkError';

  constructor(
    message: string,
    readonly kind: string,
  ) {
    super(message);
  }
}

export interface CallOptions {
  /** The job that this is part of: it hears of the progress, and can cancel. */
  job?: Job;
  blobs?: Uint8Array[];
}

/** Calls into a Spark application, which is started by the first call. */
export class Bridge {
  readonly progress = new Progress();
  /** The most cores that the cluster has offered. */
  parallelism = 0;
  private readonly connect = once(() => this.start());
  private readonly applied = new Map<string, string>();
  private process?: BridgeProcess;
  private stopped = false;

  constructor(
    private readonly settings: Settings,
    private readonly scratch: ScratchFolder,
  ) {}

  /** `name` is a method of the Python side, such as `rdds.collect`. */
  async call<Reply = object>(
    name: string,
    request: object,
    { job, blobs }: CallOptions = {},
  ): Promise<Message<Reply>> {
    const process = await this.connect();
    job?.signal.throwIfAborted();
    const group = job && { group: this.progress.follow(job), description: job.record.name };
    const cancel = (): void => process.tell({ cancel: group!.group });
    job?.signal.addEventListener('abort', cancel);
    try {
      const header = { ...request, ...group, call: name, sqlSettings: this.changedSqlSettings() };
      const reply = await process.request<Reply & { parallelism: number }>(header, blobs);
      job?.signal.throwIfAborted();
      if (reply.header.error) throw toError(reply.header.error);
      this.parallelism = Math.max(this.parallelism, reply.header.parallelism);
      return reply;
    } finally {
      job?.signal.removeEventListener('abort', cancel);
    }
  }

  /** For tidying up, where nobody waits and a Spark that has gone has nothing left to tidy. */
  callAndForget(name: string, request: object): void {
    if (this.process && !this.stopped) this.call(name, request).catch(() => {});
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.process?.stop();
  }

  private changedSqlSettings(): Record<string, string | null> {
    const changed = [...this.settings.values].filter(
      ([key, value]) => key.startsWith('spark.sql.') && this.applied.get(key) !== value,
    );
    for (const [key, value] of changed) this.applied.set(key, value);
    const removed = [...this.applied.keys()].filter(
      (key) => !this.settings.values.has(key) && this.applied.delete(key),
    );
    const defaults: Record<string, string> = DEFAULTS;
    return Object.fromEntries([...changed, ...removed.map((key) => [key, defaults[key] ?? null])]);
  }

  private async start(): Promise<BridgeProcess> {
    const { settings, scratch } = this;
    const { python, env } = await prepareLaunch(settings);
    if (this.stopped) throw new Error('The session was stopped while Apache Spark was starting.');
    const timeoutSeconds = settings.count('flintlab.spark.timeoutSeconds') ?? 120;
    const showsLog = settings.values.get('flintlab.spark.showLog') === 'true';
    const process = (this.process = new BridgeProcess(
      python,
      env,
      (event) => this.progress.hear(event),
      showsLog,
    ));
    this.changedSqlSettings();
    const started = process.request({
      settings: Object.fromEntries([...settings.values].filter(([key]) => key.startsWith('spark.'))),
      defaults: {
        ...DEFAULTS,
        'spark.sql.warehouse.dir': scratch.newPath('warehouse'),
        ...(isOnThisMachine(settings) && { 'spark.driver.host': '127.0.0.1' }),
      },
      bridgeZip: scratch.newPath('bridge.zip'),
      timeoutSeconds,
    });
    // Fetching spark.jars.packages and queueing for YARN count against this too, so it is never very short.
    const waitSeconds = Math.max(120, timeoutSeconds);
    const reply = await Promise.race([started, sleep(waitSeconds * 1000, undefined, { ref: false })]);
    if (reply && !reply.header.error) return process;
    const cause = reply
      ? toError(reply.header.error!).message
      : `No answer in ${waitSeconds} s (flintlab.spark.timeoutSeconds).`;
    const { lastWords } = process;
    await process.stop();
    if (reply?.header.error?.kind === 'VersionMismatchError') throw new Error(cause);
    throw new Error(
      `Apache Spark did not start with the master ${settings.master}. Check the master and the settings. ${cause}\n${lastWords}`,
    );
  }
}

function toError({ kind, message }: NonNullable<Incoming['error']>): Error {
  const wrapped = /<flintlab-failure>([\w+/=]+)</.exec(message)?.[1];
  if (wrapped) {
    const { failure, partition, stage } = JSON.parse(Buffer.from(wrapped, 'base64').toString());
    return new TaskError(failure, partition, stage);
  }
  const words = message.split(
    /\n(?:Driver stacktrace|JVM stacktrace|== SQL ==|'?(?:Project|WithCTE|Aggregate) )/,
  )[0];
  const lines = words.split('\n').filter((line) => !/^\s+(at |\.\.\. \d)/.test(line));
  const hint = /PYTHON_VERSION_MISMATCH|Cannot run program/.test(message)
    ? "\nExecutors need the same Python version as the driver. Name theirs in spark.pyspark.python, or the driver's in FLINTLAB_PYTHON."
    : /InvalidClassException/.test(message)
      ? `\nThe driver is Spark ${driverVersion()}, and the cluster runs another version. Set SPARK_HOME to a Spark of the cluster's version.`
      : '';
  return new SparkError(lines.join('\n').trim().slice(0, 3000) + hint, kind);
}
