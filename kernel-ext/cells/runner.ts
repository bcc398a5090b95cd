import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { breakably } from './breakable.js';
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

/** Making a stretch between two awaits breakable starts a thread, so a long loop of awaits does without. */
const breakableStretches = 256;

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
    // An interrupt that came during the check is heard only after a full turn of the event loop.
    await unlessInterrupted(
      nextTurn().then(() => nextTurn()),
      signal,
    );
    this.modules.update(checked.files);
    const cell = { name, source, ...translate(source, new Set(Object.keys(this.variables))) };
    const filename = join(this.folder, name);
    this.tracebacks.add(filename, cell);
    const require = this.modules.requireFrom(this.folder);
    const helpers = {
      steps,
      meta: { url: pathToFileURL(filename).href, dirname: this.folder },
      import: (module: string, names: [string, string][]) =>
        bindImports(this.variables, require(module), names),
    };
    const before = this.values();
    try {
      const body = runInThisContext(cell.code, { filename, displayErrors: false });
      const value = await this.drive(cell, body(this.variables, require, helpers, this.folder), signal);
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
      const ran = stretch < breakableStretches ? breakably(resume) : { result: resume() };
      if (!ran) throw new Interrupted();
      const { done, value: awaiting } = ran.result;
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
