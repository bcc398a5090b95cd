// The `finalSizes` of a graph that the workers hold, with no task seeing all its edges.
//
// Idea, undirected: find the components as Borůvka finds a forest. In a pass each vertex names the least label
// among its neighbours', and the driver joins the two labels; so the labels halve, or better.
// Directed: what a vertex can reach has no such short cut, so the rounds are run once beforehand.
// Memory: a few numbers per vertex.
import { onWorker } from '../../engine/run-tasks.js';
import { type Rows, toAdjacency } from '../adjacency.js';
import type { Sketch } from '../counters/sketch.js';
import { sizeOf, type SpreadAdjacency } from '../structure.js';
import { makeRoomFor } from './fetch-in-parts.js';
import { finalSizes } from './final-sizes.js';
import type { Method, Round, Setting } from './method.js';

export async function spreadFinalSizes(
  graph: SpreadAdjacency,
  setting: Setting,
  method: Method,
): Promise<Float64Array> {
  const { sc, sketch } = setting;
  const labels = graph.directed ? ownLabels(sizeOf(graph)) : await componentLabels(graph);
  makeRoomFor(labels.length);
  const byLabel = await onWorker(sc, 'HADI set-up', labels, (all) => sizesOfGroups(all, sketch));
  // The sizes come in the order of the labels, and a label is its own least vertex.
  const sizes = new Float64Array(labels.length);
  for (let vertex = 0, next = 0; vertex < labels.length; vertex++)
    sizes[vertex] = labels[vertex] === vertex ? byLabel[next++] : sizes[labels[vertex]];
  if (!graph.directed) return sizes;
  const rounds = method(setting);
  await rounds.next();
  for await (const round of rounds) {
    let changed = 0;
    for await (const { vertices, estimates } of (round as Round).changes) {
      for (let at = 0; at < vertices.length; at++) sizes[vertices[at]] = estimates[at];
      changed += vertices.length;
    }
    if (changed === 0) break;
  }
  return sizes;
}

function ownLabels(size: number): Int32Array {
  return new Int32Array(size).map((_, vertex) => vertex);
}

/** For each vertex, the least vertex of its component. */
async function componentLabels(graph: SpreadAdjacency): Promise<Int32Array> {
  const sc = graph.rows.context;
  // A label is never greater than its vertex, and within a pass may lead on to a lesser one.
  const labels = ownLabels(sizeOf(graph));
  const rootOf = (vertex: number) => {
    while (labels[vertex] !== vertex) vertex = labels[vertex] = labels[labels[vertex]];
    return vertex;
  };
  for (;;) {
    makeRoomFor(labels.length);
    const known = sc.broadcast(labels);
    const parts = await sc.runJob(graph.rows, ([rows]) => otherLabels(rows, known.value), {
      name: 'HADI set-up',
    });
    known.destroy();
    if (parts.every((part) => part === null)) return labels;
    parts.forEach((part, range) =>
      part?.forEach((other, row) => {
        const [a, b] = [rootOf(graph.starts[range] + row), rootOf(other)];
        labels[Math.max(a, b)] = Math.min(a, b);
      }),
    );
    for (let vertex = 0; vertex < labels.length; vertex++) labels[vertex] = labels[labels[vertex]];
  }
}

/** For each vertex, the least of its neighbours' labels that is not its own, or else its own. Null if all agree. */
export function otherLabels({ first, offsets, targets }: Rows, labels: Int32Array): Int32Array | null {
  const others = labels.slice(first, first + offsets.length - 1);
  let isSettled = true;
  for (let row = 0; row < others.length; row++) {
    const own = others[row];
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const label = labels[targets[at]];
      if (label === own) continue;
      if (others[row] === own || label < others[row]) others[row] = label;
      isSettled = false;
    }
  }
  return isSettled ? null : others;
}

/** For each label, the estimate of the set of its vertices. */
export function sizesOfGroups(labels: Int32Array, sketch: Sketch): Float64Array {
  const stars = new Int32Array(2 * labels.length).map((_, at) => (at % 2 ? labels[at >>> 1] : at >>> 1));
  return finalSizes(toAdjacency(labels.length, stars, false), sketch).filter(
    (_, vertex) => labels[vertex] === vertex,
  );
}
