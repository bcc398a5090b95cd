import { SizeTracker } from '../records/size-of.js';
import { concat } from '../task.js';
import type { Records } from '../task.js';
import type { PartitionId } from './messages.js';

/** The partitions that one worker keeps as live objects. */
export class HeapCache {
  private readonly nodes = new Map<number, Map<number, { records: unknown[]; bytes: number }>>();
  private bytes = 0;

  /** Keeps the records if they fit in `budget`. If they do not, they are handed back, none lost. */
  tryKeep(id: PartitionId, input: Records, budget: number): Records | undefined {
    const partitions = this.nodes.get(id.nodeId) ?? new Map();
    this.bytes -= partitions.get(id.partition)?.bytes ?? 0;
    partitions.delete(id.partition);

    const records: unknown[] = [];
    const size = new SizeTracker();
    const rest = input[Symbol.iterator]();
    for (let next = rest.next(); !next.done; next = rest.next()) {
      records.push(next.value);
      if (this.bytes + size.add(next.value) > budget)
        return concat([records, { [Symbol.iterator]: () => rest }]);
    }
    this.nodes.set(id.nodeId, partitions.set(id.partition, { records, bytes: size.bytes }));
    this.bytes += size.bytes;
    return undefined;
  }

  recall({ nodeId, partition }: PartitionId): Records {
    const kept = this.nodes.get(nodeId)?.get(partition);
    if (!kept) throw new Error(`Partition ${partition} is not in this worker's cache.`);
    return kept.records;
  }

  drop(nodeId: number): void {
    for (const { bytes } of this.nodes.get(nodeId)?.values() ?? []) this.bytes -= bytes;
    this.nodes.delete(nodeId);
  }
}
