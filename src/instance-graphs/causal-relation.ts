import { indexNet } from '../petri/indexed-net.js';
import { numberLabels } from '../petri/labels.js';
import type { PetriNet } from '../petri/petri-net.js';

/** A net's causal relation, on numbered labels. */
export interface Causality {
  activities: string[];
  /** By transition: its label's number, or -1 if it is silent. */
  labelOf: number[];
  /** By label. */
  effects: number[][];
  causes: number[][];
}

export function causalityOf(net: PetriNet): Causality {
  const indexed = indexNet(net);
  const { outputs, consumers } = indexed;
  const { activities, labelOf } = numberLabels(indexed);
  const effects = activities.map(() => new Set<number>());
  labelOf.forEach((label, start) => {
    if (label < 0) return;
    const places = new Set(outputs[start].places);
    for (const place of places) {
      for (const next of consumers[place]) {
        if (labelOf[next] >= 0) effects[label].add(labelOf[next]);
        else for (const beyond of outputs[next].places) places.add(beyond);
      }
    }
  });
  const causes = activities.map((): number[] => []);
  effects.forEach((labels, cause) => labels.forEach((effect) => causes[effect].push(cause)));
  return {
    activities,
    labelOf: [...labelOf],
    effects: effects.map((labels) => [...labels].sort((a, b) => a - b)),
    causes,
  };
}

/** The pairs [a, b] such that a path leads from an a to a b through places and silent transitions only. */
export function causalRelation(net: PetriNet): [string, string][] {
  const { activities, effects } = causalityOf(net);
  return effects.flatMap((labels, a) => labels.map((b): [string, string] => [activities[a], activities[b]]));
}
