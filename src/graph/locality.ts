// Places the vertices of any graph so that neighbours tend to share a partition.
//
// Idea: halve the graph again and again along the fronts of a breadth-first search from a remote vertex
// (George and Liu, 1978), then let each vertex join the partition of most of its neighbours while there is
// room (label propagation with a size limit).
// Stopping rule: no vertex moves, or a fixed number of passes. Memory: a few numbers per vertex.
//
// Of a graph that the workers hold, one task halves a sample of two edges a vertex, and all follow the neighbours.
import { type Adjacency, edgeEnds, type Rows, toAdjacency, vertexCount } from './adjacency.js';
import { mix } from './hash.js';
import { joinRows, type SpreadAdjacency } from './structure.js';

const PASSES = 10;
const SLACK = 1.05;
const SAMPLED_EDGES = 2;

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
  const room = roomLeft(placement, partitions);
  for (let pass = 0; pass < PASSES; pass++)
    if (!followNeighbours({ first: 0, ...undirected }, placement, room)) break;
  return placement;
}

export async function spreadLocalPlacement(
  { rows, starts }: SpreadAdjacency,
  partitions: number,
): Promise<Int32Array> {
  const sc = rows.context;
  const job = { name: 'find locality' };
  const [placement] = await sc.runJob(
    rows.map(sampleEdges).repartition(1),
    (sample) => localPlacement(joinRows([...sample], true), partitions),
    job,
  );
  const tasks = rows.getNumPartitions();
  for (let pass = 0, moved = true; moved && pass < PASSES; pass++) {
    const known = sc.broadcast({ placement, room: roomLeft(placement, partitions) });
    const turn = pass;
    const parts = await sc.runJob(
      rows,
      ([own], task) => movedVertices(own, known.value, (task + turn) % tasks, tasks),
      job,
    );
    known.destroy();
    moved = parts.some((part) => part !== null);
    parts.forEach((part, task) => part && placement.set(part, starts[task]));
  }
  return placement;
}

export function sampleEdges({ first, offsets, targets }: Rows): Rows {
  const kept = new Int32Array(SAMPLED_EDGES * (offsets.length - 1));
  const ends = new Int32Array(offsets.length);
  for (let row = 0, end = 0; row < offsets.length - 1; ends[++row] = end) {
    const degree = offsets[row + 1] - offsets[row];
    const count = Math.min(degree, SAMPLED_EDGES);
    for (let taken = 0; taken < count; taken++) {
      const step = Math.floor((taken * degree) / count);
      kept[end++] = targets[offsets[row] + (((mix(first + row) >>> 1) + step) % degree)];
    }
  }
  return { first, offsets: ends, targets: kept.subarray(0, ends.at(-1)) };
}

/** The new partitions of one task's vertices, or null if none moved. Each task may fill its share of the room. */
export function movedVertices(
  rows: Rows,
  { placement, room }: { placement: Int32Array; room: Int32Array },
  share: number,
  shares: number,
): Int32Array | null {
  const next = placement.slice();
  const allowed = room.map((free) => Math.floor((free + share) / shares));
  return followNeighbours(rows, next, allowed)
    ? next.slice(rows.first, rows.first + rows.offsets.length - 1)
    : null;
}

function placeAll(placement: Int32Array, vertices: Int32Array, partition: number): void {
  for (let at = 0; at < vertices.length; at++) placement[vertices[at]] = partition;
}

function roomLeft(placement: Int32Array, partitions: number): Int32Array {
  const room = new Int32Array(partitions).fill(Math.ceil((SLACK * placement.length) / partitions));
  for (const partition of placement) room[partition]--;
  return room;
}

/** One pass. Says whether a vertex moved. */
function followNeighbours(
  { first, offsets, targets }: Rows,
  placement: Int32Array,
  room: Int32Array,
): boolean {
  const votes = new Int32Array(room.length);
  let moved = false;
  for (let row = 0; row < offsets.length - 1; row++) {
    const home = placement[first + row];
    let best = home;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) votes[placement[targets[at]]]++;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const other = placement[targets[at]];
      if (votes[other] > votes[best] && room[other] > 0) best = other;
    }
    for (let at = offsets[row]; at < offsets[row + 1]; at++) votes[placement[targets[at]]] = 0;
    if (best === home) continue;
    room[home]++;
    room[best]--;
    placement[first + row] = best;
    moved = true;
  }
  return moved;
}
