import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInThisContext, Script } from 'node:vm';
import { Checker } from './checker.js';
import { steps } from './for-await.js';
import { bindImports, Modules } from './modules.js';
import { Tracebacks, type CellSource } from './tracebacks.js';
import { translate } from './translate.js';

/** A position in the cell, and what the cell awaits there. */
type Awaiting = [position: number, value: unknown];
type CellBody = Generator<Awaiting, Awaiting | undefined>;

export class Interrupted extends Error {
  override name = 'Interrupted';

  constructor() {
    super('The cell was interrupted. Its variables so far are kept.');
  }
}

/**
 * A signal can break a synchronous loop only inside a watched script. Node swaps signal handlers around
 * each such script, and a signal in that instant would end the process, so only a cell's first stretches
 * between awaits are watched.
 */
const watchedStretches = 32;
const watched = new Script('globalThis[Symbol.for("flintlab.stretch")]()', { filename: import.meta.url });

/** Runs cells one after another over one set of variables. */
export class Runner {
  readonly checker: Checker;
  readonly tracebacks = new Tracebacks();
  private readonly variables: Record<string, unknown> = {};
  private readonly modules = new Modules();

  /** Each of `globals` is computed at every use, until a cell declares that name itself. */
  constructor(
    private readonly folder: string,
    globals: Record<string, () => unknown>,
  ) {
    this.checker = new Checker(folder);
    for (const [name, get] of Object.entries(globals)) {
      const set = (value: unknown) => Object.defineProperty(this.variables, name, { value, writable: true });
      Object.defineProperty(this.variables, name, { get, set, configurable: true, enumerable: true });
    }
  }

  /** Gives the cell's last value, awaited. */
  async run(name: string, source: string, signal: AbortSignal): Promise<unknown> {
    const checked = this.checker.check(source);
    this.modules.update(checked.files);
    const cell = { name, source, ...translate(source, new Set(Object.keys(this.variables))) };
    const filename = join(this.folder, name);
    this.tracebacks.add(filename, cell);
    const require = this.modules.requireFrom(this.folder);
    const helpers = {
      steps,
      import: (module: string, names: [string, string][]) =>
        bindImports(this.variables, require(module), names),
    };
    const before = this.values();
    try {
      const body = runInThisContext(cell.code, { filename, displayErrors: false });
      const value = await this.drive(cell, body(this.variables, require, helpers), signal);
      this.checker.declarations = checked.declarations;
      return value;
    } catch (error) {
      const changed = [...this.values()].filter(([key, now]) => !before.has(key) || before.get(key) !== now);
      this.checker.keepStart(source, new Set(changed.map(([key]) => key)));
      throw error;
    }
  }

  private values(): Map<string, unknown> {
    const properties = Object.entries(Object.getOwnPropertyDescriptors(this.variables));
    return new Map(properties.map(([name, { value }]) => [name, value]));
  }

  private async drive(cell: CellSource, body: CellBody, signal: AbortSignal): Promise<unknown> {
    let resume = () => body.next();
    let turnStartedAt = performance.now();
    for (let stretch = 0; ; stretch++) {
      const { done, value: awaiting } = stretch < watchedStretches ? watch(resume) : resume();
      if (!awaiting) return undefined;
      try {
        // A loop of promises that are already settled must not keep signals and messages out.
        if (performance.now() - turnStartedAt > 50) {
          Promise.resolve(awaiting[1]).catch(() => {});
          await nextTurn();
          turnStartedAt = performance.now();
        }
        const value = await unlessInterrupted(awaiting[1], signal);
        if (done) return value;
        resume = () => body.next(value);
      } catch (error) {
        this.tracebacks.noteAwait(error, cell, cell.awaitOrigin(awaiting[0]));
        // No `catch` in the cell can swallow an interrupt, but its `finally` blocks run.
        if (signal.aborted) body.return(undefined);
        if (done || signal.aborted) throw error;
        resume = () => body.throw(error);
      }
    }
  }
}

function watch<T>(stretch: () => T): T {
  Reflect.set(globalThis, Symbol.for('flintlab.stretch'), stretch);
  try {
    return watched.runInThisContext({ breakOnSigint: true, displayErrors: false });
  } catch (error) {
    const broken = (error as NodeJS.ErrnoException)?.code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED';
    throw broken ? new Interrupted() : error;
  }
}

export function unlessInterrupted<T>(work: T, signal: AbortSignal): Promise<Awaited<T>> {
  return new Promise((resolve, reject) => {
    const stop = () => reject(new Interrupted());
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', stop));
  });
}
