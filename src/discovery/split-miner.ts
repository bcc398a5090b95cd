// Split Miner: Augusto, Conforti, Dumas, La Rosa and Polyvyanyy, "Split Miner: automated discovery of accurate and
// simple business process models from event logs" (2019).
//
// Two activities that follow each other about equally often in both orders are concurrent. Without their edges, and
// without the rare ones, the directly-follows graph is nearly a model: it only lacks its gateways. The paper then
// leaves OR-joins where neither AND nor XOR will do. A Petri net has none, so here the concurrency that would need one
// is given up, and the net is always sound. The log is read once. Memory: the directly-follows graph.
import { onWorker } from '../engine/run-tasks.js';
import { checkOptions, FRACTION } from '../input/check-options.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { isSurelySound } from '../petri/soundness.js';
import { followCounts, type FollowCounts } from './follow-counts.js';
import { filterEdges } from './split/filter-edges.js';
import { connectedGroups, netWithGateways } from './split/gateways.js';
import { type Edge, FollowsGraph } from './split/graph.js';

export interface SplitOptions {
  /** ε, from 0 to 1. Two activities are concurrent if their two orders differ by less than this share. The default is 0.1. */
  epsilon?: number;
  /** η, from 0 to 1. The higher, the fewer edges stay: the net is simpler, and fits less. The default is 0.4. */
  eta?: number;
}

/** Step 1. a ∥ b: both orders occur, about equally often, and they are no short loop. Most frequent first. */
function concurrentPairs(graph: FollowsGraph, epsilon: number): Edge[] {
  return graph.edges.filter(({ from: a, to: b }) => {
    const [ab, ba] = [graph.count(a, b), graph.count(b, a)];
    return a < b && ba > 0 && !graph.isShortLoop(a, b) && Math.abs(ab - ba) / (ab + ba) < epsilon;
  });
}

/** Steps 2 to 5, for one choice of what is concurrent. */
function netWith(
  graph: FollowsGraph,
  concurrent: Edge[],
  { epsilon, eta }: Required<SplitOptions>,
): PetriNet {
  const pairs = new Set(concurrent.flatMap(({ from, to }) => [`${from} ${to}`, `${to} ${from}`]));
  const areConcurrent = (a: number, b: number) => pairs.has(`${a} ${b}`);
  // Step 2. Prune the edges between concurrent activities, and the much rarer of two orders unless they form a loop.
  const isPruned = ({ from: a, to: b }: Edge) => {
    const [ab, ba] = [graph.count(a, b), graph.count(b, a)];
    return areConcurrent(a, b) || (ab < ba && (ba - ab) / (ab + ba) >= epsilon && !graph.isShortLoop(a, b));
  };
  // Step 3. Keep the frequent edges, and each activity's best way from the start and to the end.
  const edges = filterEdges(graph, isPruned, eta);
  // Steps 4 and 5. Split before concurrent successors with AND and before others with XOR, and join to match.
  return netWithGateways(graph, edges, areConcurrent);
}

export async function mineSplits(counts: FollowCounts, options: Required<SplitOptions>): Promise<PetriNet> {
  const graph = new FollowsGraph(counts);
  const pairs = concurrentPairs(graph, options.epsilon);
  const whole = netWith(graph, pairs, options);
  if (await isSurelySound(whole)) return whole;

  // Step 6. With no concurrency the net is sound. Add each group of pairs, less as many of its rarest as must go.
  const touch = (a: Edge, b: Edge) => [a.from, a.to].some((node) => node === b.from || node === b.to);
  const kept: Edge[] = [];
  for (const group of connectedGroups(pairs, touch)) {
    while (group.length > 0 && !(await isSurelySound(netWith(graph, [...kept, ...group], options))))
      group.length = Math.floor(0.9 * group.length);
    kept.push(...group);
  }
  return netWith(graph, kept, options);
}

/** The sound Petri net that Split Miner finds in a log. */
export async function splitMiner(log: EventLog, options: SplitOptions = {}): Promise<PetriNet> {
  checkOptions('Split Miner', options, { epsilon: FRACTION, eta: FRACTION });
  const { epsilon = 0.1, eta = 0.4 } = options;
  const task = { counts: await followCounts(log), options: { epsilon, eta } };
  return onWorker(log.blocks.context, 'split miner', task, ({ counts, options }) =>
    mineSplits(counts, options),
  );
}
