import type { IndexedNet } from '../petri/indexed-net.js';

/** The ids along one cycle of the net, with the first repeated at the end, if it has a cycle. */
export function findCycle(net: IndexedNet): string[] | undefined {
  // Peel off every transition whose inputs can no longer be fed. What is left lies on or after a cycle.
  const feeders = net.producers.map((producers) => producers.length);
  const waiting = net.inputs.map(({ places }) => places.filter((place) => feeders[place] > 0).length);
  const free = waiting.flatMap((count, transition) => (count === 0 ? [transition] : []));
  for (const transition of free) {
    for (const place of net.outputs[transition].places) {
      if (--feeders[place] > 0) continue;
      for (const consumer of net.consumers[place]) if (--waiting[consumer] === 0) free.push(consumer);
    }
  }
  let transition = waiting.findIndex((count) => count > 0);
  if (transition < 0) return undefined;

  const backwards: string[] = [];
  const seenAt = new Map<number, number>();
  while (!seenAt.has(transition)) {
    seenAt.set(transition, backwards.length);
    const place = net.inputs[transition].places.find((input) => feeders[input] > 0)!;
    backwards.push(describeTransition(net, transition), net.placeIds[place]);
    transition = net.producers[place].find((producer) => waiting[producer] > 0)!;
  }
  return [...backwards.slice(seenAt.get(transition)), describeTransition(net, transition)].reverse();
}

/** A transition as messages name it: by id, with its label where that differs. */
export function describeTransition(net: IndexedNet, transition: number): string {
  const id = net.transitionIds[transition];
  const label = net.labels[transition];
  return label === null || label === id ? id : `${id} (${label})`;
}

/** Whether every way from the initial to the final marking fires each transition exactly once. */
export function firesEachOnce(net: IndexedNet): boolean {
  if (!net.final || net.consumers.some((consumers) => consumers.length > 1)) return false;
  if (net.inputs.some(({ places }) => places.length === 0)) return false;
  const tokens = Array.from(net.initial);
  net.inputs.forEach(({ places, weights }) => places.forEach((place, i) => (tokens[place] -= weights[i])));
  net.outputs.forEach(({ places, weights }) => places.forEach((place, i) => (tokens[place] += weights[i])));
  return net.final.every((count, place) => count === tokens[place]) && !findCycle(net);
}
