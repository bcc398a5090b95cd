import type { Marking, PetriNet } from './petri-net.js';

/** One side of a transition: `weights[i]` tokens in `places[i]`. */
export interface ArcList {
  places: Int32Array;
  weights: Int32Array;
}

/** A net with places and transitions numbered by position. A marking is a token count for each place. */
export interface IndexedNet {
  placeIds: string[];
  transitionIds: string[];
  labels: (string | null)[];
  /** By transition. Parallel arcs are added up. */
  inputs: ArcList[];
  outputs: ArcList[];
  /** By place: the transitions that take from it, and those that put into it. */
  consumers: number[][];
  producers: number[][];
  initial: Int32Array;
  final: Int32Array | null;
}

const MAX_TOKENS = 2 ** 31 - 1;

function invalid(cause: string): Error {
  return new Error(`This is not a valid Petri net: ${cause}`);
}

/** Checks a net and numbers its nodes. */
export function indexNet(net: PetriNet): IndexedNet {
  if (![net?.places, net?.transitions, net?.arcs].every(Array.isArray)) {
    throw invalid(
      net instanceof Promise
        ? 'it is a promise. Put await before the call that makes the net.'
        : 'it needs the arrays places, transitions and arcs.',
    );
  }
  const placeIds = net.places.map(({ id }) => id);
  const transitionIds = net.transitions.map(({ id }) => id);
  const seen = new Set<string>();
  for (const id of [...placeIds, ...transitionIds]) {
    if (seen.has(id)) throw invalid(`the id "${id}" is used twice. Give each node an id of its own.`);
    seen.add(id);
  }
  const placeAt = new Map(placeIds.map((id, index) => [id, index]));
  const transitionAt = new Map(transitionIds.map((id, index) => [id, index]));

  const taken = transitionIds.map(() => new Map<number, number>());
  const given = transitionIds.map(() => new Map<number, number>());
  for (const { source, target, weight = 1 } of net.arcs) {
    const arc = `the arc from "${source}" to "${target}"`;
    const unknown = [source, target].find((id) => !seen.has(id));
    if (unknown !== undefined) throw invalid(`${arc} names "${unknown}", which is no place or transition.`);
    const isInput = placeAt.has(source);
    const place = placeAt.get(isInput ? source : target);
    const transition = transitionAt.get(isInput ? target : source);
    if (place === undefined || transition === undefined)
      throw invalid(`${arc} must join a place and a transition.`);
    if (!Number.isInteger(weight) || weight < 1 || weight > MAX_TOKENS)
      throw invalid(`${arc} has the weight ${weight}. Use a whole number from 1 to ${MAX_TOKENS}.`);
    const side = (isInput ? taken : given)[transition];
    side.set(place, (side.get(place) ?? 0) + weight);
  }

  const toTokens = (marking: Marking, which: string) => {
    const tokens = new Int32Array(placeIds.length);
    for (const [id, count] of Object.entries(marking)) {
      const place = placeAt.get(id);
      if (place === undefined) throw invalid(`the ${which} marking names "${id}", which is no place.`);
      if (!Number.isInteger(count) || count < 0 || count > MAX_TOKENS)
        throw invalid(`the ${which} marking has ${count} tokens in "${id}". Use 0 to ${MAX_TOKENS}.`);
      tokens[place] = count;
    }
    return tokens;
  };
  const byPlace = (sides: Map<number, number>[]) => {
    const transitions = placeIds.map((): number[] => []);
    sides.forEach((side, transition) => side.forEach((_, place) => transitions[place].push(transition)));
    return transitions;
  };
  const toArcList = (side: Map<number, number>) => ({
    places: Int32Array.from(side.keys()),
    weights: Int32Array.from(side.values()),
  });
  return {
    placeIds,
    transitionIds,
    labels: net.transitions.map(({ label }) => label ?? null),
    inputs: taken.map(toArcList),
    outputs: given.map(toArcList),
    consumers: byPlace(taken),
    producers: byPlace(given),
    initial: toTokens(net.initialMarking ?? {}, 'initial'),
    final: net.finalMarking ? toTokens(net.finalMarking, 'final') : null,
  };
}

export function isEnabled(net: IndexedNet, tokens: ArrayLike<number>, transition: number): boolean {
  const { places, weights } = net.inputs[transition];
  for (let i = 0; i < places.length; i++) if (tokens[places[i]] < weights[i]) return false;
  return true;
}

/** Fires a transition, changing `tokens`. The caller has checked that it is enabled. */
export function fireInPlace(net: IndexedNet, tokens: Int32Array, transition: number): void {
  const input = net.inputs[transition];
  const output = net.outputs[transition];
  for (let i = 0; i < input.places.length; i++) tokens[input.places[i]] -= input.weights[i];
  for (let i = 0; i < output.places.length; i++) tokens[output.places[i]] += output.weights[i];
}

export function toMarking(net: IndexedNet, tokens: ArrayLike<number>): Marking {
  return Object.fromEntries(
    net.placeIds.flatMap((id, place) => (tokens[place] ? [[id, tokens[place]]] : [])),
  );
}

/** Throws unless the net has tokens to start with. `purpose` starts the message, as in "Play-out". */
export function requireInitialMarking(net: IndexedNet, purpose: string): void {
  if (net.initial.some((count) => count > 0)) return;
  // A transition with no input fires in the empty marking, so that marking may be meant.
  if (net.inputs.length === 0 || net.inputs.some(({ places }) => places.length === 0)) return;
  throw missingMarking(net, purpose, 'initial', net.producers);
}

/** Throws unless the net has both markings, and gives the final one. */
export function requireMarkings(net: IndexedNet, purpose: string): Int32Array {
  requireInitialMarking(net, purpose);
  if (!net.final) throw missingMarking(net, purpose, 'final', net.consumers);
  return net.final;
}

function missingMarking(net: IndexedNet, purpose: string, which: string, neighbours: number[][]): Error {
  const likely = net.placeIds.filter((_, place) => neighbours[place].length === 0);
  const example = (likely.length > 0 ? likely : net.placeIds.slice(0, 1)).slice(0, 8);
  const tokens = example.map((id) => `${JSON.stringify(id)}: 1`).join(', ');
  return new Error(
    `${purpose} needs the net's ${which} marking, and it has none. ` +
      `Set one, as in net.${which}Marking = { ${tokens} }.`,
  );
}
