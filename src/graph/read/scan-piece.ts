// Scans a piece of a file that was cut at any byte. The piece reads its whole lines, and reports the bytes before
// and after them; with its neighbours' they make the lines across the cuts. A cut inside quotes shows as a fault.
import { InputError } from '../../input/input-error.js';
import { MAX_VALUE_BYTES } from '../../input/limits.js';
import { ScanError, tooLong } from '../../input/scanner.js';
import { sliceChunks } from '../../input/unpack.js';
import { BATCH_EDGES, type EdgeBatch } from '../build/edge-collector.js';
import { vertexNumber } from '../vertex-ids.js';
import type { EdgeLayout } from './edge-layout.js';
import { EdgeScanner } from './edge-scanner.js';

export interface ScanPlan {
  layout: EdgeLayout;
  textIds: boolean;
  /** Whether each edge stands for two. */
  bothWays: boolean;
  /** Ids of which the report says whether one came up. */
  watched: string[];
  /** The bytes at the file's start that hold no edge, or are read elsewhere. */
  skipped: number;
  pieces: number;
}

/** At an offset in the lines that were read, or else worded in full. */
export interface Fault {
  message: string;
  offset?: number;
}

export interface PieceReport {
  /** The bytes up to the first line's start, and after the last one's end. With no line break there is no tail. */
  head: Uint8Array;
  tail?: Uint8Array;
  /** The size of the lines between them. */
  size: number;
  edges: number;
  /** Of the ids. Text counts as -1. */
  least: number;
  greatest: number;
  sawWatched: boolean;
  matrixRows: number;
  /** Rows with text for an id in a file that starts with numbers. */
  textRows: number;
  firstTextRow?: Fault;
  fault?: Fault;
}

export type PieceItem = { batch: EdgeBatch; report?: never } | { report: PieceReport; batch?: never };

const [LF, CR] = [10, 13];

/** Gives a piece's batches, and then its report. */
export function* scanPiece(
  [chunks]: [Iterable<Uint8Array>],
  piece: number,
  plan: ScanPlan,
): Generator<PieceItem> {
  const scanner = new EdgeScanner(plan.layout, plan.textIds);
  const report: PieceReport = {
    head: new Uint8Array(0),
    size: 0,
    edges: 0,
    least: Infinity,
    greatest: -Infinity,
    sawWatched: false,
    matrixRows: 0,
    textRows: 0,
  };
  const take = (): PieceItem => {
    const { ids, ends } = scanner.edges.take();
    const isText = Array.isArray(ids);
    report.edges += ends.length / 2;
    report.least = Math.min(report.least, isText ? -1 : ids[0]);
    report.greatest = Math.max(report.greatest, isText ? -1 : ids[ids.length - 1]);
    report.sawWatched ||= plan.watched.some(
      (id) => vertexNumber(ids, ids.length, isText ? id : Number(id)) >= 0,
    );
    return { batch: { ids, ends: plan.bothWays ? withReversed(ends) : ends } };
  };
  try {
    const body = piece === 0 ? after(chunks, plan) : chunks;
    for (const lines of plan.pieces === 1 ? body : wholeLines(body, piece === 0, report)) {
      scanner.feeder.push(lines);
      if (scanner.edges.edges >= BATCH_EDGES) yield take();
    }
    scanner.feeder.flush(true);
    if (scanner.edges.edges > 0) yield take();
  } catch (error) {
    if (!(error instanceof ScanError || error instanceof InputError)) throw error;
    report.fault = faultOf(error);
  }
  const { feeder, matrixRows, textRows, firstTextRow } = scanner;
  yield {
    report: {
      ...report,
      size: feeder.used,
      matrixRows,
      textRows,
      firstTextRow: firstTextRow && faultOf(firstTextRow),
    },
  };
}

function faultOf({ message, offset }: Fault): Fault {
  return { message, offset };
}

function* after(chunks: Iterable<Uint8Array>, { skipped }: ScanPlan): Generator<Uint8Array> {
  let size = 0;
  for (const chunk of chunks) {
    yield* sliceChunks([chunk], skipped - size);
    size += chunk.length;
  }
  if (size < skipped) throw new ScanError('is cut before its first edge.', 0);
}

/** The bytes from the first line's start to the last line break. It notes the rest in `report`. */
function* wholeLines(
  chunks: Iterable<Uint8Array>,
  isAtStart: boolean,
  report: PieceReport,
): Generator<Uint8Array> {
  const isBreak = (byte: number) => byte === LF || byte === CR;
  let open: Uint8Array = new Uint8Array(0);
  for (const chunk of chunks) {
    const end = chunk.findLastIndex(isBreak) + 1;
    if (end > 0) {
      const start = isAtStart ? 0 : chunk.findIndex(isBreak) + 1;
      if (isAtStart) yield open;
      else report.head = Buffer.concat([open, chunk.subarray(0, start)]);
      yield chunk.subarray(start, end);
      isAtStart = true;
    }
    open = Buffer.concat(end > 0 ? [chunk.subarray(end)] : [open, chunk]);
    if (open.length > MAX_VALUE_BYTES) throw tooLong(0);
  }
  report[isAtStart ? 'tail' : 'head'] = open;
}

function withReversed(ends: Int32Array): Int32Array {
  const both = new Int32Array(2 * ends.length);
  both.set(ends);
  both.set(ends.reverse(), ends.length);
  return both;
}
