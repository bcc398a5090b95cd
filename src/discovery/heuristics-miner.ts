// The Flexible Heuristics Miner: Weijters and Ribeiro, "Flexible Heuristics Miner (FHM)" (2011).
//
// Frequencies decide which arcs are believed, so rare behaviour does not spoil the model. One pass over the log gives
// the dependency graph; a second counts which of an activity's arcs are used together, its splits and joins. The
// result is a causal net. Memory: the square of the number of activities, plus the distinct patterns.
import type { LogBlock } from '../log/block.js';
import type { EventLog } from '../log/event-log.js';
import { NetBuilder } from '../petri/net-builder.js';
import type { PetriNet } from '../petri/petri-net.js';
import { countBindings, frequentBindings } from './bindings.js';
import {
  checkHeuristicsOptions,
  dependencyGraph,
  type GraphArc,
  type HeuristicsOptions,
} from './dependency-graph.js';
import { followCounts, type FollowCounts } from './follow-counts.js';
import { countLater, longDistanceArcs } from './long-distance.js';
import { withMining } from './mined.js';

/** Activities that were seen together in a split or join. Null is the start, or the end, of the case. */
export interface Binding {
  activities: (string | null)[];
  count: number;
}

/** A dependency graph with its splits and joins. Several bindings are a choice; several activities in one, an AND. */
export interface CausalNet {
  activities: { activity: string; count: number; joins: Binding[]; splits: Binding[] }[];
  /** Null is the start of the case in `from`, and its end in `to`. */
  arcs: { from: string | null; to: string | null; dependency: number; count: number; longDistance?: true }[];
  start: Binding[];
  end: Binding[];
}

/** Runs `count` on each part of a log, wherever that lies. */
export type OverParts = <T>(name: string, count: (blocks: Iterable<LogBlock>) => T) => Promise<T[]>;

export async function causalNet(log: EventLog, options: HeuristicsOptions = {}): Promise<CausalNet> {
  const onWorkers: OverParts = (name, count) => log.blocks.context.runJob(log.blocks, count, { name });
  const causal = await causalNetOf(await followCounts(log), onWorkers, options);
  return withMining(causal, 'heuristics', log, options);
}

export async function causalNetOf(
  counts: FollowCounts,
  overParts: OverParts,
  options: HeuristicsOptions,
): Promise<CausalNet> {
  checkHeuristicsOptions(options);
  const names = [...counts.activities.keys()];
  const arcs = dependencyGraph(counts, options);
  const { bindingThreshold = 0, longDistanceThreshold } = options;
  let found = await findBindings(overParts, names, arcs, bindingThreshold);
  if (longDistanceThreshold !== undefined) {
    const later = await overParts('long-distance dependencies', (blocks) => countLater(blocks, names));
    const splits = found.splits.map((bindings) => bindings.map(({ nodes }) => nodes));
    arcs.push(...longDistanceArcs(later, [...counts.activities.values()], splits, longDistanceThreshold));
    found = await findBindings(overParts, names, arcs, bindingThreshold);
  }

  const nameOf = (node: number) => names[node] ?? null;
  const bindings = (kind: 'splits' | 'joins', node: number): Binding[] =>
    found[kind][node].map(({ nodes, count }) => ({ activities: nodes.map(nameOf), count }));
  return {
    activities: names.map((activity, node) => ({
      activity,
      count: counts.activities.get(activity)!,
      joins: bindings('joins', node),
      splits: bindings('splits', node),
    })),
    arcs: arcs.map((arc) => ({ ...arc, from: nameOf(arc.from), to: nameOf(arc.to) })),
    start: bindings('splits', names.length),
    end: bindings('joins', names.length + 1),
  };
}

/** By node, its frequent splits and joins. */
async function findBindings(overParts: OverParts, names: string[], arcs: GraphArc[], threshold: number) {
  const [causes, distant, effects] = [0, 1, 2].map(() =>
    Array.from({ length: names.length + 2 }, (): number[] => []),
  );
  for (const { from, to, longDistance } of arcs) {
    (longDistance ? distant : causes)[to].push(from);
    effects[from].push(to);
  }
  const parts = await overParts('splits and joins', (blocks) =>
    countBindings(blocks, names, causes, distant),
  );
  const frequent = (kind: 'splits' | 'joins', node: number, neighbours: number[]) =>
    frequentBindings(
      parts.map((part) => part[kind][node]),
      neighbours,
      threshold,
    );
  return {
    splits: effects.map((outputs, node) => frequent('splits', node, outputs)),
    joins: causes.map((inputs, node) => frequent('joins', node, [...inputs, ...distant[node]])),
  };
}

/**
 * A place for each arc and a silent transition for each binding. The net's complete runs are the causal net's valid
 * sequences, but it need not be sound: it can choose a split that no join fits.
 */
export function causalNetToPetriNet(causal: CausalNet): PetriNet {
  const net = new NetBuilder();
  const places = new Map(causal.arcs.map(({ from, to }) => [JSON.stringify([from, to]), net.place()]));
  const placeOf = (from: string | null, to: string | null) => places.get(JSON.stringify([from, to]))!;
  const addSplits = (from: string | null, place: number, splits: Binding[]) => {
    for (const { activities } of splits)
      net.transition(
        null,
        [place],
        activities.map((to) => placeOf(from, to)),
      );
  };
  const addJoins = (to: string | null, place: number, joins: Binding[]) => {
    for (const { activities } of joins)
      net.transition(
        null,
        activities.map((from) => placeOf(from, to)),
        [place],
      );
  };
  addSplits(null, net.source, causal.start);
  for (const { activity, joins, splits } of causal.activities) {
    const [before, after] = [net.place(), net.place()];
    addJoins(activity, before, joins);
    net.transition(activity, [before], [after]);
    addSplits(activity, after, splits);
  }
  addJoins(null, net.sink, causal.end);
  return net.build();
}

/** The Petri net of the causal net that the Flexible Heuristics Miner finds in a log. */
export async function heuristicsMiner(log: EventLog, options: HeuristicsOptions = {}): Promise<PetriNet> {
  const net = causalNetToPetriNet(await causalNet(log, options));
  return withMining(net, 'heuristics', log, options);
}
