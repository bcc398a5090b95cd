import type { Frame } from '../view.js';
import { arrow, canvas, centredLines, roomOf } from './canvas.js';
import {
  actionable,
  add,
  group,
  label,
  optionalPart,
  paragraph,
  rectangle,
  toggled,
  tooltip,
} from './dom.js';
import type { Action, Box, Mark } from './dom.js';
import { count, list, whole } from './format.js';
import { fits } from './graph-layout.js';
import type { LegendItem } from './legend.js';
import { activitiesIn, foldsToFit, layOutNet, lineHeight, placeRadius } from './net-layout.js';
import type { Captions, NetLayout, NetNode } from './net-layout.js';
import { wrapName } from './text.js';
import type { NetData } from './token-game.js';

export interface NodeLook {
  /** Classes for the shape, such as `accent`. */
  style?: string;
  faded?: boolean;
  hidden?: boolean;
  /** A few characters beside the node. */
  note?: string;
  /** A second such line, which stands above it. */

  over?: string;
  /** For a place: what to call it, in place of its name. */
  name?: string;
  /** A sign on the node's corner, so that its colour is not the only cue. */
  badge?: string;
  action?: Action;
}

export interface NetLook {
  marking?: number[];
  transition?(index: number): NodeLook;
  place?(index: number): NodeLook;
  arc?(place: number, transition: number): { style?: string; thickness?: number; hidden?: boolean };
  /** The transition to keep in sight. */
  focus?: number;
  caption?: string;
  /** Gives the net's blocks handles. `folded` are positions in `net.blocks`. */
  folding?: { folded: number[]; fold(blocks: number[]): void };
}

export const describeNet = (net: NetData): string =>
  `${count(net.omitted?.places ?? net.places.length, 'place')}, ${count(net.transitions.length, 'transition')}, ` +
  count(net.omitted?.arcs ?? net.arcs.length, 'arc');

function arrange(frame: Frame, net: NetData, look: NetLook) {
  const looks = {
    place: net.places.map((_, index) => look.place?.(index) ?? {}),
    transition: net.transitions.map((_, index) => look.transition?.(index) ?? {}),
  };
  const captions: Captions = (kind, index) => {
    const { over, note, name = net.places[index] } = looks[kind][index];
    const given = (...texts: (string | undefined)[]) => texts.filter((text) => !!text) as string[];
    if (kind === 'transition') return { above: given(over), below: given(note) };
    return { above: given(over, note), below: name ? wrapName(name, 70, 3, 11) : [] };
  };
  const room = roomOf(frame);
  return { looks, captions, room, layout: layOutNet(net, room, look.folding?.folded ?? [], captions) };
}

/** The height at which all of a net is in sight, for a view that shares its pane out. */
export function netHeight(frame: Frame, net: NetData, look: NetLook = {}): number {
  return net.omitted ? 0 : arrange(frame, net, look).layout.height;
}

export function drawNet(parent: HTMLElement | Box, frame: Frame, net: NetData, look: NetLook): void {
  const tooLarge = `This net is too large to draw (${describeNet(net)}). Filter the log, as with log.filterVariants({ minPercent: 1 }).`;
  paragraph(parent, 'too-large', net.omitted ? tooLarge : '', 'note');
  const box = optionalPart(parent, 'net', !net.omitted);
  if (net.omitted) return;

  const { caption, focus, folding } = look;
  const { looks, captions, room, layout } = arrange(frame, net, look);
  const description = `Petri net of ${describeNet(net)}`;
  const point = layout.nodes[focus === undefined ? 0 : layout.itemOf.transition[focus]];
  const foldable = !!folding && !!net.blocks?.length;
  const controls = [
    foldable &&
      !fits(layout, room) && {
        label: 'Fold to fit',
        press: () => folding.fold(foldsToFit(net, room, captions)),
      },
    foldable && folding.folded.length > 0 && { label: 'Unfold all', press: () => folding.fold([]) },
  ];
  const content = canvas(box, frame, { ...layout, caption, description, focus: point, controls });

  layout.arcs.forEach(([place, transition, , weight], index) => {
    const { style, thickness, hidden } = look.arc?.(place, transition) ?? {};
    if (hidden) return;
    const at = layout.edges[index].label;
    arrow(content, layout.edges[index], style, thickness);
    if (at) label(content, ...at, whole(weight), 'middle strong halo');
  });
  // In reading order, which is the order that the arrow keys follow.
  const along = (item: number) => layout.nodes[item][layout.upright ? 1 : 0];
  const order = [...layout.items.keys()].sort((a, b) => along(a) - along(b));
  const marks: Mark[] = [];
  for (const at of order) {
    const item = layout.items[at];
    const { kind, index, width, height } = item;
    const own = kind === 'block' ? blockLook(net, layout, at, looks, folding!) : looks[kind][index];
    if (kind === 'place' && own.hidden) continue;
    const node = (marks[at] = group(content, ...layout.nodes[at], own.faded ? 'faded' : undefined));
    if (kind === 'place') {
      add(node, 'circle', { r: placeRadius, class: `shape hollow ${own.style ?? ''}`.trim() });
      if (look.marking && net.final?.[index]) add(node, 'circle', { r: placeRadius - 3, class: 'axis' });
      drawTokens(node, look.marking?.[index] ?? 0);
    } else {
      const style = `shape ${item.lines.length === 0 ? 'silent ' : ''}${own.style ?? ''}`.trim();
      rectangle(node, -width / 2, -height / 2, width, height, style).attr('rx', 3);
      if (kind === 'block') rectangle(node, 3 - width / 2, 3 - height / 2, width - 6, height - 6, 'axis');
      centredLines(node, item.lines, 'small');
    }
    drawCaptions(node, item, layout.upright);
    if (own.badge) drawBadge(group(node, width / 2 + 2, -height / 2), own.badge);
    if (own.action) actionable(node, own.action);
    else if (kind === 'place') tooltip(node, net.places[index]);
    else tooltip(node, net.transitions[index].label ?? `Silent transition ${net.transitions[index].id}`);
  }
  if (foldable && !frame.still) drawHandles(content, net, layout, order, marks, folding);
}

