import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { markDriverOnly } from '../closures/packed.js';
import type { SparkContext } from '../context.js';
import type { RDD } from '../rdd/rdd.js';
import { readRange } from '../records/block-file.js';
import type { SharedFile } from '../shared-file.js';
import { checkPartitionCount } from '../step.js';
import { entry, isRemote, localPath, missingFile } from './list-files.js';
import * as read from './read-lines.js';
import { cut, fromCluster, fromRanges, type Range, remote } from './sources.js';

/** One file, on the driver's disk or at a Hadoop URL, for readers of binary formats. */
export class InputFile {
  readonly name: string;
  private copy?: string;

  private constructor(
    private readonly context: SparkContext,
    /** As the user wrote it. */
    readonly path: string,
    readonly size: number,
  ) {
    this.name = basename(path);
    if (!isRemote(path)) this.copy = localPath(path);
  }

  /** @internal */
  static async open(context: SparkContext, path: string): Promise<InputFile> {
    const notOneFile = (): Error =>
      new Error(`Cannot read ${path}: it is a folder, not a file. Name a file in it.`);
    if (isRemote(path)) {
      const files = await context.remoteFiles(path).list(path);
      if (files.length !== 1) throw notOneFile();
      return new InputFile(context, files[0].path, files[0].size);
    }
    const found = statSync(localPath(path), { throwIfNoEntry: false });
    if (!found) throw missingFile(path);
    if (found.isDirectory()) throw notOneFile();
    return new InputFile(context, path, entry(localPath(path)).size);
  }

  /** The first `length` bytes, or all there are. */
  async head(length: number): Promise<Uint8Array> {
    const wanted = Math.min(length, this.size);
    if (this.copy) return readRange({ path: this.copy, offset: 0, length: wanted });
    return this.context.remoteFiles(this.path).read(this.path, wanted);
  }

  /** A path on the driver: the file itself, or a copy that lasts until the session stops. */
  async download(): Promise<string> {
    if (this.copy) return this.copy;
    const copy = this.context.temporaryPath(this.name);
    await this.context.remoteFiles(this.path).download(this.path, copy);
    return (this.copy = copy);
  }

  /** A handle that a task turns into a path with `sharedFilePath`. */
  async share(): Promise<SharedFile> {
    return { sharedAs: await this.context.backend.shareFile(await this.download()), size: this.size };
  }

  /** The raw bytes in file order, in pieces of up to 1 MB that are cut anywhere. */
  chunks(partitionCount: number): RDD<Uint8Array> {
    const { context, path, size } = this;
    const name = `chunks ${path}`;
    checkPartitionCount(partitionCount);
    // Hadoop refuses to hand over the raw bytes of a file whose name says that it is compressed.
    if (isRemote(path) && !/\.(gz|bz2|zst|lz4|snappy|deflate)$/.test(path)) {
      return fromCluster(context, name, partitionCount, remote(context, 'bytes', path), read.rawFrames);
    }
    const ranges = async (): Promise<Range[]> => cut({ path: await this.download(), size }, partitionCount);
    return fromRanges(context, name, partitionCount, ranges, read.bytes);
  }
}

markDriverOnly(InputFile, 'Use `await file.share()` in a task.');
