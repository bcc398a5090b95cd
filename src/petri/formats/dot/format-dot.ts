import { indexNet } from '../../indexed-net.js';
import type { PetriNet } from '../../petri-net.js';
import type { NetFormat } from '../formats.js';

export const dot: NetFormat = { endings: ['dot', 'gv'], write: formatDot };

/** A Graphviz string that shows `text` as it is. Graphviz also reads backslashes and HTML entities in labels. */
export function dotString(text: string): string {
  const escaped = text
    .replace(/[\\"]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replace(/\r\n?|\n/g, '\\n');
  return `"${escaped.replace(/\p{Cc}/gu, ' ')}"`;
}

/** A net in Graphviz's DOT language. Nodes are numbered, so the user's text appears only in quoted labels. */
function formatDot(net: PetriNet): string {
  const { initial, final, placeIds, transitionIds } = indexNet(net);
  const nodes = new Map([
    ...placeIds.map((id, index): [string, string] => [id, `p${index}`]),
    ...transitionIds.map((id, index): [string, string] => [id, `t${index}`]),
  ]);
  const places = net.places.map(({ id, name }, index) => {
    const tokens = initial[index] === 1 ? '●' : String(initial[index] || '');
    return `p${index} [shape=${final?.[index] ? 'doublecircle' : 'circle'}, label="${tokens}", tooltip=${dotString(name ?? id)}];`;
  });
  const transitions = net.transitions.map(({ id, label }, index) => {
    const look =
      label == null ? 'label="", style=filled, fillcolor=black, width=0.15' : `label=${dotString(label)}`;
    return `t${index} [shape=box, ${look}, tooltip=${dotString(id)}];`;
  });
  const arcs = net.arcs.map(
    ({ source, target, weight = 1 }) =>
      `${nodes.get(source)} -> ${nodes.get(target)}${weight === 1 ? '' : ` [label="${weight}"]`};`,
  );
  return [
    'digraph net {',
    ...['rankdir=LR;', ...places, ...transitions, ...arcs].map((line) => `  ${line}`),
    '}\n',
  ].join('\n');
}
