/** A net is edited by a list of changes to the net that it started as, so undoing is leaving out the last. */
import type { Arc, Marking, PetriNet, Place, Transition } from '../../../src/petri/petri-net.js';

/** One step that Undo takes back. A node or an arc that it names is changed, or added if it is new. */
export interface NetEdit {
  places?: Place[];
  transitions?: (Partial<Transition> & { id: string })[];
  /** A weight of 0 removes the arc. */
  arcs?: (Partial<Arc> & { source: string; target: string })[];
  /** New numbers of tokens, for the places that change. */
  initialMarking?: Marking;
  finalMarking?: Marking;
  /** The ids of nodes to remove, with their arcs and tokens. */
  remove?: string[];
}

export const arcKey = ({ source, target }: Pick<Arc, 'source' | 'target'>): string =>
  JSON.stringify([source, target]);

export const tokensIn = (marking: Marking | null, id: string): number =>
  marking && Object.hasOwn(marking, id) ? marking[id] : 0;

/** The result shares nothing with `start` or `edits`. */
export function edited(start: PetriNet, edits: readonly NetEdit[]): PetriNet {
  const places = new Map(start.places.map((place) => [place.id, place]));
  const transitions = new Map(start.transitions.map((transition) => [transition.id, transition]));
  const arcs = new Map(start.arcs.map((arc) => [arcKey(arc), arc]));
  let { initialMarking, finalMarking } = start;
  const position = { x: 40, y: 40 };
  for (const edit of edits) {
    const removed = new Set(edit.remove);
    const moved = new Set(
      [...(edit.places ?? []), ...(edit.transitions ?? [])].flatMap((node) => (node.position ? node.id : [])),
    );
    for (const [key, arc] of arcs) {
      if (removed.has(arc.source) || removed.has(arc.target)) arcs.delete(key);
      else if (moved.has(arc.source) || moved.has(arc.target)) arcs.set(key, { ...arc, bends: [] });
    }
    for (const id of removed) for (const nodes of [places, transitions]) nodes.delete(id);
    for (const place of edit.places ?? [])
      places.set(place.id, { position, ...places.get(place.id), ...place });
    for (const one of edit.transitions ?? [])
      transitions.set(one.id, { label: one.id, position, ...transitions.get(one.id), ...one });
    for (const arc of edit.arcs ?? [])
      if (arc.weight === 0) arcs.delete(arcKey(arc));
      else arcs.set(arcKey(arc), { weight: 1, ...arcs.get(arcKey(arc)), ...arc });
    const changed = (marking: Marking | null, change?: Marking) =>
      Object.fromEntries(
        Object.entries({ ...marking, ...change }).filter(([id, tokens]) => tokens !== 0 && !removed.has(id)),
      );
    initialMarking = changed(initialMarking, edit.initialMarking);
    if (edit.finalMarking || edit.remove?.some((id) => tokensIn(finalMarking, id))) {
      finalMarking = changed(finalMarking, edit.finalMarking);
      if (Object.keys(finalMarking).length === 0) finalMarking = null;
    }
  }
  return structuredClone({
    places: [...places.values()],
    transitions: [...transitions.values()],
    arcs: Array.from(arcs.values(), ({ bends, ...arc }) => (bends?.length ? { ...arc, bends } : arc)),
    initialMarking,
    finalMarking,
  });
}

/** A short text that changes when the net does, other than in its drawing. */
export function fingerprint(net: PetriNet): string {
  const text = JSON.stringify(net, (key, value) =>
    typeof value === 'object' && /^(position|bends)$/.test(key) ? undefined : value,
  );
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 127 + text.charCodeAt(at)) % (2 ** 45 - 55);
  return hash.toString(36);
}

export function nameIn({ places, transitions }: PetriNet, id: string): string {
  const transition = transitions.find((one) => one.id === id);
  if (transition) return transition.label ?? `τ (${id})`;
  return places.find((one) => one.id === id)?.name || id;
}
