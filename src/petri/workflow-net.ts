import { indexNet, type IndexedNet } from './indexed-net.js';
import type { PetriNet } from './petri-net.js';

export interface WorkflowNetCheck {
  isWorkflowNet: boolean;
  /** Why not, in words, or null. */
  reason: string | null;
  /** The ids of the places with no arc in, and with no arc out. A workflow net has one of each. */
  sources: string[];
  sinks: string[];
  /** The ids of the places and transitions that lie on no path from a source to a sink. */
  offPath: string[];
}

/** Whether a net has one source place, one sink place, and every node on a path from the one to the other. */
export function checkWorkflowNet(net: PetriNet): WorkflowNetCheck {
  const indexed = indexNet(net);
  const { placeIds, transitionIds, producers, consumers, inputs, outputs } = indexed;
  const [sources, sinks] = [producers, consumers].map((neighbours) =>
    [...placeIds.keys()].filter((place) => neighbours[place].length === 0),
  );
  const [forward, backward] = [reach(sources, consumers, outputs), reach(sinks, producers, inputs)];
  const offPath = [
    ...placeIds.filter((_, place) => !forward.places.has(place) || !backward.places.has(place)),
    ...transitionIds.filter(
      (_, transition) => !forward.transitions.has(transition) || !backward.transitions.has(transition),
    ),
  ];
  const ids = (places: number[]) => places.map((place) => placeIds[place]);
  const notOne = (places: number[], what: string) =>
    places.length === 0
      ? `It has no ${what} place.`
      : places.length > 1
        ? `It has several ${what} places: ${listed(ids(places))}.`
        : null;
  const reason =
    notOne(sources, 'source') ??
    notOne(sinks, 'sink') ??
    (offPath.length > 0 ? `These lie on no path from the source to the sink: ${listed(offPath)}.` : null);
  return { isWorkflowNet: reason === null, reason, sources: ids(sources), sinks: ids(sinks), offPath };
}

function reach(from: number[], next: number[][], beyond: IndexedNet['outputs']) {
  const [places, transitions] = [new Set(from), new Set<number>()];
  for (const place of places) {
    for (const transition of next[place]) {
      transitions.add(transition);
      for (const further of beyond[transition].places) places.add(further);
    }
  }
  return { places, transitions };
}

export function listed(names: string[]): string {
  return names.slice(0, 10).join(', ') + (names.length > 10 ? ` and ${names.length - 10} more` : '');
}