type Folding = NonNullable<NetLook['folding']>;

const describeBlock = (net: NetData, block: number) =>
  `the ${net.blocks![block].operator} of ${list(activitiesIn(net, block), 6)}`;

/** A folded block takes on the colour and the sign of what it hides. */
function blockLook(
  net: NetData,
  { items, itemOf }: NetLayout,
  item: number,
  looks: Record<'place' | 'transition', NodeLook[]>,
  { folded, fold }: Folding,
): NodeLook {
  const { index } = items[item];
  const inside = (['transition', 'place'] as const).flatMap((kind) =>
    looks[kind].filter((_, i) => itemOf[kind][i] === item),
  );
  const { style, badge } = inside.find(({ style }) => style) ?? {};
  const run = () => fold(toggled(folded, index));
  return {
    style,
    badge,
    action: { key: `block ${index}`, description: `Unfold ${describeBlock(net, index)}`, run },
  };
}

/** Each open block has a handle on the first of its nodes that has none yet. Pointing at it lights the block. */
function drawHandles(
  content: Mark,
  net: NetData,
  layout: NetLayout,
  order: number[],
  marks: Mark[],
  { folded, fold }: Folding,
): void {
  const taken = new Set<number>();
  net.blocks!.forEach(({ transitions }, block) => {
    const members = new Set(transitions.map((transition) => layout.itemOf.transition[transition]));
    const first = order.find((item) => members.has(item) && !taken.has(item));
    if (members.size < 2 || first === undefined) return;
    taken.add(first);
    const [[x, y], { width, height }] = [layout.nodes[first], layout.items[first]];
    const handle = group(content, x - width / 2 - 5, y - height / 2 + 2, 'handle');
    rectangle(handle, -6, -6, 12, 12, 'shape hollow').attr('rx', 2);
    add(handle, 'path', { d: 'M-3,0h6', class: 'sign' });
    const light = (on: boolean) => () => members.forEach((item) => marks[item].classed('lit', on));
    const run = () => fold([...folded, block]);
    actionable(handle, { key: `block ${block}`, description: `Fold ${describeBlock(net, block)}`, run })
      .on('mouseenter focus', light(true))
      .on('mouseleave blur', light(false));
  });
}

function drawCaptions(node: Mark, { above, below, width, height, round }: NetNode, upright: boolean): void {
  const lines = [...above, ...below];
  lines.forEach((text, line) => {
    const style = `small halo${round && line >= above.length ? ' muted' : ''}`;
    const fromNode = line - above.length;
    if (upright) label(node, width / 2 + 4, (line - (lines.length - 1) / 2) * lineHeight, text, style);
    else
      label(
        node,
        0,
        (fromNode + 0.5) * lineHeight + (fromNode < 0 ? -1 : 1) * (height / 2 + 1),
        text,
        `middle ${style}`,
      );
  });
}

export function drawBadge(at: Mark, sign: string): void {
  add(at, 'circle', { r: 7.5, class: 'ink' });
  if (sign === '▶') add(at, 'path', { d: 'M-2.5,-4L4.5,0L-2.5,4Z', class: 'paper' });
  else label(at, 0, -0.4, sign, 'small strong middle paper');
}

export function drawTokens(place: Mark, tokens: number): void {
  if (tokens > 3) return void label(place, 0, 0, whole(tokens), 'small middle strong');
  for (let i = 0; i < tokens; i++) {
    const [angle, distance] = [(2 * Math.PI * i) / tokens, tokens > 1 ? 5 : 0];
    const [cx, cy] = [distance * Math.cos(angle), distance * Math.sin(angle)];
    add(place, 'circle', { cx, cy, r: tokens > 1 ? 3.4 : 5.5, class: 'ink token' });
  }
}

export function transitionKey(text: string, style: string, badge?: string): LegendItem {
  const draw = (sample: Mark) => {
    rectangle(sample, -11, -7, 20, 14, `shape ${style}`).attr('rx', 2);
    if (badge) drawBadge(group(sample, 7, -2), badge);
  };
  return { text, draw, width: 28 };
}

export function placeKey(text: string, style: string, inside?: 'token' | 'final'): LegendItem {
  const draw = (sample: Mark) => {
    add(sample, 'circle', { r: 8, class: `shape hollow ${style}` });
    if (inside)
      add(sample, 'circle', inside === 'token' ? { r: 3.5, class: 'ink' } : { r: 5, class: 'axis' });
  };
  return { text, draw, width: 18 };
}

export function netKeys(net: NetData): (LegendItem | false)[] {
  const silent = (sample: Mark) => void rectangle(sample, -3, -8, 6, 16, 'shape silent');
  return [
    placeKey('token', '', 'token'),
    !!net.final && placeKey('final place', '', 'final'),
    net.transitions.some(({ label }) => label === null) && { text: 'silent (τ)', draw: silent, width: 10 },
  ];
}
