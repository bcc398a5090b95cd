export type { Arc, Marking, PetriNet, Place, Transition } from './petri-net.js';
