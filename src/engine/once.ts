import { CancelledError } from './cancellation.js';

/** Runs `make` once. A failure is not remembered, so a mended file or an interrupted read can be tried again. */
export function once<T, Args extends unknown[]>(
  make: (...args: Args) => Promise<T>,
): (...args: Args) => Promise<T> {
  let made: Promise<T> | undefined;
  return async function get(...args: Args): Promise<T> {
    const isOurs = !made;
    const attempt = (made ??= make(...args));
    try {
      return await attempt;
    } catch (error) {
      if (made === attempt) made = undefined;
      // Someone else's interrupt must not end this caller's job.
      if (error instanceof CancelledError && !isOurs) return get(...args);
      throw error;
    }
  };
}
