// Strongly connected components: Tarjan, "Depth-first search and linear graph algorithms" (1972), without
// recursion. For an undirected graph they are the connected components, and union-find does.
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
  (graph.directed ? depthFirst : unionFind)(graph, components);
  return components;
}

function unionFind({ offsets, targets }: Adjacency, { componentOf, members, starts }: Components): void {
  // A vertex's parent is never greater than itself, so a root is the least vertex of its component.
  const parents = componentOf;
  for (let vertex = 0; vertex < members.length; vertex++) {
    let root = (parents[vertex] = vertex);
    for (let at = offsets[vertex]; at < offsets[vertex + 1] && targets[at] < vertex; at++) {
      let other = parents[targets[at]];
      if (other === root) continue;
      while (parents[other] !== other) other = parents[other] = parents[parents[other]];
      parents[Math.max(root, other)] = root = Math.min(root, other);
      parents[targets[at]] = root;
    }
  }
  for (let vertex = 0; vertex < members.length; vertex++) {
    componentOf[vertex] = parents[vertex] === vertex ? starts.push(0) - 2 : componentOf[parents[vertex]];
    starts[componentOf[vertex] + 1]++;
  }
  for (let component = 1; component < starts.length; component++) starts[component] += starts[component - 1];
  const next = Int32Array.from(starts);
  for (let vertex = 0; vertex < members.length; vertex++) members[next[componentOf[vertex]]++] = vertex;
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
