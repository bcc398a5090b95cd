import { indexNet, requireInitialMarking, type IndexedNet } from './indexed-net.js';
import type { PetriNet } from './petri-net.js';
import { limitOf, StateSpace, tooManyStates, type StateLimit } from './state-space.js';

/** The pairs of labels that can come one right after the other, with only silent transitions between them. */
export async function netFollows(
  net: PetriNet,
  options: StateLimit,
): Promise<{ activities: string[]; pairs: [string, string][] }> {
  const limit = limitOf('footprint', options, 500_000);
  const indexed = indexNet(net);
  requireInitialMarking(indexed, "A net's footprint");
  const space = await new StateSpace(indexed).explore(limit);
  if (!space.complete) throw tooManyStates("The net's footprint", limit);
  const activities = [...new Set(indexed.labels)].filter((label) => label !== null).sort();
  return { activities, pairs: pairsIn(space, indexed, activities) };
}

function pairsIn(space: StateSpace, { labels }: IndexedNet, activities: string[]): [string, string][] {
  const codes = labels.map((label) => (label === null ? -1 : activities.indexOf(label)));
  const bits = codes.map((code) => (code < 0 ? 0n : 1n << BigInt(code)));
  const { firstEdge, transitions, targets } = space;

  // By state: the labels that can come next, handed backwards along silent edges until nothing changes.
  const next = Array.from({ length: space.size }, (_, state) =>
    transitions
      .slice(firstEdge[state], firstEdge[state + 1])
      .reduce((set, transition) => set | bits[transition], 0n),
  );
  const silentPredecessors = space.predecessors((transition) => codes[transition] < 0);
  for (const changed = [...next.keys()]; changed.length > 0;) {
    const state = changed.pop()!;
    for (const earlier of silentPredecessors[state] ?? []) {
      if ((next[state] & ~next[earlier]) === 0n) continue;
      next[earlier] |= next[state];
      changed.push(earlier);
    }
  }

  const followers = activities.map(() => 0n);
  transitions.forEach(
    (transition, edge) => codes[transition] >= 0 && (followers[codes[transition]] |= next[targets[edge]]),
  );
  return activities.flatMap((a, from) =>
    activities.filter((_, to) => (followers[from] >> BigInt(to)) & 1n).map((b): [string, string] => [a, b]),
  );
}
