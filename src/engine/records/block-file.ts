import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Block } from './block.js';
import { borrowBytes } from './lent-bytes.js';

export interface FileRange {
  path: string;
  offset: number;
  length: number;
}

/** A block, or where on this machine's disk it lies. */
export type BlockRef = Block | FileRange;

/** A file that blocks are appended to. It is made by the first block. */
export class BlockFile {
  readonly path: string;
  size = 0;
  private descriptor?: number;

  constructor(folder: string) {
    this.path = join(folder, `${randomUUID()}.blocks`);
  }

  append(block: Block): FileRange {
    this.descriptor ??= openSync(this.path, 'a');
    writeFully(this.descriptor, block);
    this.size += block.length;
    return { path: this.path, offset: this.size - block.length, length: block.length };
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  remove(): void {
    this.close();
    rmSync(this.path, { force: true });
  }
}

export function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) written += writeSync(descriptor, bytes, written);
}

/** Up to `length` bytes of a file; fewer only at its end. */
export function readRange(
  { path, offset, length }: FileRange,
  allocate: (size: number) => Buffer = Buffer.allocUnsafeSlow,
): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = allocate(length);
    let filled = 0;
    for (let read = 1; read > 0 && filled < length; filled += read) {
      read = readSync(descriptor, bytes, filled, length - filled, offset + filled);
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(descriptor);
  }
}

/** Each must be decoded before any other block is read or written. */
export function* readBlocks(refs: Iterable<BlockRef>): Generator<Block> {
  for (const ref of refs) yield ref instanceof Uint8Array ? ref : readRange(ref, borrowBytes);
}
