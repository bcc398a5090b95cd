// Messages on a pipe, as in flintlab_bridge/frames.py: a count, then that many parts with their lengths.

export interface Message<Header> {
  header: Header;
  blobs: Buffer[];
}

function number(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export function encodeMessage(header: object, blobs: Uint8Array[] = []): Uint8Array[] {
  const parts = [Buffer.from(JSON.stringify(header)), ...blobs];
  return [number(parts.length), ...parts.flatMap((part) => [number(part.length), part])];
}

/** Yields how many bytes it needs next, so that blocking and event-driven readers can share it. */
export function* parseMessage<Header>(): Generator<number, Message<Header>, Buffer> {
  const parts: Buffer[] = [];
  for (let count = (yield 4).readUInt32LE(); count > 0; count--) parts.push(yield (yield 4).readUInt32LE());
  return { header: JSON.parse(parts[0].toString()), blobs: parts.slice(1) };
}

/** Gives a function to feed with a stream's chunks. */
export function messageReader<Header>(
  onMessage: (message: Message<Header>) => void,
): (chunk: Buffer) => void {
  let parser = parseMessage<Header>();
  let wanted = parser.next().value as number;
  let chunks: Buffer[] = [];
  let length = 0;
  return (chunk) => {
    chunks.push(chunk);
    length += chunk.length;
    while (length >= wanted) {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      const step = parser.next(bytes.subarray(0, wanted));
      [chunks, length] = [[bytes.subarray(wanted)], length - wanted];
      if (step.done) {
        parser = parseMessage<Header>();
        onMessage(step.value);
      }
      wanted = (step.done ? parser.next() : step).value as number;
    }
  };
}
