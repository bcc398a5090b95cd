import { type IndexedNet, indexNet, requireMarkings } from '../../petri/indexed-net.js';
import { type Labels, numberLabels } from '../../petri/labels.js';
import type { PetriNet } from '../../petri/petri-net.js';

/** A net with both markings, whose distinct labels are numbered too. */
export interface LabelledNet extends IndexedNet, Labels {
  final: Int32Array;
}

/** `purpose` starts the message about a missing marking. */
export function labelNet(net: PetriNet, purpose: string): LabelledNet {
  const indexed = indexNet(net);
  const final = requireMarkings(indexed, purpose);
  return { ...indexed, final, ...numberLabels(indexed) };
}

/** For each of a log's activities, the net's number for it, or -1 if the net lacks it. */
export function labelsFor(net: LabelledNet, activities: readonly string[]): Int32Array {
  const numbers = new Map(net.activities.map((activity, label) => [activity, label]));
  return Int32Array.from(activities, (activity) => numbers.get(activity) ?? -1);
}
