/** Tokens by place id. Places without tokens are left out. */
export type Marking = Record<string, number>;

/** A spot in a drawing, in pixels. y grows downwards. */
export interface Position {
  x: number;
  y: number;
}

export interface Place {
  id: string;
  /** What to call it in a picture, where that is not its id. */
  name?: string;
  /** Where its centre is drawn. */
  position?: Position;
}

export interface Transition {
  id: string;
  /** The activity, or null for a silent transition. */
  label: string | null;
  /** Where its centre is drawn. */
  position?: Position;
}

/** Joins a place to a transition, or a transition to a place, by their ids. */
export interface Arc {
  source: string;
  target: string;
  weight: number;
  /** The spots that it is drawn through, from source to target. */
  bends?: Position[];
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

/** Whether each node has a spot of its own. Some tools write one position for all, or start again on each page. */
export function hasLayout({ places, transitions }: PetriNet): boolean {
  const spots = [...places, ...transitions].map(({ position }) => position && `${position.x} ${position.y}`);
  return spots.length > 0 && !spots.includes(undefined) && new Set(spots).size === spots.length;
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
