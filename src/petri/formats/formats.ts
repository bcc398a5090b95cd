import { decodeText, xmlEncoding } from '../../input/encoding.js';
import { InputError, inputError, quoted } from '../../input/input-error.js';
import { parseXmlTree, type XmlElement } from '../../input/xml-tree.js';
import type { PetriNet } from '../petri-net.js';
import { bpmn } from './bpmn/bpmn.js';
import { dot } from './dot/format-dot.js';
import { pnml } from './pnml/pnml.js';
import { ptml } from './ptml/ptml.js';

export interface ModelOptions {
  /** The id of the net to read, or the id or name of the BPMN process, from a file that holds several. */
  net?: string;
  /** Replaces the encoding that the file declares. */
  encoding?: string;
}

export interface NetFormat {
  /** `writeNet` chooses by the ending of the name. The first is the usual one. */
  endings: string[];
  /** What it cannot hold, it refuses. What it holds only in part, it tells `warn`. */
  write(net: PetriNet, warn: (caveat: string) => void): string | Promise<string>;
  /** `readNet` chooses by the name of the root element. An error's message goes on from "Cannot read FILE: ". */
  reader?: {
    roots: string[];
    read(document: { root: XmlElement; text: string }, wanted?: string): PetriNet | Promise<PetriNet>;
  };
}

export const FORMATS: NetFormat[] = [pnml, bpmn, ptml, dot];

export function formatNamed(path: string): NetFormat | undefined {
  const ending = /\.(\w+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';
  return FORMATS.find(({ endings }) => endings.includes(ending));
}

/** The net in a document of any format. `file` is the name for messages. */
export async function parseModel(
  bytes: Uint8Array,
  file: string,
  options: ModelOptions = {},
): Promise<PetriNet> {
  const text = decodeText(bytes, xmlEncoding(bytes, file, options.encoding), file);
  if (/^\s*[^<\s]/.test(text))
    throw inputError(
      file,
      `it is not PNML, BPMN or PTML, which are XML: it starts with ${quoted(text.trim().slice(0, 20))}. Export the model in one of them.`,
    );
  const root = parseXmlTree(text, file);
  // Tools wrap PNML's nets in roots of their own.
  const { reader } = FORMATS.find((format) => format.reader?.roots.includes(root.name.toLowerCase())) ?? pnml;
  try {
    return await reader!.read({ root, text }, options.net);
  } catch (error) {
    const { message } = error as Error;
    throw error instanceof InputError
      ? error
      : inputError(file, message.replace(/^This is not/, 'it is not'));
  }
}
