// Most blocks are written or decoded at once. A new buffer for each costs page faults, and makes V8 mark its whole
// heap for every 64 MB of them.
const LENT_BYTES = 2 ** 20;

let lent: ArrayBufferLike | undefined;

/** Valid until the next call. */
export function borrowBytes(length: number): Buffer {
  if (length > LENT_BYTES) return Buffer.allocUnsafeSlow(length);
  return Buffer.from((lent ??= new ArrayBuffer(LENT_BYTES)), 0, length);
}

/** The bytes themselves, or a copy if they were lent. */
export function bytesToKeep(bytes: Uint8Array): Uint8Array {
  return bytes.buffer === lent ? new Uint8Array(bytes) : bytes;
}
