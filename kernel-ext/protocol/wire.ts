import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';

export const protocolVersion = '5.3';

export type Json = Record<string, unknown>;

export interface Message<Content = Json> {
  identities: Buffer[];
  header: { msg_id: string; msg_type: string; username?: string };
  metadata: Json;
  content: Content;
}

/** As much of a ZeroMQ socket as sending needs. */
export interface Socket {
  send(frames: (Buffer | string)[]): Promise<void>;
}

const delimiter = '<IDS|MSG>';

/** Jupyter's wire format: signed JSON frames. */
export class Wire {
  private readonly session = randomUUID();
  private readonly outboxes = new Map<Socket, Outbox>();

  constructor(private readonly key: string) {}

  /** Binary buffers, which follow the four signed frames, are dropped. */
  parse(frames: Buffer[]): Message {
    const start = frames.findIndex((frame) => frame.toString('latin1', 0, 16) === delimiter);
    const parts = frames.slice(start + 2, start + 6);
    if (start < 0 || parts.length < 4) throw new Error('A message lacks some of its frames.');
    const [given, wanted] = [frames[start + 1], Buffer.from(this.sign(parts))];
    if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) {
      throw new Error('A message has a wrong signature.');
    }
    const [header, , metadata, content] = parts.map((part) => JSON.parse(part.toString()));
    return { identities: frames.slice(0, start), header, metadata, content };
  }

  send(
    socket: Socket,
    parent: Message<unknown> | undefined,
    type: string,
    content: object,
    metadata: Json = {},
  ): void {
    const header = {
      msg_id: randomUUID(),
      msg_type: type,
      session: this.session,
      username: parent?.header.username ?? '',
      date: new Date().toISOString(),
      version: protocolVersion,
    };
    const parts = [header, parent?.header ?? {}, metadata, content].map((part) => JSON.stringify(part));
    if (!this.outboxes.has(socket)) this.outboxes.set(socket, new Outbox(socket));
    this.outboxes.get(socket)!.add([...(parent?.identities ?? []), delimiter, this.sign(parts), ...parts]);
  }

  async drain(): Promise<void> {
    for (const outbox of this.outboxes.values()) await outbox.drain();
  }

  private sign(parts: (Buffer | string)[]): string {
    if (!this.key) return '';
    return parts.reduce((hmac, part) => hmac.update(part), createHmac('sha256', this.key)).digest('hex');
  }
}

/**
 * A socket takes one send at a time. Sends start at once while it is free, so that a cell's output
 * leaves even while the cell holds the event loop.
 */
class Outbox {
  private readonly waiting: (Buffer | string)[][] = [];
  private inFlight: Promise<void> = Promise.resolve();
  private blocked = false;

  constructor(private readonly socket: Socket) {}

  add(frames: (Buffer | string)[]): void {
    this.waiting.push(frames);
    if (!this.blocked) this.pump();
  }

  async drain(): Promise<void> {
    do await this.inFlight;
    while (this.blocked);
  }

  private pump(): void {
    this.blocked = false;
    while (this.waiting.length > 0) {
      try {
        // A send fails only when its client has gone.
        this.inFlight = this.socket.send(this.waiting[0]).catch(() => {});
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EBUSY') {
          this.blocked = true;
          this.inFlight = this.inFlight.then(() => this.pump());
          return;
        }
      }
      this.waiting.shift();
    }
  }
}
