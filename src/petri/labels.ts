import type { IndexedNet } from './indexed-net.js';

export const SILENT = -1;

/** A net's distinct labels, numbered in order of appearance. */
export interface Labels {
  activities: string[];
  /** By transition: its label's number, or SILENT. */
  labelOf: Int32Array;
  /** By label. */
  transitionsOf: number[][];
}

export function numberLabels({ labels }: IndexedNet): Labels {
  const activities = [...new Set(labels)].filter((label) => label !== null);
  const numbers = new Map<string | null, number>(activities.map((activity, label) => [activity, label]));
  const labelOf = Int32Array.from(labels, (label) => numbers.get(label) ?? SILENT);
  const transitionsOf = activities.map((): number[] => []);
  labelOf.forEach((label, transition) => transitionsOf[label]?.push(transition));
  return { activities, labelOf, transitionsOf };
}
