import { writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { writeAtomically } from '../engine/atomic-write.js';
import { formatDot } from './formats/dot/format-dot.js';
import { formatPnml } from './formats/pnml/format-pnml.js';
import type { PetriNet } from './petri-net.js';

/** Writes a net as PNML (`.pnml`, `.xml`) or for Graphviz (`.dot`, `.gv`). With `.gz` added, it is gzipped. */
export async function writeNet(net: PetriNet, path: string): Promise<void> {
  const [, extension, gzipped] = /\.(a?pnml|xml|dot|gv)(\.gz)?$/i.exec(path) ?? [];
  if (!extension)
    throw new Error(`Cannot write ${path}: end its name with .pnml or .dot, so that the format is known.`);
  const text = /dot|gv/i.test(extension) ? formatDot(net) : formatPnml(net);
  await writeAtomically(path, (temporary) => writeFile(temporary, gzipped ? gzipSync(text) : text));
}
