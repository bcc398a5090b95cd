// One Wasm memory per thread is lent out again and again, because the garbage collector does not see how
// large a shared memory is, and would let many of them pile up.
import { Session } from 'node:inspector';

const PAGE = 2 ** 16;
/** Addresses are 32 bits wide. The last page stays free, so that the end of an array is an address too. */
export const MAX_WASM_BYTES = 2 ** 32 - PAGE;
const IDLE_MS = 3000;
const WORTH_COLLECTING = 32 * 2 ** 20;

let spare: WebAssembly.Memory | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let largestSeen = 0;

/** A shared memory of at least this size, with whatever its last user left in it. */
export function borrowMemory(bytes: number): WebAssembly.Memory {
  const memory = spare ?? new WebAssembly.Memory({ initial: 1, maximum: 2 ** 16, shared: true });
  clearTimeout(idleTimer);
  idleTimer = spare = undefined;
  if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE));
  return memory;
}

/** Only for a memory that no task can still be writing to. */
export function giveBack(memory: WebAssembly.Memory): void {
  spare = memory;
  freeWhenIdle(memory);
}

export function spareBytes(): number {
  return spare?.buffer.byteLength ?? 0;
}

/** A shared memory returns to the system once every thread that has seen it has collected its garbage. */
export function freeWhenIdle(memory: WebAssembly.Memory): void {
  largestSeen = Math.max(largestSeen, memory.buffer.byteLength);
  idleTimer = idleTimer?.refresh() ?? setTimeout(free, IDLE_MS).unref();
}

function free(): void {
  idleTimer = spare = undefined;
  if (largestSeen < WORTH_COLLECTING) return;
  largestSeen = 0;
  const session = new Session();
  session.connect();
  session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()));
}
