// Plays an alignment on its net, and notes for each token which events it comes from. Times and decisions are both
// read off this. It depends on the activities alone, so it is worked out once for each variant.
import { LOG_MOVE } from '../conformance/search/searcher.js';
import type { IndexedNet } from '../petri/indexed-net.js';

/** Stands for an event that the net needs and the case lacks. */
export const MISSING = -1;

export interface Token {
  place: number;
  /**
   * The positions in the case of the events that made it, directly or through silent transitions. It is there once
   * all of them are over. A token of the initial marking has none.
   */
  causes: number[];
  /** The firing that made it. */
  maker?: Firing;
}

export interface Firing {
  transition: number;
  /** The position of its event in the case; MISSING for a move on the model alone; undefined if it is silent. */
  event: number | undefined;
  taken: Token[];
  /** Those of all the tokens that it took. */
  causes: number[];
}

/** Of several tokens in a place, the oldest is taken first. */
export function tokenFlow(net: IndexedNet, moves: ArrayLike<number>): Firing[] {
  const marking = Array.from(net.initial, (count, place) =>
    Array.from({ length: count }, (): Token => ({ place, causes: [] })),
  );
  const firings: Firing[] = [];
  let position = 0;
  for (const move of Array.from(moves)) {
    if (move === LOG_MOVE) {
      position++;
      continue;
    }
    const transition = move >> 1;
    const [inputs, outputs] = [net.inputs[transition], net.outputs[transition]];
    const event = move % 2 === 0 ? position++ : net.labels[transition] === null ? undefined : MISSING;
    const taken: Token[] = [];
    for (let arc = 0; arc < inputs.places.length; arc++)
      for (let left = inputs.weights[arc]; left > 0; left--) taken.push(marking[inputs.places[arc]].shift()!);
    const firing = { transition, event, taken, causes: causesOf(taken) };
    // What came before a missing event is still known to have happened.
    const causes =
      event === undefined ? firing.causes : event === MISSING ? union(firing.causes, [MISSING]) : [event];
    for (let arc = 0; arc < outputs.places.length; arc++) {
      const place = outputs.places[arc];
      for (let left = outputs.weights[arc]; left > 0; left--)
        marking[place].push({ place, causes, maker: firing });
    }
    firings.push(firing);
  }
  return firings;
}

export function causesOf(tokens: Token[]): number[] {
  let causes = tokens[0]?.causes ?? [];
  for (let at = 1; at < tokens.length; at++) causes = union(causes, tokens[at].causes);
  return causes;
}

function union(a: number[], b: number[]): number[] {
  return a === b ? a : a.concat(b.filter((event) => !a.includes(event)));
}
