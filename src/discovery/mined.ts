import type { EventLog } from '../log/event-log.js';

/** How a model was made, so that its view can mine again with other thresholds. */
export interface Mining {
  miner: 'inductive' | 'heuristics';
  log: EventLog;
  options: object;
}

/** Kept beside the models: a closure may take a model to the workers, where a log cannot go. */
const minings = new WeakMap<object, Mining>();

export function withMining<Model extends object>(
  model: Model,
  miner: Mining['miner'],
  log: EventLog,
  options: object,
): Model {
  minings.set(model, { miner, log, options: { ...options } });
  return model;
}

export function miningOf(model: object): Mining | undefined {
  return minings.get(model);
}
