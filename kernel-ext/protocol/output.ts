import { StringDecoder } from 'node:string_decoder';
import type { Json } from './wire.js';

export type Publish = (type: string, content: object, metadata?: Json) => void;
export type StreamName = 'stdout' | 'stderr';

const gatherMs = 50;
/** This many writes in a row go out at once; after them, text is gathered for `gatherMs`. */
const burst = 10;

/** What one request sends to the notebook, in order. */
export class Output {
  private text?: { name: StreamName; text: string };
  private timer?: NodeJS.Timeout;
  private credit = burst;
  private creditedAt = performance.now();
  /** Messages behind one that is still being computed. */
  private readonly line: { send?: () => void }[] = [];
  private readonly computing = new Set<Promise<unknown>>();

  /** `publish` sends at once, ahead of anything that waits. */
  constructor(readonly publish: Publish) {}

  write(name: StreamName, text: string): void {
    if (this.text?.name !== name) this.flush();
    this.text = { name, text: (this.text?.text ?? '') + text };
    const now = performance.now();
    this.credit = Math.min(burst, this.credit + (now - this.creditedAt) / gatherMs);
    this.creditedAt = now;
    if (this.credit >= 1) {
      this.credit -= 1;
      this.flush();
    } else {
      this.timer ??= setTimeout(() => this.flush(), gatherMs);
    }
  }

  send(type: string, content: object): void {
    this.flush();
    this.enqueue({ send: () => this.publish(type, content) });
  }

  /** Keeps a place for output that takes time to make. `compute` gives the function that publishes it. */
  async sendLater(compute: () => Promise<() => void>): Promise<void> {
    this.flush();
    const place: { send?: () => void } = {};
    this.line.push(place);
    const work = compute();
    this.computing.add(work);
    try {
      place.send = await work;
    } finally {
      place.send ??= () => {};
      this.computing.delete(work);
      this.advance();
    }
  }

  /** Keeps the request from ending before `work`, which never fails. */
  waitFor(work: Promise<void>): void {
    this.computing.add(work);
    void work.then(() => this.computing.delete(work));
  }

  /** Resolves when everything asked for so far has been sent. */
  async settled(): Promise<void> {
    while (this.computing.size > 0) await Promise.allSettled(this.computing);
    this.flush();
  }

  /** Sends what is ready, and gives up on what is still being computed. */
  abandon(): void {
    this.flush();
    for (const place of this.line.splice(0)) place.send?.();
  }

  flush(): void {
    clearTimeout(this.timer);
    const text = this.text;
    this.text = this.timer = undefined;
    if (text?.text) this.enqueue({ send: () => this.publish('stream', text) });
  }

  private enqueue(place: { send: () => void }): void {
    this.line.push(place);
    this.advance();
  }

  private advance(): void {
    while (this.line[0]?.send) this.line.shift()!.send!();
  }
}

/** Sends this process's stdout and stderr to whichever output is current at each write. */
export function captureStreams(current: () => Output | undefined): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const stream = process[name];
    const original = stream.write.bind(stream);
    const decoder = new StringDecoder();
    stream.isTTY = false;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      const text = typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk));
      const output = current();
      if (output) output.write(name, text);
      else original(text);
      const done = rest.at(-1);
      if (typeof done === 'function') process.nextTick(done);
      return true;
    };
  }
}
