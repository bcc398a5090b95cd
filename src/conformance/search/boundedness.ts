// Looks for a firing sequence that can be repeated for ever and leaves more tokens each time: Karp and
// Miller, "Parallel program schemata" (1969).
//
// Idea: most nets have weights for their places that no firing increases, which proves them bounded at
// once. The others are explored, and a marking that covers one of its ancestors proves the opposite.
// Stopping rule: a proof either way, or MAX_MARKINGS markings. Memory: those markings.
import { type ArcList, isEnabled } from '../../petri/indexed-net.js';
import type { LabelledNet } from './labelled-net.js';
import { MarkingStore } from './marking-store.js';

const MAX_MARKINGS = 50_000;

export interface Pump {
  /** The transitions that can fire again and again. */
  transitions: number[];
  /** A place that then fills up. */
  place: number;
}

export function findPump(net: LabelledNet): Pump | undefined {
  if (hasBoundingWeights(net)) return undefined;
  const store = new MarkingStore(net);
  const { markings } = store;
  const root = store.idOf([...net.initial]);
  // An endless path sets endless records in its number of tokens, so only record holders are compared.
  const nodes = [{ parent: -1, via: -1, total: tokenTotal(markings[root]), record: root }];
  // Breadth first and depth first in turn, to find pumps near the start as well as behind much concurrency.
  const [wide, deep]: number[][] = [[], [root]];
  for (
    let front = 0, turn = 0;
    (front < wide.length || deep.length > 0) && markings.length < MAX_MARKINGS;
    turn++
  ) {
    if (front === wide.length && deep.length > 1) wide.push(deep.shift()!);
    const dives = deep.length > 0 && (turn % 2 === 0 || front === wide.length);
    const parent = dives ? deep.pop()! : wide[front++];
    for (let via = 0; via < net.inputs.length; via++) {
      if (!isEnabled(net, markings[parent], via)) continue;
      const id = store.successor(parent, via);
      if (id < nodes.length) continue;
      const total = tokenTotal(markings[id]);
      const isRecord = total > nodes[nodes[parent].record].total;
      nodes.push({ parent, via, total, record: isRecord ? id : nodes[parent].record });
      (dives ? deep : wide).push(id);
      if (!isRecord) continue;
      for (let from = parent, tried = 0; from >= 0 && tried < 64; from = nodes[from].parent, tried++) {
        from = nodes[from].record;
        const before = markings[from];
        if (markings[id].some((count, place) => count < before[place])) continue;
        const transitions: number[] = [];
        for (let at = id; at !== from; at = nodes[at].parent) transitions.unshift(nodes[at].via);
        return { transitions, place: markings[id].findIndex((count, place) => count > before[place]) };
      }
    }
  }
  return undefined;
}

function hasBoundingWeights(net: LabelledNet): boolean {
  const worth = new Float64Array(net.placeIds.length).fill(1);
  const pending = net.inputs.map((_, transition) => transition);
  const raised = new Int32Array(pending.length);
  const patience = 200 * pending.length;
  for (let next = 0; next < pending.length; next++) {
    const transition = pending[next];
    const excess = worthOf(net.outputs[transition], worth) - worthOf(net.inputs[transition], worth);
    if (excess <= 0) continue;
    const { places, weights } = net.inputs[transition];
    if (places.length === 0 || next > patience || excess > 2 ** 40) return false;
    // The inputs take turns, because raising one that lies on a loop only raises the outputs again.
    const input = raised[transition]++ % places.length;
    worth[places[input]] += Math.ceil(excess / weights[input]);
    for (const producer of net.producers[places[input]]) pending.push(producer);
  }
  return true;
}

function worthOf({ places, weights }: ArcList, worth: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < places.length; i++) sum += weights[i] * worth[places[i]];
  return sum;
}

function tokenTotal(tokens: number[]): number {
  return tokens.reduce((total, count) => total + count, 0);
}
