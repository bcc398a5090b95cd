import type { DataFrame } from '../dataframe/dataframe.js';
import { RDD } from '../engine/rdd/rdd.js';
import { checkOptions } from '../input/check-options.js';
import { quoted } from '../input/input-error.js';
import { sessionOf } from '../session.js';
import { buildOnWorkers } from './build/build-on-workers.js';
import { BATCH_EDGES, type EdgeBatch, EdgeCollector } from './build/edge-collector.js';
import { Graph } from './graph.js';
import { chooseColumns } from './read/edge-header.js';
import type { VertexId } from './vertex-ids.js';

export interface ToGraphOptions {
  /** Default false: each pair then joins its two vertices both ways. */
  directed?: boolean;
  /** The names of a DataFrame's columns that hold an edge's ends. Default: usual names, or else the first two. */
  source?: string;
  target?: string;
}

/** A graph from an RDD of `[source, target]` pairs, or from a DataFrame with a row for each edge. */
export async function toGraph(
  edges: RDD<readonly (VertexId | bigint)[]> | DataFrame,
  options: ToGraphOptions = {},
): Promise<Graph> {
  checkOptions('toGraph', options, { directed: 'boolean', source: 'text', target: 'text' });
  const notices: string[] = [];
  const isRdd = edges instanceof RDD;
  if (isRdd && (options.source ?? options.target) !== undefined)
    throw new TypeError('toGraph: source and target name the columns of a DataFrame. Map an RDD to pairs.');
  const pairs = isRdd ? edges : await pairsOf(edges, options, notices);
  const sc = pairs.context;
  const batches = pairs.mapPartitions(batchesOf).persist('DISK_ONLY');
  try {
    const counts = await sc.runJob(batches, countEdges, { name: 'toGraph' });
    const built = await buildOnWorkers(
      batches,
      counts.reduce((sum, count) => sum + count),
      options.directed ?? false,
    );
    for (const notice of notices) console.warn(`toGraph: ${notice}`);
    return new Graph(sessionOf(sc), { ...built, name: isRdd ? 'from an RDD' : 'from a DataFrame', notices });
  } finally {
    batches.unpersist();
  }
}

async function pairsOf(
  frame: DataFrame,
  { source, target }: ToGraphOptions,
  notices: string[],
): Promise<RDD<unknown[]>> {
  if (typeof frame?.columns !== 'function')
    throw new TypeError(
      'toGraph takes an RDD of pairs or a DataFrame. For an array, use graphOf(spark, pairs).',
    );
  const names = await frame.columns();
  const { columns, notice } =
    (source ?? target) === undefined
      ? chooseColumns(names)
      : { columns: [source, target].map((name) => names.indexOf(name!)), notice: undefined };
  if (columns.some((column) => names[column] === undefined))
    throw new Error(
      `toGraph needs two columns, which { source } and { target } can name. There are ${names.map(quoted).join(', ')}.`,
    );
  if (notice) notices.push(notice);
  // By position, since a name may repeat or hold a dot.
  const [from, to] = columns.map((column) => `c${column}`);
  const ends = frame.toDF(...names.map((_, column) => `c${column}`)).select(...new Set([from, to]));
  return ends.rdd.map((row) => [row[from], row[to]]);
}

export function* batchesOf(pairs: Iterable<unknown>): Generator<EdgeBatch> {
  const collector = new EdgeCollector();
  for (const pair of pairs) {
    if (!Array.isArray(pair))
      throw new TypeError(`toGraph needs [source, target] pairs, but found ${typeof pair}s. Use map first.`);
    collector.addIds(pair[0], pair[1]);
    if (collector.edges === BATCH_EDGES) yield collector.take();
  }
  if (collector.edges > 0) yield collector.take();
}

export function countEdges(batches: Iterable<EdgeBatch>): number {
  let edges = 0;
  for (const { ends } of batches) edges += ends.length / 2;
  return edges;
}
