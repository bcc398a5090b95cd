import { toAdjacency } from '../adjacency.js';
import type { Structure } from '../structure.js';
import { type SortedIds, uniteIds, compactIds, type VertexIds, vertexNumbers } from '../vertex-ids.js';
import type { EdgeBatch } from './edge-collector.js';

export interface BuiltGraph {
  adjacency: Structure;
  ids: VertexIds;
}

export function buildOnDriver(batches: EdgeBatch[], directed: boolean): BuiltGraph {
  const ids = idsOf(batches);
  const ends = new Int32Array(batches.reduce((sum, batch) => sum + batch.ends.length, 0));
  let end = 0;
  for (const batch of batches) {
    const numbers = vertexNumbers(ids, ids.length, batch.ids);
    for (let at = 0; at < batch.ends.length; at++) ends[end++] = numbers[batch.ends[at]];
  }
  return { adjacency: toAdjacency(ids.length, ends, directed), ids: compactIds(ids) };
}

/** By halves, so that many small batches do not each cost a pass over all ids. */
function idsOf(batches: EdgeBatch[]): SortedIds {
  if (batches.length < 2) return batches[0]?.ids ?? new Float64Array(0);
  const half = batches.length >> 1;
  return uniteIds(idsOf(batches.slice(0, half)), idsOf(batches.slice(half)));
}
