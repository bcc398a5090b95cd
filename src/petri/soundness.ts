// Soundness of a workflow net (van der Aalst, "Verification of Workflow Nets", 1997): from one token in the source,
// the sink can always still be reached, nothing is left behind when it is, and every transition can fire.
//
// The net is first shrunk, and then its markings are explored breadth first, up to a limit. Memory: those markings.
import { fire } from './firing.js';
import { indexNet, type IndexedNet } from './indexed-net.js';
import type { Marking, PetriNet } from './petri-net.js';
import { reduce } from './reduce.js';
import { limitOf, StateSpace, tooManyStates, type StateLimit } from './state-space.js';
import { checkWorkflowNet, listed } from './workflow-net.js';

export type SoundnessFault =
  'not a workflow net' | 'improper completion' | 'unbounded' | 'no option to complete' | 'dead transitions';

export interface Soundness {
  sound: boolean;
  fault: SoundnessFault | null;
  /** The fault in words, or null. */
  reason: string | null;
  /** The ids of the transitions to fire, from one token in the source, to see the fault. Null where no run shows it. */
  counterexample: string[] | null;
  /** The marking after the counterexample. */
  marking: Marking | null;
  /** With the fault 'dead transitions', the ids of those found that can never fire. */
  deadTransitions: string[];
}

interface Finding {
  fault: SoundnessFault;
  run?: number[];
  dead?: number[];
}

const REASONS = {
  'improper completion': 'After the counterexample the sink has a token, but other tokens are left.',
  unbounded: 'The end of the counterexample can be repeated for ever, and each time it leaves more tokens.',
  'no option to complete': 'After the counterexample the net can no longer reach its final marking.',
};
const SOUND: Soundness = {
  sound: true,
  fault: null,
  reason: null,
  counterexample: null,
  marking: null,
  deadTransitions: [],
};
/** A net with no more markings than this gets a shortest counterexample. */
const SMALL = 20_000;

/** Whether a net is a sound workflow net, and if not, why. The limit is 500,000 markings by default. */
export async function checkSoundness(net: PetriNet, options: StateLimit = {}): Promise<Soundness> {
  const limit = limitOf('checkSoundness', options, 500_000);
  const unsound = { ...SOUND, sound: false, deadTransitions: [] };
  const { reason, sources, sinks } = checkWorkflowNet(net);
  if (reason)
    return { ...unsound, fault: 'not a workflow net', reason: `It is not a workflow net. ${reason}` };

  const initialMarking = { [sources[0]]: 1 };
  const indexed = indexNet({ ...net, initialMarking, finalMarking: { [sinks[0]]: 1 } });
  const { reduced, macros } = reduce(indexed);
  const coarse = await findFault(reduced, limit);
  if (coarse === 'none') return { ...SOUND, deadTransitions: [] };
  if (coarse === 'unknown') throw tooManyStates('The soundness check', limit);
  const fine = await findFault(indexed, Math.min(limit, SMALL));
  const {
    fault,
    run,
    dead = [],
  } = typeof fine === 'object'
    ? fine
    : {
        ...coarse,
        run: coarse.run?.flatMap((step) => macros[step].run),
        dead: coarse.dead?.map((step) => macros[step].own),
      };

  const ids = (transitions: number[]) => transitions.map((transition) => indexed.transitionIds[transition]);
  if (run)
    return {
      ...unsound,
      fault,
      reason: REASONS[fault as keyof typeof REASONS],
      counterexample: ids(run),
      marking: fire(net, initialMarking, ids(run)),
    };
  const names = dead.map((transition) => indexed.labels[transition] ?? indexed.transitionIds[transition]);
  return {
    ...unsound,
    fault,
    reason: `These transitions can never fire: ${listed(names)}.`,
    deadTransitions: ids(dead),
  };
}

/** For a workflow net with its markings set: whether a short search shows that it is sound. */
export async function isSurelySound(net: PetriNet): Promise<boolean> {
  return (await findFault(reduce(indexNet(net)).reduced, SMALL)) === 'none';
}

/** The verdict on a workflow net with its markings set, by exploring alone. */
export async function findFault(net: IndexedNet, limit: number): Promise<Finding | 'none' | 'unknown'> {
  const sink = net.final!.indexOf(1);
  const space = new StateSpace(net);
  let finding: Finding | undefined;
  await space.explore(limit, (state) => {
    const tokens = space.tokens(state);
    const isImproper = tokens[sink] > 0 && tokens.some((count, place) => count !== net.final![place]);
    if (!isImproper && space.coveredAncestor(state) === undefined) return false;
    finding = { fault: isImproper ? 'improper completion' : 'unbounded', run: space.pathTo(state) };
    return true;
  });
  if (finding) return finding;

  const final = space.find(net.final!);
  const deadlock = space.deadlock(final);
  if (deadlock !== undefined) return { fault: 'no option to complete', run: space.pathTo(deadlock) };
  if (!space.complete) return 'unknown';

  const predecessors = space.predecessors();
  const canComplete = new Set(final === undefined ? [] : [final]);
  for (const state of canComplete) for (const earlier of predecessors[state] ?? []) canComplete.add(earlier);
  const trapped = predecessors.findIndex((_, state) => !canComplete.has(state));
  if (trapped >= 0) return { fault: 'no option to complete', run: space.pathTo(trapped) };

  const fired = new Set(space.transitions);
  const dead = [...net.transitionIds.keys()].filter((transition) => !fired.has(transition));
  return dead.length > 0 ? { fault: 'dead transitions', dead } : 'none';
}
