import type { LogBlock } from '../log/block.js';
import { tally } from '../log/variant-tally.js';

/** By node: how often each set of neighbours was seen together. A set is its sorted nodes joined with commas. */
export type BindingCounts = Record<'splits' | 'joins', Map<string, number>[]>;

/**
 * Reads splits and joins off the cases. An event is linked to the nearest earlier event that can cause it, and to any
 * other such event that has caused nothing yet. `causes` lists each node's inputs, and `distant` those at a long
 * distance, which are linked whatever else they have caused. The last two nodes are the artificial start and end.
 */
export function countBindings(
  blocks: Iterable<LogBlock>,
  activities: string[],
  causes: number[][],
  distant: number[][],
): BindingCounts {
  const { activityNames, activities: events, starts, counts } = tally(blocks);
  const position = new Map(activities.map((name, index) => [name, index]));
  const nodeOf = Int32Array.from(activityNames, (name) => position.get(name)!);
  const [splits, joins] = [0, 1].map(() => causes.map(() => new Pattern([])));
  // By node: when it last occurred in this case, and what that event has caused so far.
  const lastSeen = new Int32Array(causes.length);
  const effects = [...splits];

  const occur = (node: number, at: number, count: number) => {
    const inputs = causes[node];
    let nearest = -1;
    for (let input = 0; input < inputs.length; input++) nearest = Math.max(nearest, lastSeen[inputs[input]]);
    let join = joins[node];
    for (let input = 0; input < inputs.length; input++) {
      const cause = inputs[input];
      const earlier = lastSeen[cause];
      if (earlier < 0 || earlier < lastSeen[node]) continue;
      if (earlier !== nearest && effects[cause] !== splits[cause]) continue;
      effects[cause] = effects[cause].with(node);
      join = join.with(cause);
    }
    for (const cause of distant[node]) {
      if (lastSeen[cause] <= lastSeen[node]) continue;
      effects[cause] = effects[cause].with(node);
      join = join.with(cause);
    }
    join.count += count;
    close(node, count);
    lastSeen[node] = at;
  };
  const close = (node: number, count: number) => {
    effects[node].count += count;
    effects[node] = splits[node];
  };
  counts.forEach((count, variant) => {
    lastSeen.fill(-1);
    occur(activities.length, starts[variant], count);
    for (let at = starts[variant]; at < starts[variant + 1]; at++) occur(nodeOf[events[at]], at + 1, count);
    occur(activities.length + 1, starts[variant + 1] + 1, count);
    close(activities.length, count);
    for (let at = starts[variant]; at < starts[variant + 1]; at++) close(nodeOf[events[at]], count);
  });
  return { splits: splits.map((root) => root.countsBelow()), joins: joins.map((root) => root.countsBelow()) };
}

/** A list of nodes, in a tree of such lists, so that counting an event allocates nothing. */
class Pattern {
  count = 0;
  private readonly longer = new Map<number, Pattern>();

  constructor(private readonly nodes: number[]) {}

  with(node: number): Pattern {
    return this.longer.get(node) ?? this.longer.set(node, new Pattern([...this.nodes, node])).get(node)!;
  }

  countsBelow(counts = new Map<string, number>()): Map<string, number> {
    for (const pattern of this.longer.values()) {
      const key = [...pattern.nodes].sort((a, b) => a - b).join();
      if (pattern.count > 0) counts.set(key, (counts.get(key) ?? 0) + pattern.count);
      pattern.countsBelow(counts);
    }
    return counts;
  }
}

/** The patterns of one node that are frequent enough, most frequent first. Every neighbour is in at least one. */
export function frequentBindings(
  parts: Map<string, number>[],
  neighbours: number[],
  threshold: number,
): { nodes: number[]; count: number }[] {
  const counts = new Map<string, number>();
  for (const part of parts) for (const [key, count] of part) counts.set(key, (counts.get(key) ?? 0) + count);
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const covered = new Set<number>();
  const kept = [...counts]
    .sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1))
    .map(([key, count]) => ({ nodes: key.split(',').map(Number), count }))
    .filter(({ nodes, count }) => {
      const isNeeded = count / total >= threshold || nodes.some((node) => !covered.has(node));
      for (const node of nodes) covered.add(node);
      return isNeeded;
    });
  return [
    ...kept,
    ...neighbours.filter((node) => !covered.has(node)).map((node) => ({ nodes: [node], count: 0 })),
  ];
}
