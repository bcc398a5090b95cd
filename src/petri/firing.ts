import { fireInPlace, indexNet, isEnabled, toMarking } from './indexed-net.js';
import type { Marking, PetriNet, Transition } from './petri-net.js';

/** The transitions that can fire in a marking, by default the initial one. */
export function enabledTransitions(net: PetriNet, marking: Marking = net.initialMarking): Transition[] {
  const indexed = indexNet({ ...net, initialMarking: marking });
  return net.transitions.filter((_, transition) => isEnabled(indexed, indexed.initial, transition));
}

/** The marking after a transition, or a sequence of them, has fired. Transitions are named by id. */
export function fire(net: PetriNet, marking: Marking, transitions: string | readonly string[]): Marking {
  const indexed = indexNet({ ...net, initialMarking: marking });
  const tokens = indexed.initial;
  for (const id of typeof transitions === 'string' ? [transitions] : transitions) {
    const transition = indexed.transitionIds.indexOf(id);
    if (transition < 0) throw new Error(`The net has no transition with the id "${id}".`);
    if (!isEnabled(indexed, tokens, transition)) {
      const now = JSON.stringify(toMarking(indexed, tokens));
      throw new Error(
        `"${id}" is not enabled in ${now}. enabledTransitions(net, marking) lists those that are.`,
      );
    }
    fireInPlace(indexed, tokens, transition);
  }
  return toMarking(indexed, tokens);
}
