import type { NetFormat } from '../formats.js';

/** bpmn-moddle and dagre are slow to load, and workers never need them. */
export const bpmn: NetFormat = {
  endings: ['bpmn', 'bpmn2'],
  write: async (net, warn) => (await import('./format-bpmn.js')).formatBpmn(net, warn),
  reader: {
    roots: ['definitions'],
    read: async ({ text }, wanted) => (await import('./parse-bpmn.js')).parseBpmn(text, wanted),
  },
};
