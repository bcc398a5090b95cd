// The four cuts. Each divides a directly-follows graph's activities into groups; fewer than two means no cut.
import type { FollowsGraph } from './follows-graph.js';

export type CutOperator = 'choice' | 'sequence' | 'parallel' | 'loop';

export interface GraphCut {
  operator: CutOperator;
  groups: number[][];
}

export function findCut(graph: FollowsGraph): GraphCut | undefined {
  const finders = { choice: choiceCut, sequence: sequenceCut, parallel: parallelCut, loop: loopCut };
  for (const operator of ['choice', 'sequence', 'parallel', 'loop'] as const) {
    const groups = finders[operator](graph);
    if (groups.length > 1) return { operator, groups: groups.map((group) => group.sort((a, b) => a - b)) };
  }
  return undefined;
}

/** No edge joins two groups. */
function choiceCut(graph: FollowsGraph): number[][] {
  return connectedComponents(graph.nodes, graph);
}

/** Every activity of a group reaches all those of later groups, and none of an earlier one. */
function sequenceCut(graph: FollowsGraph): number[][] {
  const components = stronglyConnectedComponents(graph);
  if (components.length < 2) return [];
  const indexOf = groupIndex(components);
  const reach: bigint[] = [];
  for (let index = components.length - 1; index >= 0; index--) {
    reach[index] = 1n << BigInt(index);
    for (const a of components[index])
      for (const b of graph.next[a].keys()) reach[index] |= reach[indexOf[b]];
  }
  const groups: number[][] = [];
  let reachedByAll = -1n;
  components.forEach((component, index) => {
    const fromHere = (1n << BigInt(components.length)) - (1n << BigInt(index));
    if ((reachedByAll & fromHere) === fromHere) groups.push([]);
    groups[groups.length - 1].push(...component);
    reachedByAll &= reach[index];
  });
  const strict = joinSkippedTogether(groups, graph);
  return strict.length > 1 ? strict : groups;
}

/** In [a, abc], c happens only with b. Keeping them in one group gives →(a, ×(τ, →(b, c))), which allows no ac. */
function joinSkippedTogether(groups: number[][], { next, start, end }: FollowsGraph): number[][] {
  const indexOf = groupIndex(groups);
  const earliestFrom = groups.map((group) => (group.some((a) => start.has(a)) ? -1 : groups.length));
  const latestTo = groups.map((group) => (group.some((a) => end.has(a)) ? groups.length : -1));
  groups.forEach((group, from) => {
    for (const b of group.flatMap((a) => [...next[a].keys()])) {
      earliestFrom[indexOf[b]] = Math.min(earliestFrom[indexOf[b]], from);
      latestTo[from] = Math.max(latestTo[from], indexOf[b]);
    }
  });
  const joinsPrevious = groups.map(() => false);
  for (const pivot of groups.keys()) {
    if (
      !groups.some((_, other) =>
        other < pivot ? latestTo[other] > pivot : other > pivot && earliestFrom[other] < pivot,
      )
    )
      continue;
    for (let other = pivot - 1; other >= 0 && latestTo[other] <= pivot; other--)
      joinsPrevious[other + 1] = true;
    for (let other = pivot + 1; other < groups.length && earliestFrom[other] >= pivot; other++)
      joinsPrevious[other] = true;
  }
  const joined: number[][] = [];
  groups.forEach((group, index) =>
    joinsPrevious[index] ? joined[joined.length - 1].push(...group) : joined.push([...group]),
  );
  return joined;
}

/** Edges run both ways between any two activities of different groups, and every group has a start and an end. */
function parallelCut({ nodes, next, start, end }: FollowsGraph): number[][] {
  const parts: number[][] = [];
  for (let left = nodes; left.length > 0;) {
    const part = [left[0]];
    left = left.slice(1);
    for (const a of part) left = left.filter((b) => (next[a].has(b) && next[b].has(a)) || !part.push(b));
    parts.push(part);
  }
  const having = (starts: boolean, ends: boolean) =>
    parts.filter(
      (part) => part.some((a) => start.has(a)) === starts && part.some((a) => end.has(a)) === ends,
    );
  const [groups, onlyStart, onlyEnd] = [having(true, true), having(true, false), having(false, true)];
  while (onlyStart.length > 0 && onlyEnd.length > 0) groups.push([...onlyStart.pop()!, ...onlyEnd.pop()!]);
  groups[0]?.push(...[...onlyStart, ...onlyEnd, ...having(false, false)].flat());
  return groups;
}

/** The first group holds all starts and ends. Each other is entered from every end, and left for every start. */
function loopCut(graph: FollowsGraph): number[][] {
  const { nodes, next, start, end } = graph;
  const outer = nodes.filter((a) => start.has(a) || end.has(a));
  const isRedo = (part: number[]) =>
    part.every((b) => {
      const allOrNone = (linked: number[], wanted: Map<number, number>) =>
        linked.length === 0 || (linked.length === wanted.size && linked.every((a) => wanted.has(a)));
      return (
        allOrNone(
          outer.filter((a) => next[a].has(b)),
          end,
        ) &&
        allOrNone(
          outer.filter((a) => next[b].has(a)),
          start,
        )
      );
    });
  const groups = [[...outer]];
  for (const part of connectedComponents(
    nodes.filter((a) => !start.has(a) && !end.has(a)),
    graph,
  )) {
    if (isRedo(part)) groups.push(part);
    else groups[0].push(...part);
  }
  return outer.length > 0 ? groups : [];
}

/** By activity, the position of its group. */
export function groupIndex(groups: number[][]): number[] {
  const indexOf: number[] = [];
  groups.forEach((group, index) => group.forEach((activity) => (indexOf[activity] = index)));
  return indexOf;
}

function connectedComponents(nodes: number[], { next }: FollowsGraph): number[][] {
  const parent = new Int32Array(next.length).fill(-1);
  for (const node of nodes) parent[node] = node;
  const root = (node: number) => {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (const a of nodes) for (const b of next[a].keys()) if (parent[b] >= 0) parent[root(b)] = root(a);
  const components = new Map<number, number[]>();
  for (const node of nodes)
    (components.get(root(node)) ?? components.set(root(node), []).get(root(node))!).push(node);
  return [...components.values()];
}

/** Tarjan's algorithm, without recursion. Edges lead only to the same or a later component. */
function stronglyConnectedComponents({ nodes, next }: FollowsGraph): number[][] {
  const DONE = 2 ** 30;
  const low = new Int32Array(next.length);
  const components: number[][] = [];
  const stack: number[] = [];
  const enter = (node: number) => ({
    node,
    height: (low[node] = stack.push(node)),
    successors: next[node].keys(),
  });
  for (const root of nodes) {
    const path = low[root] === 0 ? [enter(root)] : [];
    while (path.length > 0) {
      const { node, height, successors } = path[path.length - 1];
      const { done, value } = successors.next();
      if (!done) {
        if (low[value] === 0) path.push(enter(value));
        else low[node] = Math.min(low[node], low[value]);
        continue;
      }
      path.pop();
      if (low[node] === height)
        for (const member of components[components.push(stack.splice(height - 1)) - 1]) low[member] = DONE;
      const caller = path[path.length - 1]?.node;
      if (caller !== undefined) low[caller] = Math.min(low[caller], low[node]);
    }
  }
  return components.reverse();
}
