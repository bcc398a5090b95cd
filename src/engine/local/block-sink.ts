import { BlockFile } from '../records/block-file.js';
import type { BlockRef } from '../records/block-file.js';
import type { Block } from '../records/block.js';
import { bytesToKeep } from '../records/lent-bytes.js';

/** Holds blocks in memory up to an allowance, and puts the rest in a file. */
export class BlockSink {
  readonly file: BlockFile;
  readonly inMemory: Block[] = [];
  memoryBytes = 0;

  constructor(
    folder: string,
    private readonly allowance: number,
  ) {
    this.file = new BlockFile(folder);
  }

  add(block: Block): BlockRef {
    if (this.memoryBytes + block.length > this.allowance) return this.file.append(block);
    this.memoryBytes += block.length;
    const kept = bytesToKeep(block);
    this.inMemory.push(kept);
    return kept;
  }
}
