// Alpha+: de Medeiros, van Dongen, van der Aalst and Weijters, "Process Mining: Extending the α-algorithm to Mine
// Short Loops" (2004).
//
// Loops of length one are taken out of the log, and hung on their places afterwards. Loops of length two are told
// from parallelism by the patterns a b a and b a b. Two passes over the log; limits and memory are Alpha's.
import { withHidden } from '../engine/printing.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { findMaximalPairs, relationsOf, type AlphaOptions } from './alpha-pairs.js';
import { alphaStep, type AlphaPlace } from './alpha.js';
import { followCounts, pairCounter, type FollowCounts } from './follow-counts.js';
import { Footprint } from './footprint.js';

/** Alpha with loops of length one and two. */
export async function alphaPlus(log: EventLog, options: AlphaOptions = {}): Promise<PetriNet> {
  const whole = await followCounts(log);
  const looping = whole.edges.filter(({ from, to }) => from === to).map(({ from }) => from);
  const rest = looping.length > 0 ? await followCounts(log, looping) : whole;

  const footprint = withHidden(new Footprint([...rest.activities.keys()], rest.edges), { log });
  const returns = pairCounter(rest.returns);
  const isTwoLoop = (a: string, b: string) => returns(a, b) > 0 && returns(b, a) > 0;
  const causes = (a: string, b: string) => footprint.relation(a, b) === '->' || isTwoLoop(a, b);
  const maximal = await findMaximalPairs(footprint, relationsOf(footprint, causes), options);

  const [start, end] = [[...rest.start.keys()], [...rest.end.keys()]];
  const plain = alphaStep.places(maximal, start, end);
  const homes = looping.map((activity) => homeOf(activity, plain, whole, rest));
  const withLoops = (index: number, side: string[]) => [
    ...side,
    ...looping.filter((_, at) => homes[at] === index),
  ];
  // The ids are chosen again, so that they differ from the looping activities too.
  const ids = alphaStep.places(maximal, [...start, ...looping], end).map(({ id }) => id);
  const places = plain.map(({ name, from, to }, index) => ({
    id: ids[index],
    name,
    from: withLoops(index, from),
    to: withLoops(index, to),
  }));
  return alphaStep.net([...whole.activities.keys()], places, alphaStep.arcs(places));
}

/**
 * The position of the place p(A − B, B − A), where A comes just before the loop and B just after. A log that is not
 * complete may lack that very place; then it is the smallest one that contains it, or none.
 */
function homeOf(activity: string, places: AlphaPlace[], whole: FollowCounts, rest: FollowCounts): number {
  const before = whole.edges
    .filter(({ from, to }) => to === activity && rest.activities.has(from))
    .map(({ from }) => from);
  const after = whole.edges
    .filter(({ from, to }) => from === activity && rest.activities.has(to))
    .map(({ to }) => to);
  const inputs = before.filter((a) => !after.includes(a));
  const outputs = after.filter((b) => !before.includes(b));
  if (inputs.length + outputs.length === 0) return -1;
  const size = (index: number) => places[index].from.length + places[index].to.length;
  const fitting = [...places.keys()].filter((index) => {
    const { from, to } = places[index];
    return inputs.every((a) => from.includes(a)) && outputs.every((b) => to.includes(b));
  });
  return fitting.sort((a, b) => size(a) - size(b))[0] ?? -1;
}
