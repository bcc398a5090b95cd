// Builds a graph from batches of edges that lie on the workers.
//
// Idea: the batches' ids are united in a tree of tasks, and a vertex's number is its id's rank. A sample of the
// sources cuts the numbers into ranges with about as many arcs each. One shuffle brings each arc to its source's
// range, where the rows are sorted and repeats dropped.
// Memory: the driver and each task hold all the ids; a task holds one batch or one range of the edges.
import type { SparkContext } from '../../engine/context.js';
import { byNumber } from '../../engine/rdd/partitioners.js';
import type { RDD } from '../../engine/rdd/rdd.js';
import { accumulate, degreeCounts, MAX_ARCS, type Rows } from '../adjacency.js';
import { mix } from '../hash.js';
import type { SpreadAdjacency } from '../structure.js';
import {
  type SortedIds,
  uniteIds,
  compactIds,
  type VertexId,
  type VertexIds,
  vertexNumbers,
} from '../vertex-ids.js';
import { buildOnDriver, type BuiltGraph } from './build-on-driver.js';
import type { EdgeBatch } from './edge-collector.js';

const RANGE_ARCS = 2 ** 22;
const SAMPLES_PER_RANGE = 256;
const TREE_WIDTH = 16;

interface Census {
  ids: SortedIds;
  /** The sources of some arcs. */
  sample: VertexId[];
}

/** Arcs on their way to a range: each one's source and target in turn. */
type Parcel = [range: number, ends: Int32Array];

/** A graph of up to so many edges is held by the driver. */
export function maxDriverEdges({ settings }: SparkContext): number {
  return Math.min(settings.count('flintlab.graph.maxDriverEdges') ?? 2 ** 21, MAX_ARCS / 2);
}

/** `batches` is read more than once, and holds `edges` edges, repeats included. */
export async function buildOnWorkers(
  batches: RDD<EdgeBatch>,
  edges: number,
  directed: boolean,
): Promise<BuiltGraph> {
  const sc = batches.context;
  if (edges <= maxDriverEdges(sc)) return buildOnDriver(await batches.collect(), directed);
  const given = directed ? edges : 2 * edges;
  const ranges = sc.defaultParallelism * Math.max(2, Math.ceil(given / RANGE_ARCS / sc.defaultParallelism));
  const step = Math.ceil(given / ranges / SAMPLES_PER_RANGE);
  const [{ ids, size, sample }] = await sc.runJob(wholeCensus(batches, step, directed), numberCensus, {
    name: 'number vertices',
  });
  const cuts = Array.from(
    { length: ranges - 1 },
    (_, at) => sample[Math.floor(((at + 1) * sample.length) / ranges)] ?? 0,
  );
  const starts = [0, ...cuts, size];

  const known = sc.broadcast(ids);
  const parcels = batches
    .flatMap((batch) => parcelsOf(numberedEnds(batch, known.value, size), starts, directed))
    .partitionBy(byNumber(ranges));
  const rows = rowsFrom(parcels, starts).persist('MEMORY_AND_DISK');
  // An interrupt ends a worker thread with its cache, and the source may be gone by then.
  if (sc.sharesMemory) rows.checkpoint();
  const degrees = await sc.runJob(rows, ([own]) => degreeCounts(own), { name: 'sort edges' });
  sc.scheduler.dropShuffles(parcels.step);
  let arcs = 0;
  for (const counts of degrees) for (const [degree, vertices] of counts) arcs += degree * vertices;
  return { adjacency: { directed, rows, starts, arcs, degrees }, ids };
}

/** The rows of the graph with every edge turned round. */
export function reversedRows({ directed, rows, starts }: SpreadAdjacency): RDD<Rows> {
  if (!directed) return rows;
  const parcels = rows.flatMap((own) => parcelsOf(reversedEnds(own), starts, true));
  return rowsFrom(parcels.partitionBy(byNumber(starts.length - 1)), starts);
}

function wholeCensus(batches: RDD<EdgeBatch>, sampleStep: number, directed: boolean): RDD<Census> {
  let parts = batches.map((batch) => censusOf(batch, sampleStep, directed)).mapPartitions(uniteCensuses);
  while (parts.getNumPartitions() > 1)
    parts = parts.repartition(Math.ceil(parts.getNumPartitions() / TREE_WIDTH)).mapPartitions(uniteCensuses);
  return parts;
}

