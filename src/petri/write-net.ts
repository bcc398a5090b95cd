import { writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { writeAtomically } from '../engine/atomic-write.js';
import { formatNamed, FORMATS } from './formats/formats.js';
import type { PetriNet } from './petri-net.js';

/**
 * Writes a net as PNML (`.pnml`, `.xml`), as BPMN (`.bpmn`), as a process tree (`.ptml`) or for Graphviz (`.dot`,
 * `.gv`). With `.gz` added, it is gzipped.
 */
export async function writeNet(net: PetriNet, path: string): Promise<void> {
  const format = formatNamed(path);
  if (!format) {
    const endings = FORMATS.map(({ endings }) => `.${endings[0]}`).join(' or ');
    throw new Error(`Cannot write ${path}: end its name with ${endings}, so that the format is known.`);
  }
  const text = await format.write(net, (caveat) => console.warn(`${path}: ${caveat}`));
  await writeAtomically(path, (temporary) =>
    writeFile(temporary, /\.gz$/i.test(path) ? gzipSync(text) : text),
  );
}
