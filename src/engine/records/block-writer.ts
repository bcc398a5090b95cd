import { encodeBlock } from './block.js';
import type { Block } from './block.js';
import { borrowBytes } from './lent-bytes.js';
import { SizeTracker } from './size-of.js';

/** Heap bytes of records per block: small enough that they die young. */
export const BLOCK_BYTES = 512 * 1024;

/** Cuts a stream of records into blocks. A block is only lent to `emit`: see `bytesToKeep`. */
export class BlockWriter {
  private records: unknown[] = [];
  private readonly size = new SizeTracker();

  constructor(
    private readonly emit: (block: Block, records: number) => void,
    private readonly blockBytes = BLOCK_BYTES,
  ) {}

  add(record: unknown): void {
    this.records.push(record);
    if (this.size.add(record) >= this.blockBytes) this.flush();
  }

  flush(): void {
    if (this.records.length > 0) this.emit(encodeBlock(this.records, borrowBytes), this.records.length);
    this.records = [];
    this.size.bytes = 0;
  }
}

export function writeBlocks(
  records: Iterable<unknown>,
  emit: (block: Block) => void,
  blockBytes?: number,
): void {
  const writer = new BlockWriter(emit, blockBytes);
  for (const record of records) writer.add(record);
  writer.flush();
}
