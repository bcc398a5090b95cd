// The entry point of a worker thread.
import { parentPort } from 'node:worker_threads';
import { readBlocks } from '../records/block-file.js';
import type { BlockRef } from '../records/block-file.js';
import { writeBlocks } from '../records/block-writer.js';
import { decodeBlocks } from '../records/block.js';
import { setGarbageCeiling } from '../records/garbage.js';
import { checkResultSize } from '../settings.js';
import { describeFailure } from '../task-error.js';
import { readShuffled, runTask } from '../task.js';
import type { Records } from '../task.js';
import { BlockSink } from './block-sink.js';
import { HeapCache } from './heap-cache.js';
import type { Assignment, FromWorker, LocalStep, Outcome, ToWorker } from './messages.js';

const cache = new HeapCache();

function send(message: FromWorker, transfer?: ArrayBuffer[]): void {
  parentPort!.postMessage(message, transfer);
}

// Sent on the task's own channel, printed text arrives before the result and so in the right cell.
for (const stream of ['stdout', 'stderr'] as const) {
  process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    send({ stream, text: Buffer.from(chunk).toString() });
    (rest.find((argument) => typeof argument === 'function') as (() => void) | undefined)?.();
    return true;
  };
}

async function work(assignment: Assignment): Promise<void> {
  const { task, folder, inlineBytes, maxResultBytes } = assignment;
  setGarbageCeiling(assignment.heapBytes);
  const result = new BlockSink(folder, maxResultBytes === undefined ? inlineBytes : Infinity);
  const sinks = [result];
  const output = Array.from({ length: task.shuffle?.partitionCount ?? 1 }, (): BlockRef[] => []);
  const kept: Outcome['kept'] = [];

  const keep = (step: LocalStep & { action: 'keep' }, input: Records): Records => {
    const { nodeId, partition, level } = step;
    const asObjects = level === 'MEMORY_ONLY' || level === 'MEMORY_AND_DISK';
    const overflow = asObjects ? cache.tryKeep(step, input, assignment.cacheBytes) : input;
    if (!overflow) {
      kept.push({ nodeId, partition });
      return cache.recall(step);
    }
    const sink = new BlockSink(folder, level === 'MEMORY_ONLY_SER' ? inlineBytes : 0);
    const blocks: BlockRef[] = [];
    sinks.push(sink);
    writeBlocks(overflow, (block) => blocks.push(sink.add(block)));
    kept.push({ nodeId, partition, blocks });
    return decodeBlocks(readBlocks(blocks));
  };

  try {
    const report = await runTask(task, {
      partition: assignment.partition,
      attempt: assignment.attempt,
      workingBytes: assignment.workingBytes,
      spillFolder: folder,
      broadcast: (id) => assignment.broadcasts.get(id)!,
      sharedFile: (path) => path,
      perform(step, [input], metrics) {
        if (step.action === 'recall') return cache.recall(step);
        if (step.action === 'keep') return keep(step, input);
        const blocks = readBlocks(step.blocks);
        return step.shuffled ? readShuffled(blocks, metrics) : decodeBlocks(blocks);
      },
      emit(bucket, block) {
        output[bucket].push(result.add(block));
        checkResultSize(result.memoryBytes, maxResultBytes ?? Infinity);
      },
    });
    for (const { file } of sinks) {
      file.close();
      report.metrics.spilledBytes += file.size;
    }
    const transfer = sinks.flatMap((sink) => sink.inMemory.map((block) => block.buffer as ArrayBuffer));
    send({ outcome: { ...report, output, kept } }, transfer);
  } catch (error) {
    for (const { file } of sinks) file.remove();
    send({ failure: describeFailure(error) });
  }
}

// One at a time: a partition must not be dropped under a task that is awaiting something.
let queue = Promise.resolve();
parentPort!.on('message', (message: ToWorker) => {
  queue = queue.then(() => ('drop' in message ? cache.drop(message.drop) : work(message.assignment)));
});
