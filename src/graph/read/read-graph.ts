import { basename } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { throwIfCancelled } from '../../engine/cancellation.js';
import type { SparkContext } from '../../engine/context.js';
import { openTextFile, type TextOptions } from '../../engine/files/open-text.js';
import type { RDD } from '../../engine/rdd/rdd.js';
import { mapRecipe } from '../../engine/step.js';
import { checkOptions, type OptionRule } from '../../input/check-options.js';
import { inputError, quoted } from '../../input/input-error.js';
import { findLookAlikes } from '../../input/look-alikes.js';
import { requireSession } from '../../input/require-session.js';
import type { SparkSession } from '../../session.js';
import { buildOnDriver } from '../build/build-on-driver.js';
import { buildOnWorkers, maxDriverEdges } from '../build/build-on-workers.js';
import { Graph } from '../graph.js';
import { EdgeFile } from './edge-file.js';
import {
  EDGE_FORMS,
  type EdgeLayout,
  findLayout,
  followingLayout,
  type LayoutOptions,
} from './edge-layout.js';
import { reviewFiles } from './review-files.js';
import { type PieceItem, type PieceReport, scanPiece } from './scan-piece.js';

export interface ReadGraphOptions extends LayoutOptions, TextOptions {
  /** Default false, whatever the file says: each line then joins its two vertices both ways. */
  directed?: boolean;
  /** Keeps every id as text, and accepts text among numbers. */
  textIds?: boolean;
}

const OPTIONS: Record<keyof ReadGraphOptions, OptionRule> = {
  directed: 'boolean',
  textIds: 'boolean',
  format: EDGE_FORMS,
  separator: 'text',
  header: 'boolean',
  source: 'text',
  target: 'text',
  encoding: 'text',
  entry: 'text',
  maxUnpackedBytes: { min: 1 },
};
const HEAD_BYTES = 2 ** 18;
const PIECE_BYTES = 48 * 2 ** 20;
/** Few edges take less than this as text, so a smaller input is known to suit the driver before it is read. */
const EDGE_BYTES = 8;

/**
 * Reads a SNAP, KONECT, Matrix Market, DIMACS or CSV edge list, or adjacency lists or a matrix; plain, gzipped or
 * zipped. The files of a folder or glob make one graph.
 */
export async function readGraph(
  spark: SparkSession,
  path: string,
  options: ReadGraphOptions = {},
): Promise<Graph> {
  requireSession(spark, 'readGraph');
  checkOptions('readGraph', options, OPTIONS);
  const { directed = false } = options;
  const sc = spark.sparkContext;
  const files = await openFiles(sc, path, options);
  const size = files.reduce((sum, { text }) => sum + text.size, 0);
  let items: RDD<PieceItem> | undefined;
  try {
    if (size > EDGE_BYTES * maxDriverEdges(sc)) items = await scanOnWorkers(sc, files, size);
    else {
      for (const file of files) {
        await file.scanOnDriver();
        await nextTurn();
        throwIfCancelled();
      }
    }
    const { batches, notices } = await reviewFiles(files, path);
    const built = items
      ? await buildOnWorkers(
          items.flatMap(({ batch }) => (batch ? [batch] : [])).union(sc.parallelize(batches, 1)),
          files.reduce((sum, file) => sum + file.total('edges'), 0),
          directed,
        )
      : buildOnDriver(batches, directed);
    const alike =
      Array.isArray(built.ids) && findLookAlikes(built.ids, (id) => id.replace(/^\+?0*(\d+)(\.0*)?$/, '$1'));
    if (alike)
      notices.push(`The ids ${alike.map(quoted).join(' and ')} only look alike. They are two vertices.`);
    for (const notice of notices) console.warn(`${path}: ${notice}`);
    return new Graph(spark, { ...built, name: basename(path), notices });
  } finally {
    items?.unpersist();
  }
}

async function openFiles(sc: SparkContext, path: string, options: ReadGraphOptions): Promise<EdgeFile[]> {
  const { directed = false, textIds = false } = options;
  const names = await sc.listFiles(path);
  const isOne = names.length === 1;
  const files: EdgeFile[] = [];
  let first: EdgeLayout | undefined;
  for (const found of names) {
    if (!isOne && (await sc.openFile(found)).size === 0) continue;
    const name = isOne && basename(found) === basename(path) ? path : found;
    const text = await openTextFile(sc, name, options);
    const head = await text.head(HEAD_BYTES);
    const guess = (format = options.format) =>
      findLayout(head, head.length < HEAD_BYTES, name, { ...options, format });
    let layout = first ? followingLayout(first, guess(first.form)) : guess();
    // A few rows of a larger graph can look like a matrix, or like a line of counts and its edges, by chance.
    if (!isOne && !first && (layout.form === 'matrix' || layout.firstRowMayBe === 'counts'))
      layout = guess(options.format ?? 'edges');
    if (layout.firstRow || layout.declared) first ??= layout;
    const watched = first?.firstRowMayBe === 'header' ? first.firstRow!.fields.slice(0, 2) : [];
    files.push(
      new EdgeFile(name, text, head, { layout, textIds, watched, bothWays: directed && !!layout.symmetric }),
    );
  }
  if (files.length === 0) throw inputError(path, 'it holds no files with edges. Check the path.');
  return files;
}

/** Leaves the edges on the workers, and gives each file its reports. */
async function scanOnWorkers(sc: SparkContext, files: EdgeFile[], size: number): Promise<RDD<PieceItem>> {
  const pieceBytes = Math.min(PIECE_BYTES, size / sc.defaultParallelism);
  for (const { text, layout, plan } of files)
    if (text.isSplittable && layout.form !== 'matrix') plan.pieces = Math.ceil(text.size / pieceBytes);
  for (;;) {
    const parts: RDD<PieceItem>[] = [];
    for (const { text, plan } of files)
      parts.push((await text.inPieces(plan.pieces)).derive('read edges', mapRecipe(scanPiece, { ...plan })));
    const items = (parts.length === 1 ? parts[0] : sc.union(parts)).persist('DISK_ONLY');
    const reports = await sc.runJob(items, reportOf, { name: 'read edges' }).catch((error) => {
      items.unpersist();
      throw error;
    });
    for (const file of files) file.stitch(reports.splice(0, file.plan.pieces));
    // Read in one piece, a file that was cut inside quotes has no fault, and any other has its true first.
    const suspects = files.filter((file) => file.plan.pieces > 1 && file.first('fault'));
    if (suspects.length === 0) return items;
    for (const { plan } of suspects) plan.pieces = 1;
    items.unpersist();
  }
}

export function reportOf(items: Iterable<PieceItem>): PieceReport {
  let last: PieceItem | undefined;
  for (last of items);
  return last!.report!;
}
