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
