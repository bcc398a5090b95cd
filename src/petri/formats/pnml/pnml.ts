import type { NetFormat } from '../formats.js';
import { formatPnml } from './format-pnml.js';
import { parsePnml } from './parse-pnml.js';

export const pnml: NetFormat = {
  endings: ['pnml', 'apnml', 'xml'],
  write: formatPnml,
  reader: { roots: ['pnml'], read: ({ root }, wanted) => parsePnml(root, wanted) },
};
