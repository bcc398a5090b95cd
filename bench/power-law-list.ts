import { closeSync, openSync } from 'node:fs';
import { seededRandom } from '../src/engine/random.js';
import { writeFully } from '../src/engine/records/block-file.js';

export const ORKUT = { vertices: 3_072_441, edges: 117_185_083 };

/** A prime, so multiplying by it shuffles the ids. */
const SCATTER = 1_000_003;

/**
 * Writes an edge list as dense as orkut, by Chung and Lu's model with the exponent 3. The lines are in no order,
 * the hubs are scattered among the ids, and a few edges repeat.
 */
export function writePowerLawList(path: string, edges: number): void {
  const vertices = Math.round((edges * ORKUT.vertices) / ORKUT.edges);
  const random = seededRandom(1);
  const file = openSync(path, 'w');
  const text = Buffer.alloc(2 ** 20);
  let length = 0;
  for (let end = 0; end < 2 * edges; end++) {
    const id = 1 + ((Math.floor(vertices * random() ** 2) * SCATTER) % vertices);
    for (let power = 10; power <= id; power *= 10) length++;
    for (let rest = id | 0, at = length++; rest > 0; rest = (rest / 10) | 0) text[at--] = 48 + (rest % 10);
    text[length++] = end % 2 ? 10 : 9;
    if (length < text.length - 16) continue;
    writeFully(file, text.subarray(0, length));
    length = 0;
  }
  writeFully(file, text.subarray(0, length));
  closeSync(file);
}
