// How often each label must, and may, still fire on the way from a marking to the final marking.
//
// Idea: give each place a worth in firings of the label, such that no transition can gain (for the upper
// bound) or lose (for the lower bound) more worth than its own firing. These are solutions of the dual of
// the marking equation, found by propagation instead of linear programming: a transition's whole future
// is charged to one of its input places. The bounds are linear in the marking, so the estimate built on
// them is consistent. On block-structured nets they are usually exact.
// Memory: two bytes for each place and label.
import type { LabelledNet } from './labelled-net.js';

/** An upper bound of this much means no bound. */
export const MANY = 255;

export interface CountBounds {
  /** Two bytes per label, the least and the most firings: what every marking starts from. */
  base: Uint8Array;
  /** A row like `base` for each place: what one token there adds. */
  perToken: Uint8Array;
  /** By transition: its own label, and the labels whose bounds its firing changes. */
  affected: Int32Array[];
}

export function countBounds(net: LabelledNet): CountBounds {
  const width = net.activities.length * 2;
  const base = new Uint8Array(width);
  const perToken = new Uint8Array(net.placeIds.length * width);
  const charged = net.inputs.map((_, transition) => chargedInput(net, transition));
  const affected = net.inputs.map((): number[] => []);
  net.activities.forEach((_, label) => {
    const least = leastFirings(net, charged, label);
    const most = mostFirings(net, charged, label);
    for (let place = 0; place < least.length; place++) {
      perToken[place * width + 2 * label] = least[place];
      perToken[place * width + 2 * label + 1] = most[place];
    }
    for (let transition = 0; transition < charged.length; transition++) {
      if (charged[transition] < 0 && future(net, most, label, transition) > 0) base[2 * label + 1] = MANY;
      if (net.labelOf[transition] === label || gain(net, least, transition) || gain(net, most, transition))
        affected[transition].push(label);
    }
  });
  return { base, perToken, affected: affected.map((labels) => Int32Array.from(labels)) };
}

/** The position among a transition's inputs of the place that is charged, or -1 if it has no input. */
function chargedInput(net: LabelledNet, transition: number): number {
  const { places } = net.inputs[transition];
  const usedUp = places.findIndex((place) => !net.outputs[transition].places.includes(place));
  return usedUp >= 0 ? usedUp : Math.min(0, places.length - 1);
}

/** The change in total worth when a transition fires. */
export function gain(net: LabelledNet, worth: Float64Array, transition: number): number {
  return total(net.outputs[transition], worth) - total(net.inputs[transition], worth);
}

function total({ places, weights }: LabelledNet['inputs'][number], worth: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < places.length; i++) sum += weights[i] * worth[places[i]];
  return sum;
}

function future(net: LabelledNet, worth: Float64Array, label: number, transition: number): number {
  return (net.labelOf[transition] === label ? 1 : 0) + total(net.outputs[transition], worth);
}

function leastFirings(net: LabelledNet, charged: number[], label: number): Float64Array {
  const worth = new Float64Array(net.placeIds.length);
  for (let place = 0; place < worth.length; place++) worth[place] = net.final[place] > 0 ? 0 : MANY;
  const pending: number[] = [];
  for (let transition = 0; transition < charged.length; transition++) {
    const { places } = net.inputs[transition];
    for (let i = 0; i < places.length; i++) if (i !== charged[transition]) worth[places[i]] = 0;
    pending.push(transition);
  }
  for (let next = 0; next < pending.length; next++) {
    const transition = pending[next];
    if (charged[transition] < 0) continue;
    const { places, weights } = net.inputs[transition];
    const place = places[charged[transition]];
    const bound = Math.floor(future(net, worth, label, transition) / weights[charged[transition]]);
    if (bound >= worth[place]) continue;
    worth[place] = bound;
    for (const producer of net.producers[place]) pending.push(producer);
  }
  return worth;
}

function mostFirings(net: LabelledNet, charged: number[], label: number): Float64Array {
  const worth = new Float64Array(net.placeIds.length);
  const pending = [...net.transitionsOf[label]];
  // A count that passes the number of transitions with this label has almost surely gone round a loop.
  const looping = Math.min(pending.length + 1, MANY);
  for (let next = 0; next < pending.length; next++) {
    const transition = pending[next];
    if (charged[transition] < 0) continue;
    const { places, weights } = net.inputs[transition];
    const place = places[charged[transition]];
    const ahead = future(net, worth, label, transition);
    const bound = ahead >= looping ? MANY : Math.ceil(ahead / weights[charged[transition]]);
    if (bound <= worth[place]) continue;
    worth[place] = bound;
    for (const producer of net.producers[place]) pending.push(producer);
  }
  return worth;
}
