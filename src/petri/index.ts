export { enabledTransitions, fire } from './firing.js';
export type { Arc, Marking, PetriNet, Place, Transition } from './petri-net.js';
