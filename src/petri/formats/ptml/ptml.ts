import { netToTree, treeToNet } from '../../../discovery/process-tree.js';
import { withHidden } from '../../../engine/printing.js';
import type { NetFormat } from '../formats.js';
import { formatPtml } from './format-ptml.js';
import { parsePtml } from './parse-ptml.js';

export const ptml: NetFormat = {
  endings: ['ptml'],
  write(net) {
    const tree = netToTree(net);
    if (tree) return formatPtml(tree);
    throw new Error(
      'PTML holds a process tree, and this net is not block-structured. Write it as .pnml or .bpmn, or mine one with inductiveMiner.',
    );
  },
  reader: {
    roots: ['ptml'],
    read: ({ root }, wanted) => withHidden(treeToNet(parsePtml(root, wanted)), { notices: [] }),
  },
};
