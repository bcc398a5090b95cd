export { enabledTransitions, fire } from './firing.js';
export type { Arc, Marking, PetriNet, Place, Transition } from './petri-net.js';
export { playOut, type PlayOutOptions } from './play-out.js';
export { reachabilityGraph, type ReachabilityGraph } from './reachability.js';
export { readNet, readNets, type ReadNetOptions } from './read-net.js';
export { checkSoundness, type Soundness, type SoundnessFault } from './soundness.js';
export type { StateLimit } from './state-space.js';
export { checkWorkflowNet, type WorkflowNetCheck } from './workflow-net.js';
export { writeNet } from './write-net.js';
