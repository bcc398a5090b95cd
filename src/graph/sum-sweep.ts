// The exact diameter, with few breadth-first searches: Borassi et al., "Fast diameter and radius BFS-based
// computation in (weakly connected) real-world graphs" (SumSweep, 2015), with the stopping rule of Crescenzi
// et al., "On computing the diameter of real-world undirected graphs" (iFUB, 2013).
//
// Idea: a search from p gives p's eccentricity, and for each v in p's strong component the upper bound
// d(v, p) + ecc(p). Search in turn from a remote vertex, which raises the diameter found so far, and from a
// central one, which lowers many bounds; sums of distances tell which is which.
// Stopping rule: no vertex has a bound above the diameter found; or, in an undirected graph, all those that
// have lie within half of it from one vertex. Memory: a few numbers per vertex.
import { type Adjacency, reversed, vertexCount } from './adjacency.js';
import { strongComponents } from './components.js';

/** The greatest distance between two vertices of which the first can reach the second. */
export function sumSweepDiameter(graph: Adjacency): number {
  const size = vertexCount(graph);
  const { componentOf, members, starts } = strongComponents(graph);
  const forward = new Sweep(graph);
  const backward = graph.directed ? new Sweep(reversed(graph)) : forward;
  const upper = new Int32Array(size);
  const lower = new Int32Array(size);
  const sums = new Float64Array(size);
  const searched = new Uint8Array(size);
  let diameter = graph.directed ? firstGuess(graph, forward, backward) : 0;

  // The components that this one leads to come before it, so their bounds are known.
  for (let component = 0; component < starts.length - 1; component++) {
    const vertices = members.subarray(starts[component], starts[component + 1]);
    let beyond = -1;
    for (const vertex of vertices) {
      for (let at = graph.offsets[vertex]; at < graph.offsets[vertex + 1]; at++) {
        if (componentOf[graph.targets[at]] !== component) beyond = Math.max(beyond, upper[graph.targets[at]]);
      }
    }
    for (const vertex of vertices) upper[vertex] = Math.min(size, vertices.length + beyond);

    let source = upper[vertices[0]] > diameter ? busiest(graph, vertices) : -1;
    for (let turn = 0, fruitful = true; source >= 0; turn++) {
      const eccentricity = forward.from(source);
      diameter = Math.max(diameter, eccentricity);
      searched[source] = 1;
      upper[source] = eccentricity;
      if (vertices.length === 1) break;
      if (graph.directed) diameter = Math.max(diameter, backward.from(source));

      let remote = -1;
      let central = -1;
      let farthestOpen = 0;
      let closed = 0;
      for (const vertex of vertices) {
        const distance = backward.distances[vertex];
        if (upper[vertex] > diameter && distance + eccentricity <= diameter) closed++;
        upper[vertex] = Math.min(upper[vertex], distance + eccentricity);
        lower[vertex] = Math.max(lower[vertex], distance, eccentricity - forward.distances[vertex]);
        sums[vertex] += distance;
        if (searched[vertex]) continue;
        if (central < 0 || (lower[vertex] - lower[central] || sums[vertex] - sums[central]) < 0)
          central = vertex;
        if (upper[vertex] <= diameter) continue;
        farthestOpen = Math.max(farthestOpen, distance);
        if (remote < 0 || (upper[vertex] - upper[remote] || sums[vertex] - sums[remote]) > 0) remote = vertex;
      }
      if (remote < 0 || (!graph.directed && 2 * farthestOpen <= diameter)) break;
      if (turn % 2 === 0) fruitful = closed > 1 || turn < 16;
      source = turn % 2 === 1 && (fruitful || turn % 16 === 1) ? central : remote;
    }
  }
  return diameter;
}

/** A few sweeps to and fro. With a long path known, most small components need no search. */
function firstGuess(graph: Adjacency, forward: Sweep, backward: Sweep): number {
  if (vertexCount(graph) === 0) return 0;
  let longest = 0;
  let source = busiest(graph, forward.distances.keys());
  for (const sweep of [forward, backward, forward, backward]) {
    longest = Math.max(longest, sweep.from(source));
    source = sweep.farthest;
  }
  return longest;
}

function busiest({ offsets }: Adjacency, vertices: Iterable<number>): number {
  let best = -1;
  for (const vertex of vertices) {
    if (best < 0 || offsets[vertex + 1] - offsets[vertex] > offsets[best + 1] - offsets[best]) best = vertex;
  }
  return best;
}

/** Breadth-first searches that reuse their memory. */
class Sweep {
  /** -1 for a vertex that the last search did not reach. */
  readonly distances: Int32Array;
  private readonly queue: Int32Array;
  private reached = 0;

  constructor(private readonly graph: Adjacency) {
    this.distances = new Int32Array(vertexCount(graph)).fill(-1);
    this.queue = new Int32Array(vertexCount(graph));
  }

  get farthest(): number {
    return this.queue[this.reached - 1];
  }

  /** Gives the eccentricity. */
  from(source: number): number {
    const { distances, queue } = this;
    const { offsets, targets } = this.graph;
    for (let at = 0; at < this.reached; at++) distances[queue[at]] = -1;
    distances[source] = 0;
    queue[0] = source;
    let end = 1;
    for (let next = 0; next < end; next++) {
      const vertex = queue[next];
      for (let at = offsets[vertex], stop = offsets[vertex + 1]; at < stop; at++) {
        if (distances[targets[at]] >= 0) continue;
        distances[targets[at]] = distances[vertex] + 1;
        queue[end++] = targets[at];
      }
    }
    this.reached = end;
    return distances[this.farthest];
  }
}
