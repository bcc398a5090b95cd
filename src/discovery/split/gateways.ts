// Split Miner's gateways. The paper builds a split from the inside, by merging successors with equal futures (XOR) or
// equal covers and futures (AND). Taking the successors apart from the outside gives the same gateways, and serves for
// joins too, once it is known which flows can hold tokens together.
import { NetBuilder } from '../../petri/net-builder.js';
import type { PetriNet } from '../../petri/petri-net.js';
import type { Edge, FollowsGraph } from './graph.js';

const MAX_BESIDE = 500;

type Related<T> = (a: T, b: T) => boolean;

/** A node of the graph, or a split gateway. */
interface Node {
  activity?: number;
  isAnd?: boolean;
  inputs: Flow[];
  outputs: Flow[];
}

interface Flow {
  to: Node;
  place: number;
  /** The flows that can hold a token at the same time. */
  beside: Set<Flow>;
}

/** The items in groups, such that related ones share a group. Their order is kept. */
export function connectedGroups<T>(items: T[], areRelated: Related<T>): T[][] {
  const groups: T[][] = [];
  for (let rest = items; rest.length > 0;) {
    const [group, before] = [new Set([rest[0]]), rest];
    for (const member of group) {
      for (const other of rest) if (areRelated(member, other)) group.add(other);
      rest = rest.filter((other) => !group.has(other));
    }
    groups.push(before.filter((item) => group.has(item)));
  }
  return groups;
}

/** The outermost gateway over two or more branches. Where neither kind fits, it is a choice of one. */
function gatewayOver<T>(branches: T[], areConcurrent: Related<T>): { isAnd: boolean; groups: T[][] } {
  const alternatives = connectedGroups(branches, areConcurrent);
  if (alternatives.length > 1) return { isAnd: false, groups: alternatives };
  const parallel = connectedGroups(branches, (a, b) => !areConcurrent(a, b));
  if (parallel.length > 1) return { isAnd: true, groups: parallel };
  return { isAnd: false, groups: branches.map((branch) => [branch]) };
}

/** Null if the branches are so tangled that no net of them could be shown to be sound. */
export function netWithGateways(
  graph: FollowsGraph,
  edges: Edge[],
  areConcurrent: Related<number>,
): PetriNet | null {
  const net = new NetBuilder({ keepsDeadlocks: true });
  const nodes = discoverSplits(graph, edges, areConcurrent, net);
  if (!findFlowsBeside(nodes)) return null;
  const join = (flows: Flow[]): number => {
    if (flows.length === 1) return flows[0].place;
    const { isAnd, groups } = gatewayOver(flows, (a, b) => a.beside.has(b));
    const [inputs, joined] = [groups.map(join), net.place()];
    for (const places of isAnd ? [inputs] : inputs.map((place) => [place]))
      net.transition(null, places, [joined]);
    return joined;
  };
  for (const { activity, isAnd, inputs, outputs } of nodes) {
    const before = activity === graph.start ? net.source : join(inputs);
    const after = activity === graph.end ? [net.sink] : outputs.map(({ place }) => place);
    if (activity !== undefined) {
      net.transition(graph.activities[activity] ?? null, [before], after);
      if (graph.count(activity, activity) > 0) net.transition(null, after, [before]);
    } else if (isAnd) net.transition(null, [before], after);
    else for (const place of after) net.transition(null, [before], [place]);
  }
  return net.build();
}

/** The nodes with their splits, in an order in which only the flows that close a loop lead back. */
function discoverSplits(
  graph: FollowsGraph,
  edges: Edge[],
  areConcurrent: Related<number>,
  net: NetBuilder,
): Node[] {
  const successors = Array.from({ length: graph.end + 1 }, (): number[] => []);
  for (const { from, to } of edges) successors[from].push(to);
  // Activities with the same successors share one gateway, so that parallel branches make their next choice together.
  const known = new Map<string, Node>();
  const finished: Node[] = [];
  const nodeFor = (cover: number[]): Node => {
    const key = cover.toSorted((a, b) => a - b).join();
    if (known.has(key)) return known.get(key)!;
    const { groups, ...kind } =
      cover.length > 1
        ? gatewayOver(cover, areConcurrent)
        : { activity: cover[0], groups: [successors[cover[0]]] };
    const node: Node = { ...kind, inputs: [], outputs: [] };
    known.set(key, node);
    for (const group of groups.filter(({ length }) => length > 0)) {
      const flow = { to: nodeFor(group), place: net.place(), beside: new Set<Flow>() };
      node.outputs.push(flow);
      flow.to.inputs.push(flow);
    }
    finished.push(node);
    return node;
  };
  nodeFor([graph.start]);
  return finished.reverse();
}

/** An AND-split's flows are beside each other, and what leaves a node is beside whatever passes that node by. */
function findFlowsBeside(nodes: Node[]): boolean {
  const used = new Set<Flow>();
  for (const { isAnd, inputs, outputs } of nodes) {
    const arrived = inputs.filter(({ beside }) => beside.size > 0);
    for (const flow of arrived) used.add(flow);
    const passing = [...new Set(arrived.flatMap(({ beside }) => [...beside]))].filter(
      (flow) => !used.has(flow),
    );
    if (passing.length > MAX_BESIDE) return false;
    for (const flow of outputs)
      for (const other of isAnd ? [...passing, ...outputs] : passing) {
        flow.beside.add(other);
        other.beside.add(flow);
      }
  }
  return true;
}
