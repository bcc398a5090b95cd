import { inspect } from 'node:util';

/** Makes `console.log` and a cell's last value show one line for a class's instances, not their workings. */
export function printAs<T extends object>(type: { prototype: T }, describe: (value: T) => string): void {
  Object.defineProperty(type.prototype, inspect.custom, {
    value(this: T): string {
      return describe(this);
    },
  });
}

/** Adds properties that printing, copying and comparing leave out, such as the log that a result came from. */
export function withHidden<T extends object, Extra extends object>(value: T, extra: Extra): T & Extra {
  for (const [key, member] of Object.entries(extra))
    Object.defineProperty(value, key, { value: member, enumerable: false });
  return value as T & Extra;
}
