import type { MoveCost } from './alignment.js';

/** The cost of each of `activities` under the option called `name`. */
export function costsOf(cost: MoveCost | undefined, activities: readonly string[], name: string): number[] {
  const lookUp = (activity: string): unknown => {
    if (typeof cost === 'function') return cost(activity);
    if (typeof cost !== 'object' || cost === null) return cost;
    if (isMap(cost)) return cost.get(activity);
    return Object.hasOwn(cost, activity) ? cost[activity] : undefined;
  };
  return activities.map((activity) => {
    const value = lookUp(activity) ?? 1;
    if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
    const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new Error(`${name} is ${shown} for "${activity}". A cost must be a finite number, 0 or more.`);
  });
}

function isMap(cost: object): cost is Map<string, number> {
  return Object.prototype.toString.call(cost) === '[object Map]';
}
