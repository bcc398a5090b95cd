import { asBuffer, bomLength, knownEncoding, markedEncoding } from '../../input/encoding.js';
import { inputError } from '../../input/input-error.js';
import { containerOf, type PackingOptions, plainPacking, textPacking } from '../../input/packing.js';
import { type Packing, sliceChunks, toUtf8, unpack } from '../../input/unpack.js';
import type { SparkContext } from '../context.js';
import type { RDD } from '../rdd/rdd.js';
import { type SharedFile, sharedFilePath } from '../shared-file.js';
import { mapRecipe } from '../step.js';

export interface TextOptions extends PackingOptions {
  /** Default UTF-8, or what a byte-order mark says. */
  encoding?: string;
}

/** A file's text as UTF-8 with no byte-order mark, however it is packed and encoded. */
export interface TextFile {
  /** In bytes; for a compressed file, an estimate. */
  size: number;
  /** Only plain UTF-8 can be entered in the middle. */
  isSplittable: boolean;
  /** The first `length` bytes, or all there are. */
  head(length: number): Promise<Buffer>;
  /** For the driver: a function that gives the text from its start, each time it is called. */
  onDriver(): Promise<() => Iterable<Uint8Array>>;
  /** For the workers: the text in `count` partitions that are cut at any byte, or in one if it is not splittable. */
  inPieces(count: number): Promise<RDD<Uint8Array>>;
}

interface TextForm {
  name: string;
  packing: Packing;
  encoding: string;
  markBytes: number;
}

const HEAD_BYTES = 512;

export async function openTextFile(sc: SparkContext, name: string, options: TextOptions): Promise<TextFile> {
  const file = await sc.openFile(name);
  const remedies = { parquet: 'Save it as CSV.', workbook: 'Save it as CSV.' };
  let start = asBuffer(await file.head(HEAD_BYTES));
  let packing = plainPacking(file.size);
  const isPacked = containerOf(start, name) !== 'plain';
  if (isPacked) {
    const { path } = await file.local();
    packing = await textPacking(path, name, options, remedies);
    start = Buffer.concat([...sliceChunks(unpack(path, packing, name), 0, HEAD_BYTES)]);
  }
  if (start.toString('latin1', 257, 262) === 'ustar')
    throw inputError(name, 'it is a tar archive. Unpack it first.');
  const encoding = markedEncoding(start) ?? knownEncoding(options.encoding ?? 'utf-8', name);
  const markBytes = bomLength(start);
  const form = { name, packing, encoding, markBytes };
  const isSplittable = !isPacked && encoding === 'utf-8';
  const onDriver = async () => {
    const local = await file.local();
    return function* () {
      yield* textAt(local.path, form);
      local.requireUnchanged();
    };
  };
  return {
    size: packing.size,
    isSplittable,
    onDriver,
    head: async (length) =>
      isSplittable
        ? asBuffer(await file.head(markBytes + length)).subarray(markBytes)
        : Buffer.concat([...sliceChunks((await onDriver())(), 0, length)]),
    inPieces: async (count) =>
      isSplittable
        ? file.chunks(count).derive('text', mapRecipe(withoutMark, markBytes))
        : file.readInTasks([form], sharedText),
  };
}

/** For the driver: gives a file's text from its start, each time it is called. */
export async function openText(
  sc: SparkContext,
  path: string,
  options: TextOptions,
): Promise<() => Iterable<Uint8Array>> {
  return (await openTextFile(sc, path, options)).onDriver();
}

function textAt(path: string, { name, packing, encoding, markBytes }: TextForm): Iterable<Uint8Array> {
  return sliceChunks(toUtf8(unpack(path, packing, name), encoding), markBytes);
}

export function sharedText(file: SharedFile, form: TextForm): Iterable<Uint8Array> {
  return textAt(sharedFilePath(file), form);
}

export function withoutMark(
  [chunks]: [Iterable<Uint8Array>],
  piece: number,
  markBytes: number,
): Iterable<Uint8Array> {
  return sliceChunks(chunks, piece === 0 ? markBytes : 0);
}
