// Split Miner: Augusto, Conforti, Dumas, La Rosa and Polyvyanyy, "Split Miner: automated discovery of accurate and
// simple business process models from event logs" (2019).
//
// Two activities that follow each other about equally often in both orders are concurrent. Without their edges, and
// without the rare ones, the directly-follows graph is nearly a model: it only lacks its gateways. The paper then
// leaves OR-joins where neither AND nor XOR will do. A Petri net has none, so here the concurrency that would need one
// is given up, and the net is always sound. The log is read once. Memory: its variants, and the graph.
import { onWorker } from '../engine/run-tasks.js';
import { checkOptions, FRACTION } from '../input/check-options.js';
import { codedVariants } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { isSurelySound } from '../petri/soundness.js';
import { filterEdges } from './split/filter-edges.js';
import { connectedGroups, netWithGateways } from './split/gateways.js';
import { type Edge, FollowsGraph, type Variants } from './split/graph.js';

export interface SplitOptions {
  /** ε, from 0 to 1. Two activities are concurrent if their two orders differ by less than this share. The default is 0.1. */
  epsilon?: number;
  /** η, from 0 to 1. The higher, the fewer edges stay: the net is simpler, and fits less. The default is 0.4. */
  eta?: number;
}

/** A log up to this size is mined sooner than a worker could be sent it. */
const SMALL = { activities: 30, variants: 5000 };
/** Pairs are tried one by one until the tries have covered this many edges. */
const EFFORT = 200_000;

/** Step 1. a ∥ b: both orders occur, about equally often, and they are no short loop. Most frequent first. */
function concurrentPairs(graph: FollowsGraph, epsilon: number): Edge[] {
  return graph.edges.filter(({ from: a, to: b }) => {
    const [ab, ba] = [graph.count(a, b), graph.count(b, a)];
    return a < b && ba > 0 && !graph.isShortLoop(a, b) && Math.abs(ab - ba) / (ab + ba) < epsilon;
  });
}

/** Steps 2 to 5, for one choice of what is concurrent. Null if that gives no sound net. */
async function soundNetWith(
  graph: FollowsGraph,
  concurrent: Edge[],
  { epsilon, eta }: Required<SplitOptions>,
): Promise<PetriNet | null> {
  const pairs = new Set(concurrent.flatMap(({ from, to }) => [graph.pair(from, to), graph.pair(to, from)]));
  const areConcurrent = (a: number, b: number) => pairs.has(graph.pair(a, b));
  // Step 2. Prune the edges between concurrent activities, and the much rarer of two orders unless they form a loop.
  const isPruned = ({ from: a, to: b }: Edge) => {
    const [ab, ba] = [graph.count(a, b), graph.count(b, a)];
    return areConcurrent(a, b) || (ab < ba && (ba - ab) / (ab + ba) >= epsilon && !graph.isShortLoop(a, b));
  };
  // Step 3. Keep the frequent edges, and each activity's best way from the start and to the end.
  const edges = filterEdges(graph, isPruned, eta);
  // Steps 4 and 5. Split before concurrent successors with AND and before others with XOR, and join to match.
  const net = netWithGateways(graph, edges, areConcurrent);
  // One token that can always go on to the end needs no check.
  const hasOneToken = net?.arcs.length === 2 * (net?.transitions.length ?? 0);
  return net && (hasOneToken || (await isSurelySound(net))) ? net : null;
}

export async function mineSplits({
  variants,
  options,
}: {
  variants: Variants;
  options: Required<SplitOptions>;
}): Promise<PetriNet> {
  const graph = new FollowsGraph(variants);
  const pairs = concurrentPairs(graph, options.epsilon);
  let kept: Edge[] = [];
  let net: PetriNet | undefined;
  const tryAdding = async (more: Edge[]) => {
    const found = await soundNetWith(graph, [...kept, ...more], options);
    if (found) [kept, net] = [[...kept, ...more], found];
    return found !== null;
  };
  if (await tryAdding(pairs)) return net!;

  // Step 6. With no concurrency the net is sound. Add what keeps it so: of each group of pairs the most frequent ones
  // together, since three parallel branches need three pairs at once, and then the rest one by one.
  await tryAdding([]);
  for (const group of connectedGroups(pairs, shareActivity)) {
    let dropped = 0;
    while (dropped < group.length && !(await tryAdding(group.slice(0, group.length - dropped))))
      dropped += 1 + (dropped >> 1);
  }
  const rest = pairs.filter((pair) => !kept.includes(pair));
  for (const pair of rest.slice(0, EFFORT / graph.edges.length)) await tryAdding([pair]);
  return net!;
}

function shareActivity(a: Edge, b: Edge): boolean {
  return a.from === b.from || a.from === b.to || a.to === b.from || a.to === b.to;
}

/** The sound Petri net that Split Miner finds in a log. */
export async function splitMiner(log: EventLog, options: SplitOptions = {}): Promise<PetriNet> {
  checkOptions('Split Miner', options, { epsilon: FRACTION, eta: FRACTION });
  const { epsilon = 0.1, eta = 0.4 } = options;
  const { activities, sequences, counts } = await codedVariants(log);
  const task = { variants: { activities, sequences, counts }, options: { epsilon, eta } };
  const isSmall = activities.length <= SMALL.activities && sequences.length <= SMALL.variants;
  return isSmall ? mineSplits(task) : onWorker(log.blocks.context, 'split miner', task, mineSplits);
}
