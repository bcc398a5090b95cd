/**
 * Holds the kernel's sockets, so that the heartbeat, control requests and printed text flow even while a
 * cell keeps the main thread busy.
 */
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { isRunning } from '../../src/host/is-running.js';
import { breakIn } from '../cells/breakable.js';
import { loadTslab } from '../tslab.js';
import { kernelInfo } from './kernel-info.js';
import { Printer } from './printer.js';
import type { ThreadSettings, ToMain, ToThread } from './thread-messages.js';
import { parentOf, Wire, type Message, type Parent, type Socket } from './wire.js';

/** The main thread gets this long to answer an interrupt by itself, which stops a cell at a safer point. */
const breakAfterMs = 200;
/** A shutdown is confirmed after this long, even if the main thread has not heard of it. */
const confirmAfterMs = 1000;
/** Nobody else will end a kernel that has lost its Jupyter and is stuck in a loop. */
const killOrphanAfterMs = 10_000;

type ZmqSocket = Socket & AsyncIterable<Buffer[]> & { bind(address: string): Promise<void> };

/** The members of tslab's server that its declarations keep private. */
interface Sockets extends Record<'shell' | 'control' | 'iopub' | 'stdin', ZmqSocket> {
  connInfo: { key: string; transport: string; ip: string };
  bindSocket(socket: ZmqSocket, port: number): Promise<void>;
  handleShellMessage(socket: Socket, ...frames: Buffer[]): void;
  init(): Promise<void>;
  close(): void;
}
const TslabServer = loadTslab().ZmqServer as unknown as new (
  handler: { close(): void },
  file: string,
) => Sockets;

const { connectionFile, port, answers, breakState, answered, closed } = workerData as ThreadSettings;
const tell = (message: ToMain) => port.postMessage(message);

/** tslab's sockets and heartbeat, with a dispatcher that never drops a message. */
class SocketServer extends TslabServer {
  private readonly wire = new Wire(() => this.connInfo.key);
  private readonly printer = new Printer((message) => this.wire.send(this.iopub, message));
  private insisting?: NodeJS.Timeout;
  private asking = false;
  private shutdown?: { confirm(): void; timer: NodeJS.Timeout };

  override bindSocket(socket: ZmqSocket, port: number): Promise<void> {
    const { transport, ip } = this.connInfo;
    // Past its high-water mark, ZeroMQ drops messages without a word.
    Object.assign(socket, { sendHighWaterMark: 0, linger: 200 });
    return socket.bind(transport === 'ipc' ? `ipc://${ip}-${port}` : `${transport}://${ip}:${port}`);
  }

  override handleShellMessage(socket: Socket, ...frames: Buffer[]): void {
    const message = this.parse(frames);
    if (!message) return;
    const type = message.header.msg_type;
    if (type === 'shutdown_request') return this.shutDown(socket, message);
    if (type === 'interrupt_request') this.stopCell('interrupt');
    else if (socket === this.shell) return tell({ kind: 'request', message });
    const replies: Record<string, object> = { interrupt_request: {}, kernel_info_request: kernelInfo };
    const refusal = {
      status: 'error',
      ename: 'Error',
      evalue: `This kernel does not answer ${type}.`,
      traceback: [],
    };
    this.reply(socket, message, replies[type] ?? refusal);
  }

  async listenForAnswers(): Promise<void> {
    for await (const frames of this.stdin) {
      const message = this.parse(frames);
      if (message?.header.msg_type === 'input_reply') this.answer(String(message.content.value));
    }
  }

  /** A Jupyter server that is killed sends no shutdown request. On Windows, `ppid` never changes. */
  watchParent(): void {
    const parent = process.ppid;
    const watch = setInterval(() => {
      if (process.ppid === parent && isRunning(parent)) return;
      clearInterval(watch);
      this.stopCell('shutdown');
      setTimeout(() => process.kill(process.pid, 'SIGKILL'), killOrphanAfterMs);
    }, 1000);
  }

  obey(order: ToThread): void {
    switch (order.kind) {
      case 'print':
        return this.printer.print(order.parent, order.name, order.text);
      case 'follow':
        return this.printer.follow(order.parent, order.name, order.file);
      case 'unfollow':
        return this.printer.unfollow(order.file);
      case 'send':
        this.printer.flush();
        return this.wire.send(this[order.channel], order.message);
      case 'ask':
        this.asking = true;
        this.send(this.stdin, order.parent, 'input_request', { prompt: order.prompt, password: false });
        // The interrupt came first, and the main thread cannot hear it while it waits.
        return this.insisting && this.answer(null);
      case 'heard':
        clearInterval(this.insisting);
        this.insisting = undefined;
        return clearTimeout(this.shutdown?.timer);
      case 'stopped':
        return this.shutdown?.confirm();
      case 'close':
        return void this.drainAndClose();
    }
  }

  private parse(frames: Buffer[]): Message | undefined {
    try {
      return this.wire.parse(frames);
    } catch (error) {
      writeSync(2, `flintlab: ${(error as Error).message}\n`);
    }
  }

  private send(socket: Socket, parent: Parent, type: string, content: object): void {
    this.printer.flush();
    this.wire.send(socket, { parent, type, content: JSON.stringify(content) });
  }

  private reply(socket: Socket, request: Message, content: object): void {
    const parent = parentOf(request);
    this.send(this.iopub, parent, 'status', { execution_state: 'busy' });
    this.send(socket, parent, request.header.msg_type.replace(/request$/, 'reply'), {
      status: 'ok',
      ...content,
    });
    this.send(this.iopub, parent, 'status', { execution_state: 'idle' });
  }

  private answer(text: string | null): void {
    if (!this.asking) return;
    this.asking = false;
    answers.postMessage(text);
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  }

  private stopCell(kind: 'interrupt' | 'shutdown'): void {
    tell({ kind });
    this.answer(null);
    this.insisting ??= setInterval(() => breakIn(breakState), breakAfterMs);
  }

  private shutDown(socket: Socket, request: Message): void {
    const confirm = () => {
      this.shutdown = undefined;
      this.reply(socket, request, { restart: !!request.content.restart });
    };
    this.shutdown = { confirm, timer: setTimeout(confirm, confirmAfterMs) };
    this.stopCell('shutdown');
  }

  private async drainAndClose(): Promise<void> {
    this.printer.flush();
    await this.wire.drain();
    this.close();
    // ZeroMQ's own thread needs a moment to put the last messages on the wire.
    await sleep(50);
    Atomics.store(closed, 0, 1);
    Atomics.notify(closed, 0);
  }
}

const server = new SocketServer({ close() {} }, connectionFile);
try {
  await server.init();
  void server.listenForAnswers();
  if (process.env.JPY_PARENT_PID) server.watchParent();
} catch (error) {
  writeSync(2, `flintlab: the kernel cannot listen on its ports. ${(error as Error).message}\n`);
  tell({ kind: 'failed' });
}
port.on('message', (order: ToThread) => server.obey(order));
