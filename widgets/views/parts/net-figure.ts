import type { Frame } from '../view.js';
import { arrow, canvas, centredLines } from './canvas.js';
import { actionable, add, group, label, optionalPart, paragraph, rectangle, tooltip } from './dom.js';
import type { Action, Box, Mark } from './dom.js';
import { count, whole } from './format.js';
import { layOut } from './graph-layout.js';
import type { LegendItem } from './legend.js';
import { widestText, wrapName } from './text.js';
import type { NetData } from './token-game.js';

export interface NodeLook {
  /** Classes for the shape, such as `accent`. */
  style?: string;
  faded?: boolean;
  hidden?: boolean;
  /** A few characters beneath the node. */
  note?: string;
  /** The same above it. */
  over?: string;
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
}

const radius = 13;

export const describeNet = (net: NetData): string =>
  `${count(net.omitted?.places ?? net.places.length, 'place')}, ${count(net.transitions.length, 'transition')}, ` +
  count(net.omitted?.arcs ?? net.arcs.length, 'arc');

export function drawNet(parent: HTMLElement | Box, frame: Frame, net: NetData, look: NetLook): void {
  const tooLarge = `This net is too large to draw (${describeNet(net)}). Filter the log, as with log.filterVariants({ minPercent: 1 }).`;
  paragraph(parent, 'too-large', net.omitted ? tooLarge : '', 'note');
  const box = optionalPart(parent, 'net', !net.omitted);
  if (net.omitted) return;

  const lines = net.transitions.map(({ label }) => (label === null ? [] : wrapName(label, 96, 3)));
  const sizes = lines.map((text) => ({
    width: text.length === 0 ? 12 : Math.max(34, widestText(text) + 12),
    height: Math.max(34, text.length * 15 + 10),
  }));
  // The layout flows from its first nodes, so marked places lead.
  const order = [...net.places.keys()].sort((a, b) => net.initial[b] - net.initial[a]);
  const placeNode = (place: number) => order.indexOf(place);
  const transitionNode = (transition: number) => order.length + transition;
  const layout = layOut({
    nodes: [...order.map(() => ({ width: 2 * radius, height: 2 * radius, round: true })), ...sizes],
    edges: net.arcs.map(([place, transition, role, weight]) => {
      const ends = [placeNode(place), transitionNode(transition)];
      const [from, to] = role === 'in' ? ends : ends.reverse();
      return { from, to, labelWidth: weight > 1 ? 14 : undefined };
    }),
    direction: 'LR',
    gaps: [28, 24],
  });
  const { caption, focus } = look;
  const description = `Petri net of ${describeNet(net)}`;
  const point = focus === undefined ? layout.nodes[0] : layout.nodes[transitionNode(focus)];
  const content = canvas(box, frame, { ...layout, caption, description, focus: point });

  net.arcs.forEach(([place, transition, , weight], index) => {
    const { style, thickness, hidden } = look.arc?.(place, transition) ?? {};
    if (hidden) return;
    const at = layout.edges[index].label;
    arrow(content, layout.edges[index], style, thickness);
    if (weight > 1 && at) label(content, ...at, whole(weight), 'middle strong halo');
  });
  net.places.forEach((name, place) => {
    const own = look.place?.(place) ?? {};
    if (own.hidden) return;
    const node = group(content, ...layout.nodes[placeNode(place)], own.faded ? 'faded' : undefined);
    add(node, 'circle', { r: radius, class: `shape hollow ${own.style ?? ''}`.trim() });
    if (look.marking && net.final?.[place]) add(node, 'circle', { r: radius - 3, class: 'axis' });
    drawTokens(node, look.marking?.[place] ?? 0);
    decorate(node, own, name, 2 * radius - 4, 2 * radius);
  });
  // In reading order, which is the order that the arrow keys follow.
  const x = (transition: number) => layout.nodes[transitionNode(transition)][0];
  for (const transition of [...net.transitions.keys()].sort((a, b) => x(a) - x(b))) {
    const own = look.transition?.(transition) ?? {};
    const { width, height } = sizes[transition];
    const { id, label: name } = net.transitions[transition];
    const node = group(content, ...layout.nodes[transitionNode(transition)], own.faded ? 'faded' : undefined);
    const style = `shape ${name === null ? 'silent ' : ''}${own.style ?? ''}`.trim();
    rectangle(node, -width / 2, -height / 2, width, height, style).attr('rx', 3);
    centredLines(node, lines[transition]);
    decorate(node, own, name ?? `Silent transition ${id}`, width, height);
  }
}

function decorate(
  node: Mark,
  { note, over, badge, action }: NodeLook,
  name: string,
  width: number,
  height: number,
): void {
  if (note) label(node, 0, height / 2 + 9, note, 'small middle halo');
  if (over) label(node, 0, -height / 2 - 9, over, 'small middle halo');
  if (badge) drawBadge(group(node, width / 2, -height / 2), badge);
  if (action) actionable(node, action);
  else tooltip(node, name);
}

function drawBadge(at: Mark, sign: string): void {
  add(at, 'circle', { r: 7.5, class: 'ink' });
  if (sign === '▶') add(at, 'path', { d: 'M-2.5,-4L4.5,0L-2.5,4Z', class: 'paper' });
  else label(at, 0, -0.4, sign, 'small strong middle paper');
}

function drawTokens(place: Mark, tokens: number): void {
  if (tokens > 3) return void label(place, 0, 0, whole(tokens), 'middle strong');
  for (let i = 0; i < tokens; i++) {
    const [angle, distance] = [(2 * Math.PI * i) / tokens, tokens > 1 ? 5 : 0];
    const [cx, cy] = [distance * Math.cos(angle), distance * Math.sin(angle)];
    add(place, 'circle', { cx, cy, r: tokens > 1 ? 3.4 : 5.5, class: 'ink token' });
  }
}

export function transitionKey(text: string, style: string, badge?: string): LegendItem {
  const draw = (sample: Mark) => {
    rectangle(sample, -11, -7, 20, 14, `shape ${style}`).attr('rx', 2);
    if (badge) drawBadge(add(sample, 'g', { transform: 'translate(9,-4) scale(.8)' }), badge);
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
