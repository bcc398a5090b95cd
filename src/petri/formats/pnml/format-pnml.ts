import { xmlText } from '../../../input/xml-text.js';
import { indexNet, toMarking } from '../../indexed-net.js';
import type { PetriNet, Position } from '../../petri-net.js';

const OWN_TOOL = 'toolspecific tool="flintlab" version="1"';
/** pm4py takes a position only together with a size. */
const NODE_SIZE = '<dimension x="40" y="40"/>';

function graphics(spots: (Position | undefined)[], size = ''): string {
  const positions = spots.flatMap((spot) => {
    if (!spot) return [];
    if (![spot.x, spot.y].every(Number.isFinite))
      throw new RangeError(`A position is two numbers, as in { x: 80, y: 40 }, not ${JSON.stringify(spot)}.`);
    return `<position x="${spot.x}" y="${spot.y}"/>`;
  });
  return positions.length > 0 ? `<graphics>${positions.join('')}${size}</graphics>` : '';
}

/** A net as PNML, with silent transitions and the final marking written as ProM and pm4py read them. */
export function formatPnml(net: PetriNet): string {
  const indexed = indexNet(net);
  const initial = new Map(Object.entries(toMarking(indexed, indexed.initial)));
  const final = Object.entries(toMarking(indexed, indexed.final ?? []));
  const taken = new Set([...indexed.placeIds, ...indexed.transitionIds]);
  const freshId = (id: string) => {
    while (taken.has(id)) id += '_';
    return id;
  };
  const label = (element: string, text: string | number) =>
    `<${element}><text>${xmlText(String(text))}</text></${element}>`;
  // Readers trim a name or replace an empty one, so such a name is also given where nobody touches it.
  const name = (text: string) =>
    label('name', text) + (/^$|\n|\$invisible\$$/.test(text) ? `<${OWN_TOOL} text="${xmlText(text)}"/>` : '');

  const places = net.places.map(({ id, name: given, position }) => {
    const marking = initial.has(id) ? label('initialMarking', initial.get(id)!) : '';
    return `<place id="${xmlText(id)}">${name(given ?? id)}${graphics([position], NODE_SIZE)}${marking}</place>`;
  });
  const transitions = net.transitions.map(({ id, label: text, position }) => {
    const content =
      text == null
        ? `${label('name', id)}<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>`
        : name(text);
    return `<transition id="${xmlText(id)}">${content}${graphics([position], NODE_SIZE)}</transition>`;
  });
  const arcs = net.arcs.map(({ source, target, weight = 1, bends = [] }, index) => {
    const ends = `id="${freshId(`arc${index + 1}`)}" source="${xmlText(source)}" target="${xmlText(target)}"`;
    const content = (weight === 1 ? '' : label('inscription', weight)) + graphics(bends);
    return content ? `<arc ${ends}>${content}</arc>` : `<arc ${ends}/>`;
  });
  const finalPlaces = final.map(
    ([id, count]) => `<place idref="${xmlText(id)}"><text>${count}</text></place>`,
  );
  const absent =
    (initial.size === 0 ? ' initialMarking="empty"' : '') +
    (final.length > 0 ? '' : ` finalMarking="${indexed.final ? 'empty' : 'none'}"`);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<pnml>',
    `  <net id="${freshId('net')}" type="http://www.pnml.org/version-2009/grammar/ptnet">`,
    `    <page id="${freshId('page')}">`,
    ...[...places, ...transitions, ...arcs].map((line) => `      ${line}`),
    '    </page>',
    ...(final.length > 0
      ? [`    <finalmarkings><marking>${finalPlaces.join('')}</marking></finalmarkings>`]
      : []),
    ...(absent ? [`    <${OWN_TOOL}${absent}/>`] : []),
    '  </net>',
    '</pnml>\n',
  ].join('\n');
}
