// The Alpha algorithm: van der Aalst, Weijters and Maruster, "Workflow Mining: Discovering Process Models from
// Event Logs" (2004), in the notation of van der Aalst's "Process Mining".
//
// If a is sometimes directly followed by b, but b never by a, then a causes b (a → b), and a place must lie between
// them. Activities that never follow each other (a # b) can share that place. The log is read once; all the rest
// works on its footprint, so memory follows the number of activities and of places, not of cases.
import { withHidden } from '../engine/printing.js';
import type { EventLog } from '../log/event-log.js';
import type { Arc, PetriNet } from '../petri/petri-net.js';
import { findMaximalPairs, relationsOf, type AlphaOptions } from './alpha-pairs.js';
import { followCounts } from './follow-counts.js';
import { Footprint } from './footprint.js';
import { allPairs, type ActivityPair } from './pair-search.js';

/** A place, with the activities that put a token into it and those that take one out. */
export interface AlphaPlace extends ActivityPair {
  id: string;
  name: string;
}

/** Step 1. T_L: the activities that occur in the log. */
async function activities(log: EventLog): Promise<string[]> {
  return [...(await followCounts(log)).activities.keys()];
}

/** Step 2. T_I: the activities that start a case. */
async function startActivities(log: EventLog): Promise<string[]> {
  return [...(await followCounts(log)).start.keys()];
}

/** Step 3. T_O: the activities that end a case. */
async function endActivities(log: EventLog): Promise<string[]> {
  return [...(await followCounts(log)).end.keys()];
}

/**
 * Step 4. X_L: the pairs (A, B) with a → b for every a in A and b in B, a1 # a2 within A, and b1 # b2 within B.
 * There can be exponentially many, so they are made one at a time, as they are asked for.
 */
function pairs(footprint: Footprint): Iterable<ActivityPair> {
  return { [Symbol.iterator]: () => allPairs(relationsOf(footprint)) };
}

/** Step 5. Y_L: the pairs of X_L that no other pair contains. They are found directly, without listing X_L. */
function maximalPairs(footprint: Footprint, options: AlphaOptions = {}): Promise<ActivityPair[]> {
  return findMaximalPairs(footprint, relationsOf(footprint), options);
}

/** Step 6. P_L: a place p(A, B) for each maximal pair, a source i_L before T_I, and a sink o_L after T_O. */
function places(maximal: ActivityPair[], start: string[], end: string[]): AlphaPlace[] {
  const inner = maximal.map(({ from, to }) => ({ name: `({${from}},{${to}})`, from, to }));
  const all = [{ name: 'source', from: [], to: start }, ...inner, { name: 'sink', from: end, to: [] }];
  // A transition's id is its activity, so a place's id must not be one.
  const taken = new Set(all.flatMap(({ from, to }) => [...from, ...to]));
  return all.map((place, index) => ({
    id: unused(inner[index - 1] ? `p${index}` : place.name, taken),
    ...place,
  }));
}

/** Step 7. F_L: an arc from each a in A to p(A, B), and from p(A, B) to each b in B. */
function arcs(allPlaces: AlphaPlace[]): Arc[] {
  return allPlaces.flatMap(({ id, from, to }) => [
    ...from.map((a) => ({ source: a, target: id, weight: 1 })),
    ...to.map((b) => ({ source: id, target: b, weight: 1 })),
  ]);
}

/** Step 8. α(L) = (P_L, T_L, F_L), with a token that starts in the source and should end in the sink. */
function net(allActivities: string[], allPlaces: AlphaPlace[], allArcs: Arc[]): PetriNet {
  const placeIds = new Set(allPlaces.map(({ id }) => id));
  const taken = new Set([...placeIds, ...allActivities]);
  return {
    places: allPlaces.map(({ id, name }) => (id === name ? { id } : { id, name })),
    // Only an activity that is in no place can have the same name as one.
    transitions: allActivities.map((label) => ({
      id: placeIds.has(label) ? unused(label, taken) : label,
      label,
    })),
    arcs: allArcs,
    initialMarking: { [allPlaces[0].id]: 1 },
    finalMarking: { [allPlaces[allPlaces.length - 1].id]: 1 },
  };
}

/** The eight steps, to call one by one. */
export const alphaStep = {
  activities,
  startActivities,
  endActivities,
  pairs,
  maximalPairs,
  places,
  arcs,
  net,
};

/** The result of each step, and the footprint that step 4 starts from. */
export interface AlphaSteps {
  activities: string[];
  startActivities: string[];
  endActivities: string[];
  footprint: Footprint;
  pairs: Iterable<ActivityPair>;
  maximalPairs: ActivityPair[];
  places: AlphaPlace[];
  arcs: Arc[];
  net: PetriNet;
  /** @internal */
  readonly log?: EventLog;
}

/** Runs all eight steps, with one pass over the log for the first three and the footprint. */
export async function alphaSteps(log: EventLog, options: AlphaOptions = {}): Promise<AlphaSteps> {
  const counts = await followCounts(log);
  const T_L = [...counts.activities.keys()];
  const T_I = [...counts.start.keys()];
  const T_O = [...counts.end.keys()];
  const footprint = withHidden(new Footprint(T_L, counts.edges), { log });
  const X_L = pairs(footprint);
  const Y_L = await maximalPairs(footprint, options);
  const P_L = places(Y_L, T_I, T_O);
  const F_L = arcs(P_L);
  const steps = {
    activities: T_L,
    startActivities: T_I,
    endActivities: T_O,
    footprint,
    pairs: X_L,
    maximalPairs: Y_L,
    places: P_L,
    arcs: F_L,
    net: net(T_L, P_L, F_L),
  };
  return withHidden(steps, { log });
}

/** The Petri net that the Alpha algorithm finds in a log. */
export async function alpha(log: EventLog, options: AlphaOptions = {}): Promise<PetriNet> {
  return (await alphaSteps(log, options)).net;
}

function unused(id: string, taken: Set<string>): string {
  while (taken.has(id)) id += '_';
  return id;
}
