import { hadi, readGraph } from 'flintlab';
import { expect } from 'vitest';
import { dataPath, expected } from '../support/shared-data.js';
import { median } from './graphs.js';

/** These take seconds for each seed. */
export const LARGE = ['com-dblp.json', 'road-luxembourg-osm.json'];

export async function readReference(spark, file) {
  const reference = expected(`graphs/${file}`);
  return {
    reference,
    graph: await readGraph(spark, dataPath('graphs', reference.file), { directed: reference.directed }),
  };
}

export async function expectAccuracy({ graph, reference }, counter, registers, seeds) {
  const estimates = [];
  for (let seed = 0; seed < seeds; seed++) {
    const { diameter, effectiveDiameter } = await hadi(graph, { counter, registers, seed });
    expect(diameter).toBeLessThanOrEqual(reference.diameter);
    estimates.push(effectiveDiameter);
  }
  const errors = estimates.map((estimate) => Math.abs(estimate / reference.effectiveDiameter - 1));
  expect(median(errors)).toBeLessThan(registers === 1024 ? 0.03 : 0.12);
}
