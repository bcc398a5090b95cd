/**
 * Breaks synchronous code, which only SIGINT can do, and only inside a script that Node watches. Just outside
 * such a script the signal would end the process, so the two threads agree on the moment through shared memory.
 */
import { Script } from 'node:vm';

const [outside, inside, breaking] = [0, 1, 2];

/** The main thread's state, to be handed to the thread that calls `breakIn`. */
export const breakState = new Int32Array(new SharedArrayBuffer(4));

const entry = Symbol.for('flintlab.breakable');
const script = new Script(`globalThis[Symbol.for('${entry.description}')]()`, { filename: import.meta.url });

/** Runs `work`, and gives `undefined` if it was broken off. */
export function breakably<T>(work: () => T): { result: T } | undefined {
  Reflect.set(globalThis, entry, () => {
    Atomics.store(breakState, 0, inside);
    try {
      return { result: work() };
    } finally {
      // If the signal is on its way, it must find us here.
      while (Atomics.compareExchange(breakState, 0, inside, outside) === breaking);
    }
  });
  try {
    return script.runInThisContext({ breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  } finally {
    Atomics.store(breakState, 0, outside);
  }
}

/** From another thread: breaks off what `breakably` is running, if anything. */
export function breakIn(state: Int32Array): void {
  // On Windows, a process that signals itself ends.
  if (process.platform === 'win32') return;
  if (Atomics.compareExchange(state, 0, inside, breaking) === inside) process.kill(process.pid, 'SIGINT');
}
