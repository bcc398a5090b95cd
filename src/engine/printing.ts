import { inspect } from 'node:util';

/** Makes `console.log` and a cell's last value show one line for a class's instances, not their workings. */
export function printAs<T extends object>(type: { prototype: T }, describe: (value: T) => string): void {
  Object.defineProperty(type.prototype, inspect.custom, {
    value(this: T): string {
      return describe(this);
    },
  });
}
