import { withHidden } from '../engine/printing.js';
import { indexNet, requireInitialMarking, toMarking } from './indexed-net.js';
import type { Marking, PetriNet } from './petri-net.js';
import { limitOf, StateSpace, type StateLimit } from './state-space.js';

export interface ReachabilityGraph {
  /** Breadth first: the initial marking is the first. */
  markings: Marking[];
  /** `from` and `to` are positions in `markings`, and `transition` is an id. */
  edges: { from: number; to: number; transition: string; label: string | null }[];
  /** False if there are more markings than `limit`. The graph is then only the part nearest the start. */
  complete: boolean;
  limit: number;
  /** The net's. @internal */
  readonly finalMarking?: Marking | null;
}

/** The markings that a net can reach, up to a limit that is 100,000 by default. */
export async function reachabilityGraph(net: PetriNet, options: StateLimit = {}): Promise<ReachabilityGraph> {
  const limit = limitOf('reachabilityGraph', options, 100_000);
  const indexed = indexNet(net);
  requireInitialMarking(indexed, 'A reachability graph');
  const space = await new StateSpace(indexed).explore(limit);
  let from = 0;
  const edges = space.transitions.map((transition, edge) => {
    while (space.firstEdge[from + 1] <= edge) from++;
    return {
      from,
      to: space.targets[edge],
      transition: indexed.transitionIds[transition],
      label: indexed.labels[transition],
    };
  });
  const markings = Array.from({ length: space.size }, (_, state) => toMarking(indexed, space.tokens(state)));
  const finalMarking = indexed.final && toMarking(indexed, indexed.final);
  return withHidden({ markings, edges, complete: space.complete, limit }, { finalMarking });
}
