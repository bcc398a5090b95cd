import type { Point } from './graph-layout.js';

/** A part with one way in and one way out, which can be folded. */
export interface NetBlock {
  operator: string;
  transitions: number[];
  places: number[];
}

/** A Petri net as views hold it. Places and transitions are known by their position. */
export interface NetData {
  places: string[];
  transitions: { id: string; label: string | null }[];
  arcs: [place: number, transition: number, role: 'in' | 'out', weight: number][];
  /** Tokens by place. */
  initial: number[];
  final: number[] | null;
  /** The net's own drawing: the centres of the places and then the transitions, and the bends of each arc. */
  drawing?: { centres: Point[]; bends: Point[][] };
  /** Largest first. */
  blocks?: NetBlock[];
  /** Set, with the arcs left out, when the net is too large to draw. */
  omitted?: { places: number; arcs: number };
}

export function enabledTransitions(net: NetData, marking: number[]): boolean[] {
  const enabled = net.transitions.map(() => true);
  for (const [place, transition, role, weight] of net.arcs) {
    if (role === 'in' && marking[place] < weight) enabled[transition] = false;
  }
  return enabled;
}

/** Fires the transitions in turn. A token that is not there is made up, and counted as missing. */
export function play(net: NetData, transitions: number[]): { marking: number[]; missing: number[] } {
  const marking = [...net.initial];
  const missing = marking.map(() => 0);
  for (const fired of transitions) {
    const arcs = net.arcs.filter(([, transition]) => transition === fired);
    for (const [place, , , weight] of arcs.filter(([, , role]) => role === 'in')) {
      missing[place] += Math.max(0, weight - marking[place]);
      marking[place] = Math.max(0, marking[place] - weight);
    }
    for (const [place, , role, weight] of arcs) if (role === 'out') marking[place] += weight;
  }
  return { marking, missing };
}

export function positionsOf(net: NetData, ids: string[]): number[] {
  return ids.map((id) => net.transitions.findIndex((transition) => transition.id === id));
}

export const nameOf = (net: NetData, transition: number): string => net.transitions[transition].label ?? 'τ';
