import { markDriverOnly } from './engine/closures/packed.js';
import { SparkContext } from './engine/context.js';
import { observeJobs } from './engine/jobs.js';
import { LocalBackend } from './engine/local/local-backend.js';
import { progressBar } from './engine/progress-bar.js';
import { ScratchFolder } from './engine/scratch-folder.js';
import { checkMaster, Settings } from './engine/settings.js';
import type { ConfigValue } from './engine/settings.js';

/** The sessions that have not been stopped; the active one is last. */
const sessions = new Set<SparkSession>();

/** The way in to RDDs, DataFrames and SQL. It starts nothing until the first job. */
export class SparkSession {
  readonly sparkContext: SparkContext;
  private readonly scratch: ScratchFolder;
  private readonly stopProgressBar?: () => void;
  private stopping?: Promise<void>;

  /** @internal */
  constructor(settings: Settings) {
    this.scratch = new ScratchFolder(settings.values.get('spark.local.dir'));
    this.sparkContext = new SparkContext(settings, new LocalBackend(settings, this.scratch), this.scratch);
    if (process.stderr.isTTY && settings.values.get('spark.ui.showConsoleProgress') !== 'false') {
      const draw = progressBar(process.stderr);
      this.stopProgressBar = observeJobs(
        (job, cancel) => this.sparkContext.jobs.includes(job) && draw(job, cancel),
      );
    }
  }

  static builder(): SessionBuilder {
    return new SessionBuilder();
  }

  /** The session that `getOrCreate` gave last, among those not stopped. */
  static getActiveSession(): SparkSession | undefined {
    return [...sessions].at(-1);
  }

  /** The configuration, under Spark's keys. */
  get conf(): { get(key: string): string | undefined; set(key: string, value: ConfigValue): void } {
    const { values } = this.sparkContext.settings;
    return {
      get: (key) => values.get(key),
      set(key, value) {
        if (key === 'spark.master')
          throw new Error('Use SparkSession.builder().master(…) to change the master.');
        values.set(key, String(value));
      },
    };
  }

  /** Cancels running jobs, ends the workers and removes all temporary files. */
  stop(): Promise<void> {
    sessions.delete(this);
    return (this.stopping ??= this.sparkContext.shutDown().finally(() => {
      this.stopProgressBar?.();
      this.scratch.remove();
    }));
  }
}

markDriverOnly(
  SparkSession,
  'A task cannot start jobs: use `spark` outside the function, and pass in the results.',
);

export class SessionBuilder {
  private readonly values = new Map<string, string>();

  appName(name: string): this {
    return this.config('spark.app.name', name);
  }

  /** `local`, `local[4]` and `local[*]` run on worker threads; any other master runs on Apache Spark. */
  master(master: string): this {
    return this.config('spark.master', master);
  }

  config(key: string, value: ConfigValue): this;
  config(values: Record<string, ConfigValue>): this;
  config(key: string | Record<string, ConfigValue>, value?: ConfigValue): this {
    const entries = typeof key === 'string' ? [[key, value] as const] : Object.entries(key);
    for (const [name, setting] of entries) this.values.set(name, String(setting));
    return this;
  }

  /**
   * The running session with this master, or a new one; it becomes the active session.
   * The master defaults to the active session's, then to `FLINTLAB_MASTER`, then to `local[*]`.
   */
  getOrCreate(): SparkSession {
    const master =
      this.values.get('spark.master') ??
      SparkSession.getActiveSession()?.sparkContext.master ??
      (process.env.FLINTLAB_MASTER || 'local[*]');
    checkMaster(master);
    const session =
      [...sessions].find((running) => running.sparkContext.master === master) ??
      new SparkSession(
        new Settings(new Map([['spark.app.name', 'flintlab'], ...this.values, ['spark.master', master]])),
      );
    for (const [key, value] of this.values) session.sparkContext.settings.values.set(key, value);
    sessions.delete(session);
    sessions.add(session);
    return session;
  }
}

/** Stops every session, as the kernel does when it shuts down. */
export async function stopAllSessions(): Promise<void> {
  await Promise.all([...sessions].map((session) => session.stop()));
}
