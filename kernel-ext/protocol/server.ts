import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { ZmqServer } from 'tslab/dist/jupyter.js';
import { breakState } from '../cells/breakable.js';
import type { ControlSettings } from './control-thread.js';
import type { Publish } from './output.js';
import { Wire, type Json, type Message, type Socket } from './wire.js';

/** Answers one kind of request. What it returns is the content of the reply. */
export type Handler = (message: Message<never>) => object | void | Promise<object | void>;

/** The members of tslab's server that its declarations keep private. */
interface Sockets {
  iopub: Socket;
  bindSocket(socket: Socket & { sendHighWaterMark: number }, port: number): Promise<void>;
  handleShellMessage(socket: Socket, ...frames: Buffer[]): Promise<void>;
  init(): Promise<void>;
}
const TslabServer = ZmqServer as unknown as new (handler: unknown, connectionFile: string) => Sockets;

/** tslab's sockets and heartbeat, with a dispatcher that knows comms and never drops a message. */
export class Server extends TslabServer {
  readonly handlers = new Map<string, Handler>();
  /** Called when the client has been told that the kernel may go. */
  onShutdown: () => void = () => {};
  private readonly wire: Wire;
  private readonly request = new AsyncLocalStorage<Message>();
  private executions: Promise<void> = Promise.resolve();
  private executing?: Message;
  private readonly connection: { key: string; transport: string; ip: string; control_port: number };

  constructor(connectionFile: string) {
    super(undefined, connectionFile);
    this.connection = JSON.parse(readFileSync(connectionFile, 'utf8'));
    this.wire = new Wire(this.connection.key);
  }

  /** Publishes as a child of the request whose work is running now, however late. */
  readonly publish: Publish = (type, content, metadata) =>
    this.publisher(this.request.getStore())(type, content, metadata);

  publisher(parent: Message<unknown> | undefined): Publish {
    return (type: string, content: object, metadata?: Json) =>
      this.wire.send(this.iopub, parent, type, content, metadata);
  }

  /** The executions that wait for their turn. Taking one out aborts it. */
  readonly queued = new Set<Message>();

  override bindSocket(socket: Socket & { sendHighWaterMark: number }, port: number): Promise<void> {
    if (port === this.connection.control_port) return this.bindControl();
    // Past its high-water mark, ZeroMQ drops messages without a word.
    socket.sendHighWaterMark = 0;
    return super.bindSocket(socket, port);
  }

  override async handleShellMessage(socket: Socket, ...frames: Buffer[]): Promise<void> {
    const message = this.wire.parse(frames);
    if (message.header.msg_type === 'execute_request') return this.enqueue(socket, message);
    // Everything else is answered at once, even while a cell awaits.
    await this.answer(socket, message, this.handlers.get(message.header.msg_type));
    if (this.executing) this.publisher(this.executing)('status', { execution_state: 'busy' });
    if (message.header.msg_type === 'shutdown_request') this.onShutdown();
  }

  /** Resolves when all messages have been handed to ZeroMQ. */
  drain(): Promise<void> {
    return this.wire.drain();
  }

  private async bindControl(): Promise<void> {
    const { key, transport, ip, control_port } = this.connection;
    const closed = new Int32Array(new SharedArrayBuffer(4));
    const workerData: ControlSettings = {
      address: `${transport}://${ip}:${control_port}`,
      key,
      breakState,
      closed,
    };
    const thread = new Worker(new URL('control-thread.js', import.meta.url), { workerData });
    const socket: Socket = { send: async (frames) => thread.postMessage(frames) };
    thread.on('message', (frames: Uint8Array[] | 'bound') => {
      if (frames !== 'bound')
        void this.handleShellMessage(socket, ...frames.map((frame) => Buffer.from(frame)));
    });
    await once(thread, 'message');
    // ZeroMQ aborts the process if a thread ends while it waits on a socket.
    process.on('exit', () => {
      thread.postMessage(null);
      Atomics.wait(closed, 0, 0, 1000);
    });
  }

  private enqueue(socket: Socket, message: Message): void {
    this.queued.add(message);
    this.executions = this.executions.then(async () => {
      const wanted = this.queued.delete(message);
      this.executing = message;
      await this.answer(socket, message, wanted ? this.handlers.get('execute_request') : abort);
      this.executing = undefined;
    });
  }

  private async answer(socket: Socket, message: Message, handler?: Handler): Promise<void> {
    const type = message.header.msg_type;
    const publish = this.publisher(message);
    publish('status', { execution_state: 'busy' });
    let reply: object | void;
    try {
      if (!handler) throw new Error(`This kernel does not answer ${type}.`);
      reply = await this.request.run(message, () => handler(message as Message<never>));
    } catch (error) {
      const { name, message: evalue, stack } = error as Error;
      reply = { status: 'error', ename: name, evalue, traceback: [stack] };
    }
    if (type.endsWith('_request')) {
      this.wire.send(socket, message, type.replace(/request$/, 'reply'), { status: 'ok', ...reply });
    }
    publish('status', { execution_state: 'idle' });
  }
}

const abort: Handler = () => ({ status: 'aborted' });
