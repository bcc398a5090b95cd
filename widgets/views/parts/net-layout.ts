/** What of a net is in sight once some blocks are folded, and where it stands. */
import { group, range } from 'd3';
import { count } from './format.js';
import {
  fits,
  layOutAt,
  layOutToFit,
  type GraphShape,
  type Layout,
  type Node,
  type Size,
} from './graph-layout.js';
import { widestText, wrapName } from './text.js';
import type { NetData } from './token-game.js';

export const placeRadius = 11;
export const lineHeight = 13;

export interface NetNode extends Node {
  kind: 'place' | 'transition' | 'block';
  /** Its position among the net's things of that kind. */
  index: number;
  lines: string[];
  /** Text outside it. */
  above: string[];
  below: string[];
}

export interface NetLayout extends Layout {
  upright: boolean;
  items: NetNode[];
  /** For each edge, the arc that it draws. */
  arcs: NetData['arcs'];
  /** The item that a place or a transition is, or is folded into. */
  itemOf: Record<'place' | 'transition', number[]>;
}

/** The text around the nodes, which needs room. */
export type Captions = (kind: 'place' | 'transition', index: number) => Pick<NetNode, 'above' | 'below'>;

export const boxAround = (lines: string[]): Size & { lines: string[] } => ({
  lines,
  width: lines.length === 0 ? 10 : Math.max(28, widestText(lines, 11) + 10),
  height: Math.max(28, lines.length * lineHeight + 8),
});

export const transitionBox = (label: string | null): Size & { lines: string[] } =>
  boxAround(label === null ? [] : wrapName(label, 84, 3, 11));

export function layOutNet(net: NetData, room: Size, folded: number[], captions: Captions): NetLayout {
  const items: NetNode[] = [];
  const itemOf: NetLayout['itemOf'] = { place: [], transition: [] };
  const blockOf = foldedInto(net, folded);
  const add = (kind: 'place' | 'transition', index: number, shape: Node & { lines: string[] }) => {
    const block = blockOf[kind][index];
    if (block === undefined)
      itemOf[kind][index] = items.push({ kind, index, ...shape, ...captions(kind, index) }) - 1;
    else itemOf[kind][index] = items.findIndex((item) => item.kind === 'block' && item.index === block);
  };
  // The layout flows from its first nodes, so marked places lead.
  const places = range(net.places.length).sort((a, b) => net.initial[b] - net.initial[a]);
  const circle = { lines: [], width: 2 * placeRadius, height: 2 * placeRadius, round: true };
  for (const place of places.filter((place) => blockOf.place[place] === undefined))
    add('place', place, circle);
  for (const index of new Set(blockOf.transition.filter((block) => block !== undefined))) {
    const { operator } = net.blocks![index];
    const { lines, width } = boxAround([
      operator,
      count(activitiesIn(net, index).length, 'activity', 'activities'),
    ]);
    items.push({ kind: 'block', index, lines, width: width + 10, height: 42, above: [], below: [] });
  }
  for (const place of places.filter((place) => blockOf.place[place] !== undefined))
    add('place', place, circle);
  net.transitions.forEach(({ label }, index) => add('transition', index, transitionBox(label)));

  const ends = ([place, transition, role]: NetData['arcs'][number]) =>
    role === 'in'
      ? [itemOf.place[place], itemOf.transition[transition]]
      : [itemOf.transition[transition], itemOf.place[place]];
  const outer = net.arcs.filter((arc) => ends(arc)[0] !== ends(arc)[1]);
  const arcs = Array.from(group(outer, (arc) => String(ends(arc))).values(), ([first]) => first);
  const shape = (direction: GraphShape['direction']): GraphShape => ({
    nodes: items.map((item) => ({
      width: item.width,
      height: item.height,
      round: item.round,
      room: roomFor(item, direction === 'TB'),
    })),
    edges: arcs.map((arc) => ({
      from: ends(arc)[0],
      to: ends(arc)[1],
      labelWidth: arc[3] > 1 ? widestText([String(arc[3])]) + 4 : undefined,
    })),
    direction,
    gaps: direction === 'LR' ? [17, 18] : [12, 18],
  });
  const { drawing } = net;
  const centres = items.map(
    ({ kind, index }) => drawing?.centres[kind === 'place' ? index : net.places.length + index],
  );
  const own =
    drawing && folded.length === 0 && layOutAt(shape('LR'), centres as Layout['nodes'], drawing.bends, room);
  const layout = own ? { ...own, direction: 'LR' } : layOutToFit(shape('LR'), room, shape('TB'));
  return { ...layout, upright: layout.direction === 'TB', items, arcs, itemOf };
}

/** Where the flow runs downwards, text stands to the right of its node. */
function roomFor({ width, height, above, below, round }: NetNode, upright: boolean): Size | undefined {
  const text = widestText([...above, ...below], 11);
  if (upright)
    return text
      ? { width: width + 2 * (text + 4), height: (above.length + below.length) * lineHeight }
      : undefined;
  // The gaps have room for one short line, so that a note which comes and goes moves nothing.
  const lines = Math.max(above.length, below.length - 1, Number(!!round && below.length > 0));
  const room = { width: text - 10, height: height + 2 * lines * lineHeight };
  return lines > 0 || room.width > width ? { ...room, width: Math.max(width, room.width) } : undefined;
}

export const activitiesIn = (net: NetData, block: number): string[] =>
  net.blocks![block].transitions.flatMap((transition) => net.transitions[transition].label ?? []);

/** The outermost folded block that each node lies in. */
function foldedInto(net: NetData, folded: number[]): Record<'place' | 'transition', (number | undefined)[]> {
  const [place, transition]: (number | undefined)[][] = [[], []];
  for (const block of folded.toSorted((a, b) => b - a)) {
    for (const member of net.blocks?.[block]?.places ?? []) place[member] = block;
    for (const member of net.blocks?.[block]?.transitions ?? []) transition[member] = block;
  }
  return { place, transition };
}

/** Folds blocks, the smallest first, until the net fits. */
export function foldsToFit(net: NetData, room: Size, captions: Captions): number[] {
  const sizes = (net.blocks ?? []).map(({ transitions }) => transitions.length);
  let folded: number[] = [];
  for (let size = 0; !fits(layOutNet(net, room, folded, captions), room) && folded.length < sizes.length;) {
    size = Math.max(size * 1.2, sizes.at(-folded.length - 1)!);
    folded = range(sizes.length).filter((block) => sizes[block] <= size);
  }
  return folded;
}
