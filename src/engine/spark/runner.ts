// Runs tasks for the Python worker at the other end of two pipes (flintlab_bridge/executor.py).
import { readSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { shippedRoots } from '../closures/packages.js';
import { writeFully } from '../records/block-file.js';
import { decodeBlock, decodeBlocks } from '../records/block.js';
import { limitGarbage, setGarbageCeiling } from '../records/garbage.js';
import { deserialize } from '../records/serialization.js';
import { checkResultSize } from '../settings.js';
import { describeFailure } from '../task-error.js';
import { readShuffled, runTask } from '../task.js';
import type { Task } from '../task.js';
import { encodeMessage, parseMessage } from './frames.js';
import type { Message } from './frames.js';
import type { SparkStep, StageOptions } from './rdd-graph.js';

type Assignment = StageOptions & { partition: number; attempt: number; files: string };

/** An executor has several runners that wait for their turn, so each must let go of its last task's data. */
const IDLE_BYTES = 24 * 2 ** 20;

const [input, output] = process.argv.slice(2).map(Number);

// This thread blocks on its pipe, so text that went through the main thread would be late.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (chunk: string | Uint8Array): boolean => (writeFully(2, Buffer.from(chunk)), true);
}

function readExactly(length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let filled = 0; filled < length;) {
    const read = readSync(input, bytes, filled, length - filled, null);
    if (read === 0) process.exit(0);
    filled += read;
  }
  return bytes;
}

function receive<Header>(): Message<Header> {
  const parser = parseMessage<Header>();
  let step = parser.next();
  while (!step.done) step = parser.next(readExactly(step.value));
  return step.value;
}

function send(header: object, ...blobs: Uint8Array[]): void {
  for (const part of encodeMessage(header, blobs)) writeFully(output, part);
}

function ask(header: object): Buffer | undefined {
  send(header);
  return receive().blobs[0];
}

function* framesOf(index: number): Generator<Buffer> {
  for (let frame; (frame = ask({ input: index }));) yield frame;
}

async function work({ header, blobs }: Message<Assignment>): Promise<void> {
  const { partition, attempt, files, maxResultBytes } = header;
  for (const [root, shipped] of header.packages) shippedRoots.set(root, join(files, shipped));
  const workingBytes = header.workingBytes ?? getHeapStatistics().heap_size_limit / 16;
  setGarbageCeiling(IDLE_BYTES + 4 * workingBytes);
  let emitted = 0;
  const { metrics, additions } = await runTask(deserialize(blobs[0]) as Task<SparkStep>, {
    partition,
    attempt,
    workingBytes,
    spillFolder: files,
    broadcast: (id) => ({ bytes: ask({ broadcast: id })!, shared: [] }),
    sharedFile: (name) => join(files, name),
    perform({ input: index, holds }, _, counts) {
      if (holds === 'frames') return framesOf(index);
      return holds === 'shuffle' ? readShuffled(framesOf(index), counts) : decodeBlocks(framesOf(index));
    },
    emit(bucket, block) {
      checkResultSize((emitted += block.length), maxResultBytes ?? Infinity);
      for (const bytes of header.output === 'frames' ? decodeBlock<Uint8Array>(block) : [block])
        send({ bucket }, bytes);
    },
  });
  send({ metrics }, ...(additions ? [additions] : []));
}

async function serve(): Promise<never> {
  for (;;) {
    await work(receive()).catch((error) => send({ failure: describeFailure(error) }));
    // V8 finishes its collections, and lets go of weak references, only in a turn of the event loop.
    await setImmediate();
    setGarbageCeiling(IDLE_BYTES);
    limitGarbage();
  }
}

void serve();
