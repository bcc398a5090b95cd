import { type IndexedNet, indexNet, requireMarkings } from '../../petri/indexed-net.js';
import type { PetriNet } from '../../petri/petri-net.js';

export const SILENT = -1;

/** A net with both markings, whose distinct labels are numbered too. */
export interface LabelledNet extends IndexedNet {
  final: Int32Array;
  activities: string[];
  /** By transition: its label's number, or SILENT. */
  labelOf: Int32Array;
  /** By label. */
  transitionsOf: number[][];
}

/** `purpose` starts the message about a missing marking. */
export function labelNet(net: PetriNet, purpose: string): LabelledNet {
  const indexed = indexNet(net);
  const final = requireMarkings(indexed, purpose);
  return { ...indexed, final, ...numberLabels(indexed) };
}

function numberLabels({ labels }: IndexedNet) {
  const activities = [...new Set(labels)].filter((label) => label !== null);
  const numbers = new Map<string | null, number>(activities.map((activity, label) => [activity, label]));
  const labelOf = Int32Array.from(labels, (label) => numbers.get(label) ?? SILENT);
  const transitionsOf = activities.map((): number[] => []);
  labelOf.forEach((label, transition) => transitionsOf[label]?.push(transition));
  return { activities, labelOf, transitionsOf };
}

/** For each of a log's activities, the net's number for it, or -1 if the net lacks it. */
export function labelsFor(net: LabelledNet, activities: readonly string[]): Int32Array {
  const numbers = new Map(net.activities.map((activity, label) => [activity, label]));
  return Int32Array.from(activities, (activity) => numbers.get(activity) ?? -1);
}
