import type { LogBlock } from '../log/block.js';
import { tally } from '../log/variant-tally.js';

/** By node: how often each set of neighbours was seen together. A set is its sorted nodes joined with commas. */
export type BindingCounts = Record<'splits' | 'joins', Map<string, number>[]>;

/**
 * Reads splits and joins off the cases. An event is linked to the nearest earlier event that can cause it, and to any
 * other such event that has caused nothing yet. `causes` lists each node's inputs; the last two nodes are the
 * artificial start and end.
 */
export function countBindings(
  blocks: Iterable<LogBlock>,
  activities: string[],
  causes: number[][],
): BindingCounts {
  const variants = tally(blocks);
  const position = new Map(activities.map((name, index) => [name, index]));
  const nodeOf = variants.activityNames.map((name) => position.get(name)!);
  const result: BindingCounts = { splits: causes.map(() => new Map()), joins: causes.map(() => new Map()) };
  const lastSeen = new Int32Array(causes.length);
  variants.counts.forEach((count, variant) => {
    const record = (counts: Map<string, number>, nodes: number[]) => {
      const key = nodes.length === 1 ? String(nodes[0]) : nodes.sort((a, b) => a - b).join();
      if (nodes.length > 0) counts.set(key, (counts.get(key) ?? 0) + count);
    };
    const trace = [activities.length];
    for (let at = variants.starts[variant]; at < variants.starts[variant + 1]; at++)
      trace.push(nodeOf[variants.activities[at]]);
    trace.push(activities.length + 1);
    const effects = trace.map((): number[] => []);
    lastSeen.fill(-1);
    trace.forEach((node, at) => {
      let nearest = -1;
      for (const cause of causes[node]) nearest = Math.max(nearest, lastSeen[cause]);
      const linked = causes[node].filter((cause) => {
        const earlier = lastSeen[cause];
        return (
          earlier >= 0 && earlier >= lastSeen[node] && (earlier === nearest || effects[earlier].length === 0)
        );
      });
      for (const cause of linked) effects[lastSeen[cause]].push(node);
      record(result.joins[node], linked);
      lastSeen[node] = at;
    });
    trace.forEach((node, at) => record(result.splits[node], effects[at]));
  });
  return result;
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
