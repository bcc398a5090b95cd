import type { Control } from './controls.js';

/** The options of the miner that made a model. Changing one mines again. Those of other miners are null. */
export interface Thresholds {
  /** The Inductive Miner's. */
  noise: number | null;
  /** The Heuristics Miner's. */
  dependencyThreshold: number | null;
  bindingThreshold: number | null;
}

const labels = {
  noise: 'Noise',
  dependencyThreshold: 'Dependency',
  bindingThreshold: 'Bindings',
};

export const thresholdNames = Object.keys(labels) as (keyof Thresholds)[];

/** `reset` is the part of the selection that another model makes meaningless. */
export function thresholdSliders<Selection extends Thresholds>(
  selection: Selection,
  select: (change: Partial<Selection>) => void,
  reset: Partial<Selection> = {},
): Control[] {
  return thresholdNames.flatMap((name): Control[] => {
    const value = selection[name];
    if (typeof value !== 'number') return [];
    const hundredths = Math.round(value * 100);
    return [
      {
        label: labels[name],
        needsKernel: true,
        min: 0,
        max: 100,
        value: hundredths,
        describe: (at) => String(at === hundredths ? value : at / 100),
        slide: (at) => select({ ...reset, [name]: at / 100 }),
      },
    ];
  });
}
