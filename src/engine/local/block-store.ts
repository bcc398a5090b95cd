import { rmSync } from 'node:fs';
import type { PlanNode } from '../plan.js';
import type { BlockRef } from '../records/block-file.js';
import type { PartitionId } from './messages.js';

/** Older shuffles are dropped, so that a long loop stays flat. Lineage can make them again. */
const SHUFFLES_KEPT = 32;

/** A kept partition is in blocks, or on the heaps of these workers. */
export type Location = BlockRef[] | Set<number>;

/** The driver's account of shuffle output, cached partitions and checkpoints. Its blocks are outside the heap. */
export class BlockStore {
  memoryBytes = 0;
  /** Goes up whenever something is lost. */
  generation = 0;
  readonly checkpoints = new Map<number, BlockRef[][]>();
  /** By node, then by the partition that wrote, then by the one that reads. Least recently used first. */
  private readonly shuffles = new Map<number, Map<number, BlockRef[][]>>();
  private readonly caches = new Map<number, Map<number, Location>>();
  private readonly garbage = new Set<string>();

  missingMapOutputs(shuffle: PlanNode): number[] {
    const outputs = this.shuffles.get(shuffle.id);
    const { partitionCount } = shuffle.parents[0];
    if (outputs?.size === partitionCount) return [];
    return Array.from({ length: partitionCount }, (_, index) => index).filter(
      (index) => !outputs?.has(index),
    );
  }

  addMapOutput({ nodeId, partition }: PartitionId, output: BlockRef[][]): void {
    const outputs = this.shuffles.get(nodeId) ?? new Map<number, BlockRef[][]>();
    this.hold(output.flat());
    if (outputs.has(partition)) this.free(output.flat());
    else this.shuffles.set(nodeId, outputs.set(partition, output));
  }

  /** In the order of the partitions that wrote them, so that results do not depend on timing. */
  shuffledTo(shuffle: PlanNode, partition: number): BlockRef[] {
    const outputs = this.shuffles.get(shuffle.id) ?? new Map<number, BlockRef[][]>();
    this.shuffles.delete(shuffle.id);
    this.shuffles.set(shuffle.id, outputs);
    return Array.from({ length: outputs.size }, (_, writer) => outputs.get(writer)![partition]).flat();
  }

  locate({ nodeId, partition }: PartitionId): Location | undefined {
    return this.caches.get(nodeId)?.get(partition);
  }

  addCached({ nodeId, partition }: PartitionId, where: BlockRef[] | number): void {
    const partitions = this.caches.get(nodeId) ?? new Map<number, Location>();
    const known = partitions.get(partition);
    this.caches.set(nodeId, partitions);
    if (typeof where === 'number') {
      if (!Array.isArray(known)) partitions.set(partition, (known ?? new Set<number>()).add(where));
      return;
    }
    this.hold(where);
    if (known) this.free(where);
    else partitions.set(partition, where);
  }

  /** Whether a job can read all of a node without computing anything before it. */
  hasAll(node: PlanNode): boolean {
    if (this.caches.get(node.id)?.size === node.partitionCount) return true;
    return node.recipe.kind === 'shuffle' && this.missingMapOutputs(node).length === 0;
  }

  forgetWorker(worker: number): void {
    this.generation++;
    for (const partitions of this.caches.values()) {
      for (const [partition, where] of partitions) {
        if (where instanceof Set && where.delete(worker) && where.size === 0) partitions.delete(partition);
      }
    }
  }

  /** Returns whether anything was cached. */
  uncache(nodeId: number): boolean {
    for (const where of this.caches.get(nodeId)?.values() ?? []) if (Array.isArray(where)) this.free(where);
    if (this.caches.has(nodeId)) this.generation++;
    return this.caches.delete(nodeId);
  }

  dropShuffle(nodeId: number): void {
    for (const output of this.shuffles.get(nodeId)?.values() ?? []) this.free(output.flat());
    this.shuffles.delete(nodeId);
  }

  dropCheckpoint(nodeId: number): void {
    this.free(this.checkpoints.get(nodeId)?.flat() ?? []);
    this.checkpoints.delete(nodeId);
  }

  /** Call only between jobs: a running task may still be reading. */
  tidy(): void {
    for (const nodeId of [...this.shuffles.keys()].slice(0, -SHUFFLES_KEPT)) this.dropShuffle(nodeId);
    for (const path of this.garbage) rmSync(path, { force: true });
    this.garbage.clear();
  }

  hold(blocks: BlockRef[]): void {
    for (const block of blocks) if (block instanceof Uint8Array) this.memoryBytes += block.length;
  }

  free(blocks: BlockRef[]): void {
    for (const block of blocks) {
      if (block instanceof Uint8Array) this.memoryBytes -= block.length;
      else this.garbage.add(block.path);
    }
  }
}
