// Reads PNML (ISO/IEC 15909-2) place/transition nets, as ProM, pm4py, WoPeD, PIPE and TINA write them.
import { withHidden } from '../../../engine/printing.js';
import { quoted } from '../../../input/input-error.js';
import { childNamed, childrenNamed, type XmlElement } from '../../../input/xml-tree.js';
import { indexNet } from '../../indexed-net.js';
import type { Arc, Marking, PetriNet, Place, Position, Transition } from '../../petri-net.js';
import { chooseModel } from '../choose-model.js';

const COLOURED =
  'it holds a coloured (high-level) net. Only place/transition nets are read: unfold it first.';
const COLOURED_ELEMENTS = new Set(['hlinitialmarking', 'hlinscription', 'namedsort', 'colorset']);

export function parsePnml(root: XmlElement, wanted?: string): PetriNet {
  if (root.name === 'workspaceElements') throw new Error(COLOURED);
  const nets = root.name === 'net' ? [root] : childrenNamed(childNamed(root, 'module') ?? root, 'net');
  if (nets.length === 0)
    throw new Error(`its root element <${root.name}> holds no <net>, so it is not PNML, BPMN or PTML.`);
  return readNetElement(chooseModel(nets, 'nets', wanted, ({ attributes }) => [attributes.id]));
}

/** The children of a net and of all its pages, in file order. WoPeD wraps a page's content in a <net>. */
function contentOf(container: XmlElement): XmlElement[] {
  return container.children.flatMap((child) =>
    child.name === 'page' || child.name === 'net' ? contentOf(child) : [child],
  );
}

function readNetElement(element: XmlElement): PetriNet {
  const content = contentOf(element);
  const all = (name: string) => content.filter((child) => child.name.toLowerCase() === name);
  const type = element.attributes.type ?? '';
  if (/symmetric|high-?level|hlpn|colou?r/i.test(type) || content.some(hasColours)) throw new Error(COLOURED);

  const notices: string[] = [];
  const resolve = referenceResolver([...all('referenceplace'), ...all('referencetransition')]);
  const isRefined = (transition: XmlElement) =>
    toolsOf(transition).some((tool) => valueOf(tool, 'subprocess') === 'true');
  const refined = all('transition').filter(isRefined).map(idOf);
  const places = new Map<string, Place>();
  const initial = new Map<string, number>();
  const final = new Map<string, number>();
  for (const place of all('place')) {
    const id = idOf(place);
    // WoPeD repeats the places around a subprocess on that subprocess's page.
    if (places.has(id) && refined.length > 0) continue;
    if (places.has(id)) throw new Error(`two places have the id ${quoted(id)}. Give each an id of its own.`);
    const name = exactText(place) ?? valueOf(place, 'name');
    places.set(id, { id, ...(name && name !== id && { name }), ...placementOf(place) });
    initial.set(id, countOf(valueOf(place, 'initialMarking'), 0, `the marking of ${quoted(id)}`));
    final.set(id, countOf(valueOf(place, 'finalMarking'), 0, `the final marking of ${quoted(id)}`));
    if (Number(valueOf(place, 'capacity')) > 0)
      throw new Error(
        `the place ${quoted(id)} has a capacity, which is not supported. Model it with a complement place.`,
      );
  }
  const unread = content.find(({ name }) => /^\w+arc$/i.test(name));
  if (unread)
    throw new Error(
      `it has arcs written as <${unread.name}>, which are not supported. Export it as a plain place/transition net.`,
    );
  if (places.size === 0 && all('transition').length === 0)
    throw new Error('its net has no places and no transitions.');

  const finalMarkings = all('finalmarkings')
    .flatMap((list) => childrenNamed(list, 'marking'))
    .map((marking) =>
      childrenNamed(marking, 'place').map((place): [string, number] => [
        resolve(place.attributes.idref ?? place.attributes.id ?? ''),
        countOf(textOf(place), 1, 'a final marking'),
      ]),
    )
    .map(withoutZeros)
    .concat(withoutZeros(final))
    .filter((marking) => Object.keys(marking).length > 0);
  if (new Set(finalMarkings.map((marking) => JSON.stringify(marking))).size > 1)
    notices.push('The file has several final markings. The first is used; set net.finalMarking for another.');
  if (refined.length > 0)
    notices.push(
      `The subprocess transitions ${refined.map(quoted).join(', ')} are kept beside their pages' content, so a run may take either.`,
    );

  const hasLogEvents = all('transition').some(logEventOf);
  const nameless = all('transition').filter(
    (each) =>
      valueOf(each, 'name') === '' && exactText(each) === undefined && !hasLogEvents && !isMarkedSilent(each),
  );
  if (nameless.length > 0)
    notices.push(
      `Transitions with an empty name are taken as silent: ${nameless.slice(0, 10).map(idOf).map(quoted).join(', ')}.`,
    );
  const net: PetriNet = {
    places: [...places.values()],
    transitions: all('transition').map((transition) => ({
      ...readTransition(transition, hasLogEvents),
      ...placementOf(transition),
    })),
    arcs: all('arc').map((arc) => readArc(arc, resolve)),
    initialMarking: withoutZeros(initial),
    finalMarking: finalMarkings[0] ?? null,
  };
  const stated = all('toolspecific').find(({ attributes }) => attributes.tool === 'flintlab')?.attributes;
  if (stated?.finalMarking === 'empty') net.finalMarking = {};
  const { producers, consumers } = indexNet(net);
  const infer = (which: string, end: string, neighbours: number[][]): Marking | null => {
    const ends = net.places.filter((_, place) => neighbours[place].length === 0);
    notices.push(
      ends.length === 1
        ? `The file has no ${which} marking, so one token in the only ${end} place, ${quoted(ends[0].id)}, was inferred.`
        : `The file has no ${which} marking and no single ${end} place. Set net.${which}Marking where one is needed.`,
    );
    return ends.length === 1 ? { [ends[0].id]: 1 } : null;
  };
  if (Object.keys(net.initialMarking).length === 0 && !stated?.initialMarking)
    net.initialMarking = infer('initial', 'source', producers) ?? {};
  if (!net.finalMarking && !stated?.finalMarking) net.finalMarking = infer('final', 'sink', consumers);
  return withHidden(net, { notices });
}

