const SAMPLES = 8;
const MAX_DEPTH = 6;

/** Roughly the heap bytes that `value` holds. Long collections are sampled, so the cost is bounded. */
export function sizeOf(value: unknown, depth = 0): number {
  if (typeof value === 'string') return 24 + 2 * value.length;
  if (typeof value !== 'object' || value === null) return 12;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return 160 + value.byteLength;
  if (depth >= MAX_DEPTH) return 64;
  if (Array.isArray(value)) return 56 + sizeOfItems(value, SAMPLES, depth + 1);
  if (value instanceof Map || value instanceof Set) {
    let [sampled, bytes] = [0, 0];
    for (const entry of value) {
      bytes += 24 + sizeOf(entry, depth + 1);
      if (++sampled === SAMPLES) break;
    }
    return 200 + (sampled && (bytes / sampled) * value.size);
  }
  let bytes = 56;
  for (const key in value) bytes += sizeOf((value as Record<string, unknown>)[key], depth + 1);
  return bytes;
}

export function sizeOfItems(items: readonly unknown[], samples: number, depth = 0): number {
  const count = Math.min(items.length, samples);
  let bytes = 0;
  for (let sample = 0; sample < count; sample++) {
    bytes += sizeOf(items[Math.floor(((sample + 0.5) * items.length) / count)], depth);
  }
  return count && (bytes / count) * items.length;
}

/** Adds up the sizes of a stream of records, measuring only some of them while they are small. */
export class SizeTracker {
  bytes = 0;
  private latest = 0;
  private skip = 0;

  add(record: unknown): number {
    if (this.skip-- === 0) {
      this.latest = sizeOf(record);
      this.skip = this.latest < 2048 ? 12 : 0;
    }
    return (this.bytes += this.latest);
  }
}
