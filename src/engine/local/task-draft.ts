import type { Closure } from '../closure.js';
import type { Packed } from '../closures/packed.js';
import { sliceStart } from '../plan.js';
import type { PlanNode } from '../plan.js';
import type { BlockRef } from '../records/block-file.js';
import type { Code, Instruction } from '../task.js';
import type { BlockStore } from './block-store.js';
import type { LocalStep, PartitionId } from './messages.js';

type Partition = [node: PlanNode, partition: number];

/** Larger closures and broadcasts are shared with the workers, not copied for every task. */
const SHARE_FROM_BYTES = 256 * 1024;
const sharedCopies = new WeakMap<Packed, Packed>();

function forWorkers(packed: Packed): Packed {
  if (packed.bytes.length < SHARE_FROM_BYTES) return packed;
  if (!sharedCopies.has(packed)) {
    const bytes = new Uint8Array(new SharedArrayBuffer(packed.bytes.length));
    bytes.set(packed.bytes);
    sharedCopies.set(packed, { ...packed, bytes });
  }
  return sharedCopies.get(packed)!;
}

/** The program for one partition, given what is cached and shuffled right now. */
export class TaskDraft {
  readonly program: Instruction<LocalStep>[] = [];
  readonly nodes = new Map<number, PlanNode>();
  readonly closures = new Map<number, Closure>();
  readonly broadcasts = new Map<number, Packed>();
  /** These must be written before the task can run. */
  readonly missingShuffles = new Set<PlanNode>();
  /** Input on the heap of another worker than the task's; `blocks` is to be filled with a copy. */
  readonly elsewhere: (PartitionId & { worker: number; blocks: BlockRef[] })[] = [];
  worker?: number;

  constructor(
    private readonly store: BlockStore,
    root: Partition,
  ) {
    // Written from the last instruction to the first, which needs no recursion.
    for (const pending = [root]; pending.length > 0;) pending.push(...this.add(...pending.pop()!));
    this.program.reverse();
  }

  code(node: PlanNode, closure: Closure, partition?: number): Code {
    this.closures.set(node.id, closure);
    for (const [id, packed] of closure.broadcasts) this.broadcasts.set(id, forWorkers(packed));
    return { nodeId: node.id, packed: forWorkers(closure.packed), partition };
  }

  /** Adds a partition's instructions, and gives the partitions that they read. */
  private add(node: PlanNode, partition: number): Partition[] {
    const { recipe, parents, storage } = node;
    const id = { nodeId: node.id, partition };
    const cached = storage && this.store.locate(id);
    if (cached) return Array.isArray(cached) ? this.read(cached) : this.recall(id, cached);
    if (storage) {
      this.nodes.set(node.id, node);
      this.program.push({ kind: 'host', step: { action: 'keep', level: storage, ...id }, inputs: 1 });
    }

    switch (recipe.kind) {
      case 'data':
        return this.read(recipe.partitions[partition]);
      case 'checkpoint':
        return this.read(this.store.checkpoints.get(node.id)![partition]);
      case 'shuffle':
        if (this.store.missingMapOutputs(node).length === 0)
          return this.read(this.store.shuffledTo(node, partition), true);
        this.missingShuffles.add(node);
        return [];
      case 'map':
        this.program.push({
          kind: 'map',
          code: this.code(node, recipe.code, partition),
          inputs: parents.length,
        });
        return parents.map((parent) => [parent, partition]);
      case 'union': {
        let [index, offset] = [0, partition];
        while (offset >= parents[index].partitionCount) offset -= parents[index++].partitionCount;
        return [[parents[index], offset]];
      }
      case 'coalesce': {
        const start = (index: number): number =>
          sliceStart(index, node.partitionCount, parents[0].partitionCount);
        const length = start(partition + 1) - start(partition);
        this.program.push({ kind: 'concat', inputs: length });
        return Array.from({ length }, (_, index) => [parents[0], start(partition) + index]);
      }
      case 'cartesian': {
        const columns = parents[1].partitionCount;
        this.program.push({ kind: 'cartesian', inputs: 2 });
        return [
          [parents[0], Math.floor(partition / columns)],
          [parents[1], partition % columns],
        ];
      }
      case 'external':
        throw new Error(`Only Apache Spark can read a source of type ${recipe.source.type}.`);
    }
  }

  private read(blocks: BlockRef[], shuffled = false): [] {
    this.program.push({ kind: 'host', step: { action: 'read', blocks, shuffled }, inputs: 0 });
    return [];
  }

  private recall(id: PartitionId, holders: Set<number>): [] {
    const [holder] = holders;
    this.worker ??= holder;
    if (holders.has(this.worker)) {
      this.program.push({ kind: 'host', step: { action: 'recall', ...id }, inputs: 0 });
      return [];
    }
    const blocks: BlockRef[] = [];
    this.elsewhere.push({ ...id, worker: holder, blocks });
    return this.read(blocks);
  }
}
