import { AsyncLocalStorage } from 'node:async_hooks';

const ambient = new AsyncLocalStorage<AbortSignal>();

/** Runs `work` so that `signal` stops every job and query that it starts, however deep. */
export function withSignal<T>(signal: AbortSignal, work: () => T): T {
  return ambient.run(currentSignal(signal) ?? signal, work);
}

/** The signal of the surrounding `withSignal`, joined with `own` if there is one. */
export function currentSignal(own?: AbortSignal): AbortSignal | undefined {
  const outer = ambient.getStore();
  return outer && own ? AbortSignal.any([outer, own]) : (outer ?? own);
}

/** What an interrupted job or query rejects with. */
export class CancelledError extends Error {
  override name = 'AbortError';

  constructor(message = 'The job was cancelled.', options?: ErrorOptions) {
    super(message, options);
  }
}

export function throwIfCancelled(signal = currentSignal()): void {
  if (signal?.aborted) throw new CancelledError(undefined, { cause: signal.reason });
}
