// A user's class has one id on every thread, so that its instances come home as instances of it.
import { randomUUID } from 'node:crypto';
import type { AnyFunction } from './packed.js';

const ids = new WeakMap<AnyFunction, string>();
const classes = new Map<string, WeakRef<AnyFunction>>();
const forget = new FinalizationRegistry<string>((id) => classById(id) ?? classes.delete(id));

function register(type: AnyFunction, id: string): string {
  ids.set(type, id);
  classes.set(id, new WeakRef(type));
  forget.register(type, id);
  return id;
}

export function classId(type: AnyFunction): string {
  return ids.get(type) ?? register(type, randomUUID());
}

export function classById(id: string): AnyFunction | undefined {
  return classes.get(id)?.deref();
}

/** Each task gets a fresh copy of a class; `instanceof` holds across the copies. */
export function registerCopy(type: AnyFunction, id: string): void {
  register(type, id);
  if (Object.hasOwn(type, Symbol.hasInstance)) return;
  Object.defineProperty(type, Symbol.hasInstance, { value: isInstanceOfAnyCopy });
}

function isInstanceOfAnyCopy(this: AnyFunction, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const id = ids.get(this);
  for (let level = Object.getPrototypeOf(value); level; level = Object.getPrototypeOf(level)) {
    if (level === this.prototype || (id && ids.get(level.constructor) === id)) return true;
  }
  return false;
}
