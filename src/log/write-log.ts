import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { writeAtomically } from '../engine/atomic-write.js';
import { isRemote } from '../engine/files/list-files.js';
import { saveJoined, writeRemotely } from '../engine/files/remote-write.js';
import { requireLog } from './coded-variants.js';
import type { EventLog } from './event-log.js';
import { FORMATS, type Format, type LogText } from './formats/formats.js';

/**
 * Writes a log to one file, on the driver or at a Hadoop URL, in the format of its name: `.xes`, `.csv` or `.tsv` (each also with `.gz`),
 * or `.parquet`. A file that is already there is replaced only once the new one is complete.
 */
export async function writeLog(log: EventLog, path: string): Promise<void> {
  requireLog(log);
  const writers = Object.values<Format>(FORMATS).flatMap(({ writer }) => writer ?? []);
  const endings = (writer: (typeof writers)[number]): string[] =>
    writer.endings.flatMap((ending) => ('text' in writer ? [ending, `${ending}.gz`] : [ending]));
  const writer = writers.find((each) =>
    endings(each).some((ending) => String(path).toLowerCase().endsWith(ending)),
  );
  if (!writer) {
    throw new Error(
      `Cannot write ${path}: end its name with .xes, .xes.gz, .csv, .tsv or .parquet, so that the format is known.`,
    );
  }
  const gzip = /\.gz$/i.test(path);
  const write = async (temporary: string): Promise<void> => {
    if ('file' in writer) return writer.file(log, temporary);
    return (isRemote(path) ? fromExecutors : fromDriver)(await writer.text(log, path), temporary, gzip);
  };
  await (isRemote(path)
    ? writeRemotely(log.blocks.context, path, 'file', write)
    : writeAtomically(path, write));
}

function fromExecutors({ start, body, end }: LogText, url: string, gzip: boolean): Promise<void> {
  const alone = (text: string) => body.context.parallelize([text], 1);
  return saveJoined(alone(start).union(body).union(alone(end)), url, gzip);
}

async function fromDriver({ start, body, end }: LogText, path: string, gzip: boolean): Promise<void> {
  async function* text(): AsyncGenerator<string> {
    yield start;
    yield* body.toLocalIterator();
    yield end;
  }
  const file = createWriteStream(path);
  const closed = new Promise<void>((resolve) => file.once('close', resolve));
  // After a failure the file is still open for a moment, and Windows could not remove it.
  await (gzip ? pipeline(text, createGzip(), file) : pipeline(text, file)).finally(() => closed);
}
