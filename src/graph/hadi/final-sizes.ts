// What each vertex's counter will estimate once the rounds are over.
//
// Idea: it ends as the counter of everything that the vertex can reach, which is the same throughout a strong
// component, and takes one pass over the components to build. Knowing it beforehand, an effective radius can
// be noted in the round that reaches it, and no history is kept.
// Memory: one counter for each component that another, not yet done, has an edge to.
import type { Adjacency } from '../adjacency.js';
import { strongComponents } from '../components.js';
import { addItem, estimate, type Sketch } from '../counters/sketch.js';
import { uniteInto } from '../counters/union.js';

export function finalSizes(graph: Adjacency, sketch: Sketch): Float64Array {
  const { offsets, targets, directed } = graph;
  const { componentOf, members, starts } = strongComponents(graph);
  const count = starts.length - 1;
  const lastNeededBy = new Int32Array(count);
  if (directed) {
    for (const vertex of members) {
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
        lastNeededBy[componentOf[targets[at]]] = componentOf[vertex];
      }
    }
  }
  const sizes = new Float64Array(members.length);
  const kept = new Array<Uint8Array | undefined>(count);
  const mergedInto = new Int32Array(count).fill(-1);
  const counter = new Uint8Array(sketch.bytes);
  for (let component = 0; component < count; component++) {
    counter.fill(0);
    for (let member = starts[component]; member < starts[component + 1]; member++) {
      const vertex = members[member];
      addItem(sketch, counter, 0, vertex);
      for (let at = offsets[vertex]; directed && at < offsets[vertex + 1]; at++) {
        const other = componentOf[targets[at]];
        if (other === component || mergedInto[other] === component) continue;
        mergedInto[other] = component;
        uniteInto(sketch, counter, kept[other]!);
        if (lastNeededBy[other] === component) kept[other] = undefined;
      }
    }
    if (lastNeededBy[component] > component) kept[component] = counter.slice();
    const size = estimate(sketch, counter);
    for (let member = starts[component]; member < starts[component + 1]; member++)
      sizes[members[member]] = size;
  }
  return sizes;
}
