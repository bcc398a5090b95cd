/** Tokens by place id. Places without tokens are left out. */
export type Marking = Record<string, number>;

export interface Place {
  id: string;
  /** What to call it in a picture, where that is not its id. */
  name?: string;
}

export interface Transition {
  id: string;
  /** The activity, or null for a silent transition. */
  label: string | null;
}

/** Joins a place to a transition, or a transition to a place, by their ids. */
export interface Arc {
  source: string;
  target: string;
  weight: number;
}

/** A place/transition net. It is plain data: an object literal of this shape works everywhere. */
export interface PetriNet {
  places: Place[];
  transitions: Transition[];
  arcs: Arc[];
  initialMarking: Marking;
  finalMarking: Marking | null;
  /** What was assumed when the net was read from a file. Copies of the net leave it out. */
  readonly notices?: readonly string[];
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
