import { crc32, deflateSync } from 'node:zlib';

/** A PNG whose pixels are positions in a palette of up to 256 colours. */
export function indexedPng(
  pixels: Uint8Array,
  width: number,
  palette: [red: number, green: number, blue: number, alpha: number][],
): Buffer {
  const height = pixels.length / width;
  const whole = (value: number) => Buffer.from(new Uint32Array([value]).buffer).reverse();
  const chunk = (type: string, ...content: Uint8Array[]) => {
    const body = Buffer.concat([Buffer.from(type), ...content]);
    return [whole(body.length - 4), body, whole(crc32(body))];
  };
  // Each line starts with the byte for "no filter".
  const lines = new Uint8Array(pixels.length + height);
  for (let line = 0; line < height; line++)
    lines.set(pixels.subarray(line * width, (line + 1) * width), line * (width + 1) + 1);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    ...chunk('IHDR', whole(width), whole(height), Uint8Array.of(8, 3, 0, 0, 0)),
    ...chunk('PLTE', new Uint8Array(palette.flatMap((colour) => colour.slice(0, 3)))),
    ...chunk('tRNS', new Uint8Array(palette.map((colour) => colour[3]))),
    ...chunk('IDAT', deflateSync(lines)),
    ...chunk('IEND'),
  ]);
}
