import { spawn } from 'node:child_process';
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Socket } from 'node:net';
import { encodeMessage, messageReader } from './frames.js';
import type { Message } from './frames.js';

/** A reply has the id of its request; an event has none. */
export interface Incoming {
  id?: number;
  error?: { kind: string; message: string };
}

const LOG_TAIL_CHARACTERS = 6000;
const EXIT_GRACE_MS = 15_000;

/** The Python process, as requests and replies. While none is open, it does not keep Node running. */
export class BridgeProcess {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly open = new Map<
    number,
    { resolve(reply: Message<never>): void; reject(error: Error): void }
  >();
  private readonly exited: Promise<void>;
  private lastId = 0;
  private log = '';
  private death?: Error;

  constructor(
    python: string,
    env: NodeJS.ProcessEnv,
    onEvent: (event: Message<never>) => void,
    showsLog: boolean,
  ) {
    // In a process group of its own, it is spared Jupyter's interrupts, and can be ended with its JVM.
    this.child = spawn(python, ['-m', 'flintlab_bridge'], { env, detached: true });
    const onMessage = (message: Message<Incoming>): void => {
      const { id } = message.header;
      if (id === undefined) return onEvent(message as Message<never>);
      this.open.get(id)?.resolve(message as Message<never>);
      this.open.delete(id);
      this.holdProcess(this.open.size > 0);
    };
    this.child.stdout.on('data', messageReader(onMessage));
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.log = (this.log + text).slice(-LOG_TAIL_CHARACTERS);
      if (showsLog) process.stderr.write(text);
    });
    // A broken pipe is reported by the exit that follows it.
    this.child.stdin.on('error', () => {});
    this.exited = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(this.died(error.message)));
      this.child.on('exit', (code, signal) => resolve(this.died(signal ?? `code ${code}`)));
    });
  }

  /** Spark's last words, without its stack traces. */
  get lastWords(): string {
    const lines = this.log.split('\n').filter((line) => line.trim() && !/^\s+(at |\.\.\.)/.test(line));
    return lines.slice(-8).join('\n');
  }

  request<Reply>(header: object, blobs?: Uint8Array[]): Promise<Message<Reply & Incoming>> {
    return new Promise((resolve, reject) => {
      if (this.death) throw this.death;
      this.open.set(++this.lastId, { resolve, reject });
      this.holdProcess(true);
      this.tell({ ...header, id: this.lastId }, blobs);
    });
  }

  tell(header: object, blobs?: Uint8Array[]): void {
    for (const part of encodeMessage(header, blobs)) this.child.stdin.write(part);
  }

  async stop(): Promise<void> {
    this.holdProcess(true);
    this.child.stdin.end();
    const deadline = setTimeout(() => this.signalGroup('SIGKILL'), EXIT_GRACE_MS);
    await this.exited;
    clearTimeout(deadline);
  }

  private died(cause: string): void {
    this.signalGroup('SIGTERM');
    this.death ??= new Error(
      `The bridge to Apache Spark has ended (${cause}). Call spark.stop(), and make a new session with ` +
        `SparkSession.builder().master(…).getOrCreate().\n${this.lastWords}`,
    );
    for (const { reject } of this.open.values()) reject(this.death);
    this.open.clear();
    this.holdProcess(false);
  }

  private signalGroup(signal: NodeJS.Signals): void {
    try {
      process.kill(-this.child.pid!, signal);
    } catch {
      // Nothing of it is left.
    }
  }

  private holdProcess(hold: boolean): void {
    const { child } = this;
    for (const handle of [child, child.stdin, child.stdout, child.stderr] as Socket[])
      handle[hold ? 'ref' : 'unref']();
  }
}