/** ProM 5 gives every visible transition a log event. Its names are for drawing, and silent transitions have them too. */
function readTransition(element: XmlElement, hasLogEvents: boolean): Transition {
  const id = idOf(element);
  const exact = exactText(element);
  if (exact !== undefined) return { id, label: exact };
  const event = logEventOf(element);
  const name = (event && valueOf(event, 'name')) || valueOf(element, 'name');
  const isSilent = isMarkedSilent(element) || (hasLogEvents && !event) || name === '';
  return { id, label: isSilent ? null : (name ?? id) };
}

function logEventOf(transition: XmlElement): XmlElement | undefined {
  return toolsOf(transition).flatMap((tool) => childrenNamed(tool, 'logevent'))[0];
}

function isMarkedSilent(transition: XmlElement): boolean {
  return (
    transition.attributes.invisible === 'true' ||
    valueOf(transition, 'name')?.endsWith('$invisible$') ||
    toolsOf(transition).some(
      (tool) =>
        tool.attributes.activity?.includes('$invisible$') ||
        childrenNamed(tool, 'property').some(
          ({ attributes, text }) => attributes.key === 'invisible' && text.trim() === 'true',
        ),
    )
  );
}

function readArc(element: XmlElement, resolve: (id: string) => string): Arc {
  const { source, target, type } = element.attributes;
  if (source === undefined || target === undefined) throw new Error('an arc has no source or no target.');
  const arc = `the arc from ${quoted(source)} to ${quoted(target)}`;
  const kinds = [element, ...toolsOf(element)].flatMap((holder) => [
    valueOf(holder, 'arctype'),
    valueOf(holder, 'type'),
  ]);
  const inscription = childNamed(element, 'inscription');
  const marks = [element, ...(inscription ? [inscription] : [])].flatMap(({ children }) =>
    children.map(({ name }) => name),
  );
  const kind = [
    type,
    ...kinds,
    ...marks.filter((name) => /^(inhibitor|reset|read|test)(arc)?$/i.test(name)),
  ].find((name) => name && !/^(normal|regular|ordinary|default)$/i.test(name));
  if (kind)
    throw new Error(
      `${arc} is of the kind ${quoted(kind)}, which is not supported. Only normal arcs are read.`,
    );
  const stated = element.attributes.weight ?? valueOf(element, 'inscription') ?? valueOf(element, 'weight');
  const holdsMore = (part: XmlElement): boolean =>
    !/^(graphics|toolspecific)$/i.test(part.name) &&
    (!/^(text|value)$/i.test(part.name) || part.children.length > 0);
  if (!stated?.trim() && inscription?.children.some(holdsMore))
    throw new Error(
      `the inscription of ${arc} is no number. Coloured tokens and expressions are not supported.`,
    );
  const weight = countOf(stated, 1, `the weight of ${arc}`);
  // PIPE lists an arc's two ends among its points.
  const bends = [...positionsOf(element), ...spotsOf(childrenNamed(element, 'arcpath').slice(1, -1))];
  return { source: resolve(source), target: resolve(target), weight, ...(bends.length > 0 && { bends }) };
}

