import { pack } from './closures/pack.js';
import type { Parcel } from './closures/pack.js';
import { unpack } from './closures/unpack.js';
import { taskContext } from './task-context.js';

/** Kept apart from the instance, so that a closure carries only the id. */
const onDriver = new WeakMap<object, { value: unknown; parcel: Parcel } | 'destroyed'>();
/** On a worker: the most recently used values, oldest first. */
const received = new Map<number, unknown>();
const KEPT_ON_A_WORKER = 16;
let lastId = 0;

/** A read-only value that each worker receives and decodes once, not once per task. */
export class Broadcast<T> {
  readonly id: number = ++lastId;

  /** @internal */
  constructor(value: T) {
    onDriver.set(this, { value, parcel: pack(value, 'The broadcast value') });
  }

  get value(): T {
    if (onDriver.has(this)) return contentOf(this).value as T;
    const value = received.has(this.id) ? received.get(this.id) : unpack(taskContext().broadcast(this.id));
    received.delete(this.id);
    received.set(this.id, value);
    if (received.size > KEPT_ON_A_WORKER) received.delete(received.keys().next().value!);
    return value as T;
  }

  /** Workers drop their copies by themselves and fetch them again on demand, so this has nothing to do. */
  unpersist(): void {}

  /** Frees the value. No later job can use it. */
  destroy(): void {
    onDriver.set(this, 'destroyed');
  }
}

/** @internal */
export function contentOf(broadcast: Broadcast<unknown>): { value: unknown; parcel: Parcel } {
  const content = onDriver.get(broadcast)!;
  if (content === 'destroyed') {
    throw new Error(`Broadcast ${broadcast.id} was destroyed. Make a new one with sc.broadcast(value).`);
  }
  return content;
}
