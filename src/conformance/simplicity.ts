import { indexNet } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';

/**
 * From 0 to 1, the inverse arc degree: 1 / (1 + how far the mean number of arcs at a node is above 2). A plain
 * sequence has one arc in and one out at each node, and so scores 1.
 */
export function simplicity(net: PetriNet): number {
  const { placeIds, transitionIds, inputs, outputs } = indexNet(net);
  const arcs = [...inputs, ...outputs].reduce((sum, { places }) => sum + places.length, 0);
  const meanDegree = arcs && (2 * arcs) / (placeIds.length + transitionIds.length);
  return 1 / (1 + Math.max(0, meanDegree - 2));
}
