import { indexNet, requireMarkings } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import type { AlignOptions, LowerBound } from './alignment.js';
import { costsOf } from './move-costs.js';
import { sumOfDifferences } from './sum-of-differences.js';

const DEFAULT_MEMORY_MB = 512;

/** Everything about one call of `align` but the traces, checked, in a form that travels to the workers. */
export interface Problem {
  nets: PetriNet[];
  /** Whether the nets were given as a list of partial models. */
  decomposed: boolean;
  upperBound: boolean;
  /** The log's activities in the log's order, then those that only the nets have. */
  activities: string[];
  logCosts: number[];
  modelCosts: number[];
  estimate: boolean;
  lowerBound: LowerBound | 'sumOfDifferences' | null;
  allowUnbounded: boolean;
  /** Milliseconds since the epoch. */
  deadline: number;
  traceTimeoutMs: number;
  bytes: number;
  maxStates: number;
}

/** `logActivities` is asked for last, so that a wrong argument is reported before a large log is read. */
export function checkProblem(
  model: PetriNet | readonly PetriNet[],
  options: AlignOptions,
): (logActivities: readonly string[]) => Problem {
  const decomposed = Array.isArray(model);
  const given: readonly (PetriNet & { upperBound?: boolean })[] = decomposed ? model : [model as PetriNet];
  if (given.length === 0) throw new Error('The list of partial models is empty. Pass at least one net.');
  const nets = given.map((net, index) => {
    requireMarkings(indexNet(net), decomposed ? `Alignment with partial model ${index}` : 'Alignment');
    return bareNet(net);
  });
  const { algorithm = 'astar', lowerBound = sumOfDifferences } = options;
  if (algorithm !== 'astar' && algorithm !== 'dijkstra')
    throw new Error(`There is no search algorithm "${algorithm}". Choose 'astar' or 'dijkstra'.`);
  if (lowerBound !== null && typeof lowerBound !== 'function')
    throw new Error('lowerBound must be a function (trace, model, costs) => number, or null for none.');
  for (const name of ['logSlices', 'modelSlices'] as const) {
    const slices = options[name] ?? 1;
    if (!Number.isInteger(slices) || slices < 1)
      throw new Error(`${name} is ${slices}. Use a whole number, 1 or more.`);
  }
  const settings = {
    nets,
    decomposed,
    upperBound: decomposed && given.some((net) => net.upperBound === true),
    estimate: algorithm === 'astar',
    lowerBound: !decomposed
      ? null
      : lowerBound === sumOfDifferences
        ? ('sumOfDifferences' as const)
        : lowerBound,
    allowUnbounded: options.allowUnbounded === true,
    deadline: Date.now() + limit(options, 'timeoutMs'),
    traceTimeoutMs: limit(options, 'traceTimeoutMs'),
    bytes: limit(options, 'memoryLimitMb', DEFAULT_MEMORY_MB) * 2 ** 20,
    maxStates: limit(options, 'maxStates'),
  };
  return (logActivities) => {
    const all = new Set(logActivities);
    for (const net of nets) for (const { label } of net.transitions) if (label !== null) all.add(label);
    const activities = [...all];
    return {
      ...settings,
      activities,
      logCosts: costsOf(options.logMoveCost, activities, 'logMoveCost'),
      modelCosts: costsOf(options.modelMoveCost, activities, 'modelMoveCost'),
    };
  };
}

/** A copy with only what defines the net, safe from later edits and from extras that cannot travel. */
export function bareNet(net: PetriNet): PetriNet {
  return {
    places: net.places.map(({ id }) => ({ id })),
    transitions: net.transitions.map(({ id, label }) => ({ id, label: label ?? null })),
    arcs: net.arcs.map(({ source, target, weight }) => ({ source, target, weight })),
    initialMarking: { ...net.initialMarking },
    finalMarking: net.finalMarking ? { ...net.finalMarking } : null,
  };
}

function limit(
  options: AlignOptions,
  name: 'timeoutMs' | 'traceTimeoutMs' | 'memoryLimitMb' | 'maxStates',
  fallback = Infinity,
): number {
  const value = options[name] ?? fallback;
  if (typeof value === 'number' && value >= 0) return value;
  throw new Error(`${name} is ${String(value)}. Use a number, 0 or more, or leave it out.`);
}