function placementOf(node: XmlElement): { position?: Position } {
  const [position] = positionsOf(node);
  return position ? { position } : {};
}

function positionsOf(element: XmlElement): Position[] {
  return spotsOf(childrenNamed(childNamed(element, 'graphics'), 'position'));
}

/** A drawing is no part of a net's meaning, so a spot that is no pair of numbers is passed over. */
function spotsOf(elements: XmlElement[]): Position[] {
  const coordinate = (text = '') => parseFloat(text.replace(',', '.'));
  return elements
    .map(({ attributes }) => ({ x: coordinate(attributes.x), y: coordinate(attributes.y) }))
    .filter(({ x, y }) => Number.isFinite(x + y));
}

/** Follows reference places and transitions to the nodes that they stand for. */
function referenceResolver(references: XmlElement[]): (id: string) => string {
  const targets = new Map(references.map((node) => [idOf(node), node.attributes.ref ?? '']));
  return (id) => {
    for (let steps = 0; targets.has(id); steps++) {
      if (steps > targets.size) throw new Error(`the reference node ${quoted(id)} refers to itself.`);
      id = targets.get(id)!;
    }
    return id;
  };
}

function hasColours(element: XmlElement): boolean {
  return COLOURED_ELEMENTS.has(element.name.toLowerCase()) || element.children.some(hasColours);
}

function toolsOf(element: XmlElement): XmlElement[] {
  return childrenNamed(element, 'toolspecific');
}

/** Our writer repeats a name here when it is empty or has line breaks at its ends. */
function exactText(element: XmlElement): string | undefined {
  return toolsOf(element).find(({ attributes }) => attributes.tool === 'flintlab')?.attributes.text;
}

function idOf({ name, attributes }: XmlElement): string {
  if (attributes.id === undefined) throw new Error(`a <${name}> has no id.`);
  return attributes.id;
}

/** Some tools write as an XML attribute what PNML has as an element. */
function valueOf(element: XmlElement, label: string): string | undefined {
  const child = childNamed(element, label);
  return child ? textOf(child) : element.attributes[label];
}

/** A label's text, without the line breaks and indentation that a pretty-printer put around it. */
function textOf(label: XmlElement): string {
  const holder = childNamed(label, 'text') ?? childNamed(label, 'value');
  const token = childNamed(label, 'token');
  if (!holder) return token ? textOf(token) : (label.attributes.value ?? label.text.trim());
  return holder.text.includes('\n') ? holder.text.trim() : holder.text;
}

/** A token count or arc weight. PIPE 3 and later write it after its token class: "Default,2". */
function countOf(text: string | undefined, fallback: number, what: string): number {
  if (!text?.trim()) return fallback;
  const parts = text.split(',').map((part) => part.trim());
  const hasClasses = parts.length % 2 === 0 && !/^\d+$/.test(parts[0]);
  const counts = hasClasses ? parts.filter((_, at) => at % 2 === 1) : [text.trim()];
  if (counts.slice(1).some((count) => Number(count) !== 0)) throw new Error(COLOURED);
  if (!/^\+?\d+(\.0)?$/.test(counts[0]))
    throw new Error(
      `${what} is ${quoted(text)}, not a whole number. Coloured tokens and expressions are not supported.`,
    );
  return Number(counts[0]);
}

function withoutZeros(counts: Iterable<[string, number]>): Marking {
  return Object.fromEntries([...counts].filter(([, count]) => count > 0));
}
