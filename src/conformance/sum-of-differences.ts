import { indexNet } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import type { MoveCosts } from './alignment.js';
import { costsOf } from './move-costs.js';
import { firesEachOnce } from './net-order.js';

/**
 * A lower bound on the cost of aligning a trace with a partial model: over all activities, the difference
 * between the count in the trace and the count among the visible transitions, priced as log or model
 * moves. It holds only where every transition fires exactly once, so for any other net it is 0.
 */
export function sumOfDifferences(trace: string[], model: PetriNet, costs: MoveCosts = {}): number {
  if (!firesEachOnce(indexNet(model))) return 0;
  const surplus = new Map<string, number>();
  for (const activity of trace) surplus.set(activity, (surplus.get(activity) ?? 0) + 1);
  for (const { label } of model.transitions) {
    if (typeof label === 'string') surplus.set(label, (surplus.get(label) ?? 0) - 1);
  }
  const activities = [...surplus.keys()];
  const logCosts = costsOf(costs.logMoveCost, activities, 'logMoveCost');
  const modelCosts = costsOf(costs.modelMoveCost, activities, 'modelMoveCost');
  return [...surplus.values()].reduce(
    (sum, count, i) => sum + (count > 0 ? count * logCosts[i] : -count * modelCosts[i]),
    0,
  );
}
