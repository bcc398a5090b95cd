// Reading files inside a task, a piece at a time.
import { Gunzip } from 'minizlib';
import { readRange } from '../records/block-file.js';
import { sharedFilePath } from '../shared-file.js';
import type { SharedFile } from '../shared-file.js';

/** Part of a file. It holds the lines that start in it. */
export interface Split {
  file: SharedFile;
  /** The file's name for users. */
  path: string;
  start: number;
  end: number;
}

export const CHUNK_BYTES = 2 ** 20;
const [LF, CR] = [10, 13];

export function* readChunks(path: string, start: number, end: number, size = CHUNK_BYTES): Generator<Buffer> {
  for (let offset = start; offset < end; offset += size) {
    const length = Math.min(size, end - offset);
    const chunk = readRange({ path, offset, length });
    if (chunk.length < length)
      throw new Error(`${path} became shorter while it was being read. Open it again.`);
    yield chunk;
  }
}

type Form = 'utf-8' | 'utf-16le' | 'utf-16be' | 'gzip';

function formOf([first, second]: Uint8Array): Form {
  const marks: Record<number, Form> = { 0x1f8b: 'gzip', 0xfffe: 'utf-16le', 0xfeff: 'utf-16be' };
  return marks[(first << 8) | second] ?? 'utf-8';
}

/** Only plain UTF-8 can be entered in the middle. */
export function isSplittable(path: string): boolean {
  return formOf(readRange({ path, offset: 0, length: 2 })) === 'utf-8';
}

function* gunzip(chunks: Iterable<Buffer>, name: string): Generator<Buffer> {
  const inflater = new Gunzip({});
  const output: Buffer[] = [];
  inflater.on('data', (piece: Buffer) => output.push(piece));
  inflater.on('error', (cause) => {
    throw new Error(`${name} is a damaged or incomplete gzip file. Get a fresh copy.`, { cause });
  });
  for (const chunk of chunks) {
    inflater.write(chunk);
    yield* output.splice(0);
  }
  inflater.end();
  yield* output;
}

function* toUtf8(chunks: Iterable<Buffer>): Generator<Buffer> {
  let decoder: TextDecoder | null | undefined;
  for (const chunk of chunks) {
    if (decoder === undefined) {
      decoder = formOf(chunk).startsWith('utf-16') ? new TextDecoder(formOf(chunk)) : null;
      if (chunk.toString('utf8', 0, 3) === '\ufeff') {
        yield chunk.subarray(3);
        continue;
      }
    }
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
}

/** The first offset from `offset` on at which a line starts. */
function lineStart(path: string, offset: number, size: number): number {
  if (offset === 0) return 0;
  let position = offset - 1;
  let previous = 0;
  for (const chunk of readChunks(path, position, size, 4096)) {
    for (const byte of chunk) {
      if (previous === LF || (previous === CR && byte !== LF)) return position;
      previous = byte;
      position++;
    }
  }
  return size;
}

function textOf({ file, path: name, start, end }: Split): Iterable<Buffer> {
  const path = sharedFilePath(file);
  if (formOf(readRange({ path, offset: 0, length: 2 })) === 'gzip') {
    return toUtf8(gunzip(readChunks(path, 0, file.size, 2 ** 15), name));
  }
  const chunks = readChunks(path, lineStart(path, start, file.size), lineStart(path, end, file.size));
  return start === 0 ? toUtf8(chunks) : chunks;
}

/** Each line is decoded alone: cut from a larger string, it would keep all of that string alive. */
export function* linesOf(chunks: Iterable<Buffer>): Generator<string> {
  let carried: Buffer[] = [];
  let afterCr = false;
  for (const chunk of chunks) {
    if (chunk.length === 0) continue;
    const find = (byte: number, from: number): number => chunk.indexOf(byte, from) >>> 0;
    let start = afterCr && chunk[0] === LF ? 1 : 0;
    let [lf, cr] = [find(LF, start), find(CR, start)];
    for (let end = Math.min(lf, cr); end < chunk.length; end = Math.min(lf, cr)) {
      if (carried.length === 0) yield chunk.toString('utf8', start, end);
      else yield Buffer.concat([...carried.splice(0), chunk.subarray(start, end)]).toString();
      start = end === cr && lf === cr + 1 ? end + 2 : end + 1;
      if (lf < start) lf = find(LF, start);
      if (cr < start) cr = find(CR, start);
    }
    afterCr = chunk.at(-1) === CR;
    if (start < chunk.length) carried = [...carried, chunk.subarray(start)];
  }
  if (carried.length > 0) yield Buffer.concat(carried).toString();
}

export function* lines([splits]: [Iterable<Split>]): Generator<string> {
  for (const split of splits) yield* linesOf(textOf(split));
}

export function* wholeTexts([splits]: [Iterable<Split>]): Generator<[string, string]> {
  for (const split of splits) yield [split.path, Buffer.concat([...textOf(split)]).toString()];
}

export function* bytes([splits]: [Iterable<Split>]): Generator<Uint8Array> {
  for (const { file, start, end } of splits) yield* readChunks(sharedFilePath(file), start, end);
}

/** What Spark reads for us comes as JSON arrays of records. */
export function* jsonFrames([frames]: [Iterable<Buffer>]): Generator<unknown> {
  for (const frame of frames) yield* JSON.parse(frame.toString());
}

export function rawFrames([frames]: [Iterable<Buffer>]): Iterable<Uint8Array> {
  return frames;
}
