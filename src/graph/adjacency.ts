/**
 * A simple graph on the vertices 0 to n − 1, in compressed sparse rows: the neighbours of v are `targets` from
 * `offsets[v]` to `offsets[v + 1]`, ascending. An undirected edge is there in both directions.
 */
export interface Adjacency {
  directed: boolean;
  offsets: Int32Array;
  targets: Int32Array;
}

/** A run of vertices from `first` on, with their neighbours as in an `Adjacency`. */
export interface Rows {
  first: number;
  offsets: Int32Array;
  targets: Int32Array;
}

export const MAX_ARCS = 2 ** 30;

export function vertexCount({ offsets }: Adjacency): number {
  return offsets.length - 1;
}

/** `ends` holds each edge's two vertices in turn. Self-loops and repeats are dropped. */
export function toAdjacency(vertices: number, ends: ArrayLike<number>, directed: boolean): Adjacency {
  const starts = new Int32Array(vertices + 1);
  for (let at = 0; at < ends.length; at += 2) {
    starts[ends[at + 1] + 1]++;
    if (!directed) starts[ends[at] + 1]++;
  }
  accumulate(starts);
  const sources = new Int32Array(starts[vertices]);
  const next = starts.slice();
  for (let at = 0; at < ends.length; at += 2) {
    sources[next[ends[at + 1]]++] = ends[at];
    if (!directed) sources[next[ends[at]]++] = ends[at + 1];
  }
  // Turning the rows round sorts them, which brings repeats together.
  const { offsets, targets } = transpose({ directed, offsets: starts, targets: sources });
  let kept = 0;
  for (let vertex = 0, at = 0; vertex < vertices; vertex++) {
    for (let last = -1; at < offsets[vertex + 1]; last = targets[at++]) {
      if (targets[at] !== last && targets[at] !== vertex) targets[kept++] = targets[at];
    }
    next[vertex + 1] = kept;
  }
  next[0] = 0;
  return { directed, offsets: next, targets: kept < targets.length ? targets.slice(0, kept) : targets };
}

/** The graph with every edge turned round. */
export function reversed(graph: Adjacency): Adjacency {
  return graph.directed ? transpose(graph) : graph;
}

/** Each edge's two vertices in turn; an undirected edge once, from its lesser vertex. */
export function edgeEnds({ directed, offsets, targets }: Adjacency): Int32Array {
  const ends = new Int32Array(directed ? 2 * targets.length : targets.length);
  for (let vertex = 0, end = 0; vertex < offsets.length - 1; vertex++) {
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
      if (!directed && targets[at] < vertex) continue;
      ends[end++] = vertex;
      ends[end++] = targets[at];
    }
  }
  return ends;
}

export function maxDegree({ offsets }: Pick<Rows, 'offsets'>): number {
  let most = 0;
  for (let at = 1; at < offsets.length; at++) most = Math.max(most, offsets[at] - offsets[at - 1]);
  return most;
}

/** How many of the vertices have each number of neighbours. */
export function degreeCounts({ offsets }: Pick<Rows, 'offsets'>): Map<number, number> {
  const counts = new Map<number, number>();
  for (let at = 1; at < offsets.length; at++) {
    const degree = offsets[at] - offsets[at - 1];
    counts.set(degree, (counts.get(degree) ?? 0) + 1);
  }
  return counts;
}

function transpose({ directed, offsets, targets }: Adjacency): Adjacency {
  const starts = new Int32Array(offsets.length);
  for (let at = 0; at < targets.length; at++) starts[targets[at] + 1]++;
  accumulate(starts);
  const sources = new Int32Array(targets.length);
  const next = starts.slice();
  for (let vertex = 0; vertex < offsets.length - 1; vertex++) {
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) sources[next[targets[at]]++] = vertex;
  }
  return { directed, offsets: starts, targets: sources };
}

export function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}
