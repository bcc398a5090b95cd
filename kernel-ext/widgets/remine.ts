import { miningOf } from '../../src/discovery/mined.js';
import { thresholdNames, type Thresholds } from '../../widgets/views/parts/thresholds.js';

type Options = Partial<Record<keyof Thresholds, number>>;

/** The thresholds that a model was mined with. */
export function thresholdsOf(model: object): Thresholds {
  const miner = miningOf(model)?.miner;
  const options: Options = miningOf(model)?.options ?? {};
  return {
    noise: miner === 'inductive' ? (options.noise ?? 0) : null,
    dependencyThreshold: miner === 'heuristics' ? (options.dependencyThreshold ?? 0.9) : null,
    bindingThreshold: miner === 'heuristics' ? (options.bindingThreshold ?? 0) : null,
  };
}

export function checkThresholds(model: object, selection: Thresholds): void {
  const own = thresholdsOf(model);
  for (const name of thresholdNames) {
    const value = selection[name];
    if (own[name] === null && value !== null) {
      const miner = name === 'noise' ? 'Inductive' : 'Heuristics';
      throw new Error(`Only what the ${miner} Miner gave can be mined again with another ${name}.`);
    }
    if (own[name] !== null && !(value !== null && value >= 0 && value <= 1))
      throw new RangeError(`${name} must be from 0 to 1, not ${JSON.stringify(value)}.`);
  }
}

/** The miner's options for a selection, or undefined if they are those that `model` was mined with. */
export function changedOptions(model: object, selection: Thresholds): Options | undefined {
  const own = thresholdsOf(model);
  const changed = thresholdNames.filter((name) => selection[name] !== own[name]);
  if (changed.length === 0) return undefined;
  return {
    ...miningOf(model)!.options,
    ...Object.fromEntries(changed.map((name) => [name, selection[name]])),
  };
}
