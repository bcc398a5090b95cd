/** Holds the control socket, so that an interrupt is heard even while a cell keeps the main thread busy. */
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import type * as ZeroMq from 'zeromq';
import { breakIn } from '../cells/breakable.js';
import { Wire } from './wire.js';

export interface ControlSettings {
  address: string;
  key: string;
  breakState: Int32Array;
  /** Becomes 1 when the socket is closed. */
  closed: Int32Array;
}

/** The main thread gets this long to answer an interrupt by itself, which stops a cell at a safer point. */
const patienceMs = 200;

const { address, key, breakState, closed } = workerData as ControlSettings;
const { Router }: typeof ZeroMq = createRequire(createRequire(import.meta.url).resolve('tslab'))('zeromq');
const [socket, wire, port] = [new Router({ linger: 200 }), new Wire(key), parentPort!];
let insisting: NodeJS.Timeout | undefined;
let sent: Promise<unknown> = Promise.resolve();

// A reply to send, or null to close.
port.on('message', (frames: (Uint8Array | string)[] | null) => {
  clearInterval(insisting);
  insisting = undefined;
  sent = sent.then(() => (frames ? socket.send(frames) : socket.close())).catch(() => {});
});

await socket.bind(address);
port.postMessage('bound');
for await (const frames of socket) {
  port.postMessage(frames);
  if (stopsTheCell(frames)) insisting ??= setInterval(() => breakIn(breakState), patienceMs);
}
await sleep(10);
Atomics.store(closed, 0, 1);
Atomics.notify(closed, 0);

function stopsTheCell(frames: Buffer[]): boolean {
  try {
    return ['interrupt_request', 'shutdown_request'].includes(wire.parse(frames).header.msg_type);
  } catch {
    // The main thread reports a message that is not in order.
    return false;
  }
}
