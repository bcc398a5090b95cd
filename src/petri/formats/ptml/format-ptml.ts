import type { ProcessTree } from '../../../discovery/process-tree.js';
import { xmlText } from '../../../input/xml-text.js';

const ELEMENTS = {
  activity: 'manualTask',
  silent: 'automaticTask',
  sequence: 'sequence',
  choice: 'xor',
  parallel: 'and',
  loop: 'xorLoop',
};

export function formatPtml(tree: ProcessTree): string {
  const [nodes, edges]: string[][] = [[], []];
  let count = 0;
  // ProM takes only UUIDs as ids.
  const nextId = () => `00000000-0000-4000-8000-${String(++count).padStart(12, '0')}`;
  const add = (node: ProcessTree): string => {
    const id = nextId();
    nodes.push(
      `<${ELEMENTS[node.operator]} id="${id}" name="${xmlText('label' in node ? node.label : '')}"/>`,
    );
    for (const child of childrenOf(node).map(add))
      edges.push(`<parentsNode id="${nextId()}" sourceId="${id}" targetId="${child}"/>`);
    return id;
  };
  const root = add(tree);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<ptml>',
    `  <processTree id="${nextId()}" name="tree" root="${root}">`,
    ...[...nodes, ...edges].map((line) => `    ${line}`),
    '  </processTree>',
    '</ptml>\n',
  ].join('\n');
}

/** PTML's loop has a body, one way back, and a way out. */
function childrenOf(node: ProcessTree): ProcessTree[] {
  if (node.operator !== 'loop') return 'children' in node ? node.children : [];
  const [body, ...back] = node.children;
  return [body, back.length === 1 ? back[0] : { operator: 'choice', children: back }, { operator: 'silent' }];
}
