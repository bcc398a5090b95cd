import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { CancelledError, withSignal } from '../src/engine/cancellation.js';
import { SparkSession } from '../src/session.js';
import { cellContext, type CellContext } from './cell-context.js';
import { Interrupted, Runner, unlessInterrupted } from './cells/runner.js';
import { createDisplay, showResult } from './display/display.js';
import type { Comms } from './protocol/comms.js';
import { Output } from './protocol/output.js';
import type { Server } from './protocol/server.js';
import type { Message } from './protocol/wire.js';

interface ExecuteRequest {
  code: string;
  silent?: boolean;
  store_history?: boolean;
  stop_on_error?: boolean;
}

/** How long the rest of a "run all" gets to arrive, so that it is aborted after an error. */
const abortWindowMs = 50;

/** Answers execute requests: runs the cell, and sends its value or its error. */
export class Executor {
  readonly runner: Runner;
  private count = 0;
  private hiddenCount = 0;
  private latest?: CellContext;
  private running?: { context: CellContext; unhandled: unknown[] };
  private readonly interruptible = new Set<AbortController>();
  /** For each cell, what to abort when its output goes. */
  private readonly outputs = new Map<unknown, AbortController>();

  constructor(
    private readonly server: Server,
    private readonly comms: Comms,
  ) {
    const spark = () => SparkSession.getActiveSession() ?? SparkSession.builder().getOrCreate();
    const display = createDisplay(() => this.context!);
    this.runner = new Runner(process.cwd(), {
      spark,
      sc: () => spark().sparkContext,
      display: () => display,
    });
  }

  /** The cell that started the work which is running now; failing that, the latest cell. */
  get context(): CellContext | undefined {
    return cellContext.getStore() ?? this.latest;
  }

  interrupt(): void {
    for (const controller of this.interruptible) controller.abort();
  }

  /** A promise that nothing awaits fails its cell, if that still runs. */
  onUnhandledRejection(error: unknown): void {
    // The user asked for that, by an interrupt or a cancel button.
    if (error instanceof CancelledError) return;
    if (this.running && this.running.context === cellContext.getStore()) this.running.unhandled.push(error);
    else this.report(error);
  }

  report(error: unknown): void {
    console.error(this.runner.tracebacks.describe(error).traceback.join('\n'));
  }

  async execute(message: Message<ExecuteRequest>): Promise<object> {
    const { code, silent, store_history = true, stop_on_error = true } = message.content;
    const counted = store_history && !silent;
    const execution_count = counted ? ++this.count : this.count;
    const name = counted ? `In[${this.count}]` : `In[${this.count}.${++this.hiddenCount}]`;
    const context = this.createContext(message);
    const unhandled: unknown[] = [];
    this.running = { context, unhandled };
    this.latest = context;
    context.output.send('execute_input', { code, execution_count });

    let failure;
    try {
      await cellContext.run(context, () =>
        this.withInterrupt(async (signal) => {
          const value = await this.runner.run(name, code, signal);
          if (!silent) await unlessInterrupted(showResult(value, context, execution_count), signal);
          await unlessInterrupted(context.output.settled(), signal);
          await nextTurn();
          if (unhandled.length > 0) throw unhandled.shift();
        }),
      );
    } catch (error) {
      failure = this.runner.tracebacks.describe(error, { name, source: code });
      // Lets the jobs that were just cancelled say so, and a "run all" arrive.
      await sleep(abortWindowMs);
      if (stop_on_error && !silent) this.server.queued.clear();
    }
    this.running = undefined;
    context.output.abandon();
    for (const finish of context.beforeEnd) finish();
    context.beforeEnd.clear();
    for (const error of unhandled) context.report(error);
    context.output.flush();
    if (failure) context.output.send('error', failure);
    return {
      status: failure ? 'error' : 'ok',
      execution_count,
      user_expressions: {},
      payload: [],
      ...failure,
    };
  }

  private async withInterrupt<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    this.interruptible.add(controller);
    try {
      return await withSignal(controller.signal, () => work(controller.signal));
    } catch (error) {
      // A signal that broke synchronous code never reached the process's handler.
      if (error instanceof Interrupted) this.interrupt();
      throw error;
    } finally {
      this.interruptible.delete(controller);
    }
  }

  private createContext(message: Message<ExecuteRequest>): CellContext {
    // JupyterLab names the cell. For other clients, the same code counts as the same cell.
    const { cellId = message.content.code, deletedCells } = message.metadata;
    for (const id of [cellId, ...(Array.isArray(deletedCells) ? deletedCells : [])]) {
      this.outputs.get(id)?.abort();
      this.outputs.delete(id);
    }
    const replaced = new AbortController();
    setMaxListeners(0, replaced.signal);
    this.outputs.set(cellId, replaced);
    const onCleared = new Set<() => void>();
    const cleared = () => {
      for (const listener of onCleared) listener();
      onCleared.clear();
    };
    replaced.signal.addEventListener('abort', cleared);
    const context: CellContext = {
      output: new Output(message.content.silent ? () => {} : this.server.publisher(message)),
      comms: this.comms,
      replaced: replaced.signal,
      onCleared,
      clear() {
        context.output.send('clear_output', { wait: true });
        cleared();
      },
      beforeEnd: new Set(),
      report: (error) => cellContext.run(context, () => this.report(error)),
      interruptibly: (work) => cellContext.run({ ...context, quiet: true }, () => this.withInterrupt(work)),
    };
    return context;
  }
}
