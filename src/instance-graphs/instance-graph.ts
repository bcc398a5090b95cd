import type { Move } from '../conformance/alignment.js';
import type { PetriNet } from '../petri/petri-net.js';
import { buildInstanceGraph, type MoveKind, type Node } from './big.js';
import { type Causality, causalityOf, causalRelation } from './causal-relation.js';

/** A case as a partial order. */
export interface InstanceGraph {
  /** The case's activities, in order. */
  nodes: string[];
  /** Pairs of positions in `nodes`, counted from 1, in ascending order. */
  edges: [number, number][];
}

/** A visible move of the alignment, and where it stands in the case and in the model's run. */
export interface MappedMove {
  /** The node's number in every stage: its position among the visible moves, from 1. */
  id: number;
  activity: string;
  kind: MoveKind;
  /** From 1. Null for a model move. */
  tracePosition: number | null;
  /** From 1. Null for a log move. */
  compliantPosition: number | null;
}

export interface InstanceGraphStage {
  /** `reduce` is the last stage: the transitive reduction. */
  kind: 'compliant' | 'insert' | 'delete' | 'reduce';
  /** The id of the node that was inserted or deleted. */
  node: number | null;
  /** The graph after the stage, by the ids of the mapping. */
  nodes: number[];
  edges: [number, number][];
}

/** Every stage on the way to an instance graph. */
export class InstanceGraphSteps {
  /** @internal */
  constructor(
    readonly causalRelation: [string, string][],
    readonly alignment: Move[],
    readonly mapping: MappedMove[],
    /** The graph of the compliant trace, the graph after each insertion and deletion, and the reduction. */
    readonly stages: InstanceGraphStage[],
    readonly graph: InstanceGraph,
  ) {}
}

/** The instance graph of the case that `moves` aligns with `net`. */
export function instanceGraph(moves: readonly Move[], net: PetriNet): InstanceGraph {
  const causality = causalityOf(net);
  const nodes = visibleMoves(moves, net, causality);
  return { nodes: eventsOf(nodes), edges: toPairs(buildInstanceGraph(nodes, causality)) };
}

/** As `instanceGraph`, keeping every stage. */
export function instanceGraphSteps(moves: readonly Move[], net: PetriNet): InstanceGraphSteps {
  const causality = causalityOf(net);
  const nodes = visibleMoves(moves, net, causality);
  let inTrace = 0;
  let inRun = 0;
  const mapping = nodes.map(({ kind, activity }, index) => ({
    id: index + 1,
    activity,
    kind,
    tracePosition: kind === 'model' ? null : ++inTrace,
    compliantPosition: kind === 'log' ? null : ++inRun,
  }));

  const stages: InstanceGraphStage[] = [];
  const present = nodes.map(({ kind }) => kind !== 'log');
  const presentIds = () => present.flatMap((is, index) => (is ? [index + 1] : []));
  const flat = buildInstanceGraph(nodes, causality, (kind, node, successors) => {
    if (node !== null) present[node] = kind === 'insert';
    const edges = successors.flatMap((targets, from) =>
      [...targets].sort((a, b) => a - b).map((to): [number, number] => [from + 1, to + 1]),
    );
    stages.push({ kind, node: node === null ? null : node + 1, nodes: presentIds(), edges });
  });
  const ids = presentIds();
  stages.push({
    kind: 'reduce',
    node: null,
    nodes: ids,
    edges: toPairs(flat.map((position) => ids[position - 1])),
  });
  const graph = { nodes: eventsOf(nodes), edges: toPairs(flat) };
  return new InstanceGraphSteps(causalRelation(net), [...moves], mapping, stages, graph);
}

export function toPairs(flat: ArrayLike<number>): [number, number][] {
  const pairs: [number, number][] = [];
  for (let at = 0; at < flat.length; at += 2) pairs.push([flat[at], flat[at + 1]]);
  return pairs;
}

type NamedNode = Node & { activity: string };

function eventsOf(nodes: NamedNode[]): string[] {
  return nodes.filter(({ kind }) => kind !== 'model').map(({ activity }) => activity);
}

function visibleMoves(
  moves: readonly Move[],
  net: PetriNet,
  { labelOf, activities }: Causality,
): NamedNode[] {
  if (!Array.isArray(moves))
    throw new Error("An instance graph is built from an alignment's moves: pass row.moves.");
  const labelById = new Map(net.transitions.map(({ id }, transition) => [id, labelOf[transition]]));
  return moves.flatMap((move: Move, index): NamedNode[] => {
    const { activity = null, transition = null } = move ?? {};
    const wrong = (cause: string) => new Error(`Move ${index + 1} of the alignment ${cause}`);
    if (transition === null) {
      if (activity === null)
        throw wrong('is empty. A move is { activity, transition }, with at most one null.');
      return [{ kind: 'log', label: -1, activity }];
    }
    const label = labelById.get(transition);
    if (label === undefined)
      throw wrong(
        `names the transition "${transition}", which the net lacks. Use ids of the net that was aligned.`,
      );
    if (activity === null) return label < 0 ? [] : [{ kind: 'model', label, activity: activities[label] }];
    if (activity !== activities[label])
      throw wrong(`pairs "${activity}" with the transition "${transition}", which does not have that label.`);
    return [{ kind: 'synchronous', label, activity }];
  });
}