export function numberCensus([{ ids, sample }]: Iterable<Census>): {
  ids: VertexIds;
  size: number;
  sample: Int32Array;
} {
  return { ids: compactIds(ids), size: ids.length, sample: vertexNumbers(ids, ids.length, sample).sort() };
}

export function censusOf({ ids, ends }: EdgeBatch, step: number, directed: boolean): Census {
  const sample: VertexId[] = [];
  const stride = directed ? 2 : 1;
  // Uneven steps, so that they cannot keep time with a pattern in the edges.
  for (
    let at = (mix(ends.length) >>> 1) % step;
    stride * at < ends.length;
    at += 1 + ((mix(at + 1) >>> 1) % (2 * step))
  )
    sample.push(ids[ends[stride * at]]);
  return { ids, sample };
}

export function uniteCensuses(parts: Iterable<Census>): Census[] {
  const all: Census = { ids: new Float64Array(0), sample: [] };
  for (const { ids, sample } of parts) {
    all.ids = uniteIds(all.ids, ids);
    all.sample = all.sample.concat(sample);
  }
  return [all];
}

export function numberedEnds(batch: EdgeBatch, ids: VertexIds, size: number): Int32Array {
  const numbers = vertexNumbers(ids, size, batch.ids);
  if (numbers.includes(-1))
    throw new Error(
      'The edges were lost, and came out differently when they were made again. Save them first.',
    );
  const ends = new Int32Array(batch.ends.length);
  for (let at = 0; at < ends.length; at++) ends[at] = numbers[batch.ends[at]];
  return ends;
}

export function reversedEnds({ first, offsets, targets }: Rows): Int32Array {
  const ends = new Int32Array(2 * targets.length);
  for (let row = 0; row < offsets.length - 1; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      ends[2 * at] = targets[at];
      ends[2 * at + 1] = first + row;
    }
  }
  return ends;
}

export function parcelsOf(ends: Int32Array, starts: number[], directed: boolean): Parcel[] {
  const rangeOf = new Uint16Array(starts.at(-1)!);
  for (let range = 1; range < starts.length - 1; range++)
    rangeOf.fill(range, starts[range], starts[range + 1]);
  const stride = directed ? 2 : 1;
  const next = new Int32Array(starts.length);
  for (let at = 0; at < ends.length; at += stride) next[rangeOf[ends[at]] + 1] += 2;
  accumulate(next);
  const sorted = new Int32Array(next[next.length - 1]);
  const parcels = starts
    .slice(1)
    .map((_, range): Parcel => [range, sorted.subarray(next[range], next[range + 1])]);
  for (let at = 0; at < ends.length; at += stride) {
    const place = (next[rangeOf[ends[at]]] += 2);
    sorted[place - 2] = ends[at];
    sorted[place - 1] = ends[at ^ 1];
  }
  return parcels.filter(([, part]) => part.length > 0);
}

function rowsFrom(parcels: RDD<Parcel>, starts: number[]): RDD<Rows> {
  return parcels.mapPartitionsWithIndex((range, own) => [
    sortIntoRows([...own], starts[range], starts[range + 1]),
  ]);
}

/** Self-loops and repeats are dropped. */
export function sortIntoRows(parcels: Parcel[], first: number, end: number): Rows {
  const next = new Int32Array(end - first + 1);
  for (const [, ends] of parcels) for (let at = 0; at < ends.length; at += 2) next[ends[at] - first + 1]++;
  accumulate(next);
  const targets = new Int32Array(next[end - first]);
  for (const [, ends] of parcels)
    for (let at = 0; at < ends.length; at += 2) targets[next[ends[at] - first]++] = ends[at + 1];
  const offsets = new Int32Array(next.length);
  let kept = 0;
  for (let row = 0, at = 0; row < end - first; offsets[++row] = kept) {
    if (next[row] - at > 1) targets.subarray(at, next[row]).sort();
    for (let last = -1; at < next[row]; last = targets[at++])
      if (targets[at] !== last && targets[at] !== first + row) targets[kept++] = targets[at];
  }
  return { first, offsets, targets: kept < targets.length ? targets.slice(0, kept) : targets };
}
