// Strongly connected components: Tarjan, "Depth-first search and linear graph algorithms" (1972), without
// recursion. For an undirected graph they are the connected components, and a breadth-first search does.
// Memory: a few numbers per vertex.
import { type Adjacency, vertexCount } from './adjacency.js';

/** An edge between two components always leads to the one with the lesser number. */
export interface Components {
  componentOf: Int32Array;
  /** Component c is `members` from `starts[c]` to `starts[c + 1]`. */
  members: Int32Array;
  starts: number[];
}

export function strongComponents(graph: Adjacency): Components {
  const size = vertexCount(graph);
  const components = {
    componentOf: new Int32Array(size).fill(-1),
    members: new Int32Array(size),
    starts: [0],
  };
  (graph.directed ? depthFirst : breadthFirst)(graph, components);
  return components;
}

function breadthFirst({ offsets, targets }: Adjacency, { componentOf, members, starts }: Components): void {
  for (let root = 0, end = 0; root < members.length; root++) {
    if (componentOf[root] >= 0) continue;
    const component = (componentOf[root] = starts.length - 1);
    members[end++] = root;
    for (let next = end - 1; next < end; next++) {
      for (let at = offsets[members[next]], stop = offsets[members[next] + 1]; at < stop; at++) {
        if (componentOf[targets[at]] >= 0) continue;
        componentOf[targets[at]] = component;
        members[end++] = targets[at];
      }
    }
    starts.push(end);
  }
}

function depthFirst({ offsets, targets }: Adjacency, { componentOf, members, starts }: Components): void {
  const order = new Int32Array(members.length);
  const low = new Int32Array(members.length);
  const nextEdge = offsets.slice();
  const open: number[] = [];
  let seen = 0;
  let end = 0;
  for (let root = 0; root < members.length; root++) {
    if (order[root]) continue;
    for (const path = [root]; path.length > 0;) {
      const vertex = path[path.length - 1];
      if (!order[vertex]) {
        order[vertex] = low[vertex] = ++seen;
        open.push(vertex);
      }
      if (nextEdge[vertex] < offsets[vertex + 1]) {
        const target = targets[nextEdge[vertex]];
        if (!order[target]) {
          path.push(target);
          continue;
        }
        if (componentOf[target] < 0) low[vertex] = Math.min(low[vertex], low[target]);
        nextEdge[vertex]++;
        continue;
      }
      path.pop();
      if (low[vertex] < order[vertex]) continue;
      while (componentOf[vertex] < 0) componentOf[(members[end++] = open.pop()!)] = starts.length - 1;
      starts.push(end);
    }
  }
}
