// Places the vertices of any graph so that neighbours tend to share a partition.
//
// Idea: halve the graph again and again along the fronts of a breadth-first search from a remote vertex
// (George and Liu, 1978), then let each vertex join the partition of most of its neighbours while there is
// room (label propagation with a size limit).
// Stopping rule: no vertex moves, or a fixed number of passes. Memory: a few numbers per vertex.
import { type Adjacency, edgeEnds, toAdjacency, vertexCount } from './adjacency.js';

const PASSES = 10;
const SLACK = 1.05;

export function localPlacement(graph: Adjacency, partitions: number): Int32Array {
  const size = vertexCount(graph);
  const undirected = graph.directed ? toAdjacency(size, edgeEnds(graph), false) : graph;
  const placement = new Int32Array(size);
  const seenIn = new Int32Array(size);
  let searches = 0;

  /** Sorts `vertices`, which are all those of one partition, breadth first from the last of them. */
  const sortByFronts = (vertices: Int32Array) => {
    const { offsets, targets } = undirected;
    const search = ++searches;
    let end = 0;
    for (const root of vertices.slice().reverse()) {
      if (seenIn[root] === search) continue;
      seenIn[(vertices[end++] = root)] = search;
      for (let next = end - 1; next < end; next++) {
        for (let at = offsets[vertices[next]]; at < offsets[vertices[next] + 1]; at++) {
          const target = targets[at];
          if (seenIn[target] !== search && placement[target] === placement[root])
            seenIn[(vertices[end++] = target)] = search;
        }
      }
    }
  };
  const halve = (vertices: Int32Array, first: number, count: number) => {
    placeAll(placement, vertices, first);
    if (count === 1) return;
    sortByFronts(vertices);
    sortByFronts(vertices);
    const half = count >> 1;
    const cut = Math.round((vertices.length * half) / count);
    halve(vertices.subarray(cut), first + half, count - half);
    halve(vertices.subarray(0, cut), first, half);
  };
  halve(Int32Array.from(placement.keys()), 0, partitions);
  followNeighbours(undirected, placement, partitions);
  return placement;
}

function placeAll(placement: Int32Array, vertices: Int32Array, partition: number): void {
  for (let at = 0; at < vertices.length; at++) placement[vertices[at]] = partition;
}

function followNeighbours({ offsets, targets }: Adjacency, placement: Int32Array, partitions: number): void {
  const room = Math.ceil((SLACK * placement.length) / partitions);
  const sizes = new Int32Array(partitions);
  for (const partition of placement) sizes[partition]++;
  const votes = new Int32Array(partitions);
  for (let pass = 0, moved = true; moved && pass < PASSES; pass++) {
    moved = false;
    for (let vertex = 0; vertex < placement.length; vertex++) {
      const home = placement[vertex];
      let best = home;
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) votes[placement[targets[at]]]++;
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
        const other = placement[targets[at]];
        if (votes[other] > votes[best] && sizes[other] < room) best = other;
      }
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) votes[placement[targets[at]]] = 0;
      if (best === home) continue;
      sizes[home]--;
      sizes[best]++;
      placement[vertex] = best;
      moved = true;
    }
  }
}
