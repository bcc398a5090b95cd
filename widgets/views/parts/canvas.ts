import { pointer, zoom, zoomIdentity, zoomTransform, type ZoomTransform } from 'd3';
import type { Frame } from '../view.js';
import { toolbar, type Control } from './controls.js';
import { add, claim, label, part, round, type Box, type Mark } from './dom.js';
import type { Point, Route, Size } from './graph-layout.js';
import type { LegendItem } from './legend.js';
import { pointAlong, traced } from './routes.js';

export interface CanvasOptions {
  /** The size of the drawing. */
  width: number;
  height: number;
  /** For the map of a large drawing. */
  nodes: Point[];
  edges?: Route[];
  /** Where a picture may wrap it. */
  seams?: number[];
  description: string;
  caption?: string;
  /** Kept in sight: where the action is. */
  focus?: Point;
  maxHeight?: number;
  /** They stand beside the buttons that zoom. */
  controls?: (Control | false)[];
}

/** The height of a usual view's headline, controls, legend and footer. */
const surroundings = 210;
const memory = new WeakMap<Element, { size: string; focus: string }>();

/** The room that a graph can count on. It does not change with a click, so neither does a layout chosen for it. */
export function roomOf({ width, height }: Size): Size {
  return { width: width - 2, height: height - surroundings };
}

/** An empty drawing with pan and zoom, which keeps its position from one drawing to the next. */
export function canvas(parent: HTMLElement | Box, frame: Frame, options: CanvasOptions): Mark {
  const box = part(parent, 'canvas', 'figure');
  part(box, 'caption', 'figcaption')
    .text(options.caption ?? '')
    .attr('hidden', options.caption ? null : '');
  const border = part(box, 'border').attr('class', 'canvas');
  const svg = part(border, 'svg', 'svg').text('') as unknown as Mark;
  const content = add(svg, 'g', { class: 'moving' });
  svg.attr('role', 'group').attr('aria-label', options.description);
  svg.attr('data-seams', options.seams?.join(' ') ?? null);
  svg.attr('data-whole', `${Math.ceil(options.width)} ${Math.ceil(options.height)}`);
  if (!frame.still) navigate(border, svg, content, frame, options);
  return content;
}

function navigate(border: Box, svg: Mark, content: Mark, frame: Frame, options: CanvasOptions): void {
  const { focus } = options;
  const width = frame.width - 2;
  const room = Math.min(frame.canvasHeight ?? frame.height, (!frame.whole && options.maxHeight) || Infinity);
  const fitting = Math.min(frame.whole ? 1.6 : 1.25, width / options.width, room / options.height);
  // The smallest text is only just readable, so a larger drawing opens on its start, with a map of the whole.
  const partial = fitting < 1 && !frame.whole;
  const scale = partial ? 1 : fitting;
  const height = Math.ceil(Math.max(70, Math.min(room, frame.whole ? room : options.height * scale)));
  const centred = (k: number, [x, y]: Point) => {
    const shift = (room: number, size: number, at: number) =>
      size * k <= room ? (room - size * k) / 2 : Math.min(0, Math.max(room - size * k, room / 2 - at * k));
    return zoomIdentity.translate(shift(width, options.width, x), shift(height, options.height, y)).scale(k);
  };
  const moveMap = overview(
    border,
    width,
    options,
    partial ? Math.min(64, Math.max(36, height / 6)) : 0,
    (point) => show(centred(now().k, point)),
  );
  const behaviour = zoom<SVGElement, unknown>()
    .extent([
      [0, 0],
      [width, height],
    ])
    .scaleExtent([Math.min(fitting, 1) / 2, 4])
    .clickDistance(4)
    // A plain wheel scrolls the notebook.
    .filter((event) => (event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button))
    .wheelDelta((event) => -Math.sign(event.deltaY) * Math.min(0.3, Math.abs(event.deltaY) / 50))
    .on('zoom', ({ transform }) => {
      content.attr('transform', transform.toString());
      moveMap(transform.invert([0, 0]), transform.invert([width, height]));
    });
  const now = () => zoomTransform(svg.node()!);
  const show = (transform: ZoomTransform): void => void svg.call(behaviour.transform, transform);
  const reveal = (point: Point) => {
    const [x, y] = now().apply(point);
    const inside = x > 40 && x < width - 80 && y > 20 && y < height - 20;
    if (!inside) show(centred(now().k, point));
  };
  const zoomBy = (factor: number): void => void svg.call(behaviour.scaleBy, factor);
  const pan = (dx: number, dy: number) => () => svg.call(behaviour.translateBy, dx / now().k, dy / now().k);
  const fit = () => show(centred(Math.min(fitting, height / options.height), [0, 0]));
  const keys = new Map(
    Object.entries({
      ArrowLeft: pan(80, 0),
      ArrowRight: pan(-80, 0),
      ArrowUp: pan(0, 80),
      ArrowDown: pan(0, -80),
      '+': () => zoomBy(1.4),
      '-': () => zoomBy(1 / 1.4),
      '0': fit,
    }),
  );
  svg
    .attr('width', width)
    .attr('height', height)
    .attr('viewBox', `0 0 ${width} ${height}`)
    .attr('tabindex', 0);
  svg.call(behaviour).on('dblclick.zoom', null);
  svg.on('keydown', (event: KeyboardEvent) => {
    if (event.target !== svg.node() || !keys.has(event.key)) return;
    claim(event);
    keys.get(event.key)!();
  });
  content.on('focusin', ({ target }: FocusEvent) => {
    const { e: x, f: y } = (target as SVGGElement).transform.baseVal.consolidate()?.matrix ?? {};
    if (x && y && (target as Element).matches(':focus-visible')) reveal([x, y]);
  });

  const before = memory.get(svg.node()!);
  const current = { size: [width, height, options.width, options.height].join(), focus: String(focus) };
  memory.set(svg.node()!, current);
  show(before?.size === current.size ? now() : centred(scale, focus ?? [0, 0]));
  if (focus && before?.focus !== current.focus) reveal(focus);
  toolbar(border, frame, [
    { label: 'Zoom out', face: '−', press: () => zoomBy(1 / 1.4) },
    { label: 'Zoom in', face: '+', press: () => zoomBy(1.4) },
    { label: 'Fit', press: fit },
    ...(options.controls ?? []),
    frame.width > 420 && `${partial ? 'Only a part is in sight. ' : ''}Drag to pan; Ctrl and the wheel zoom.`,
  ]);
}

/** A small map of a large drawing, unless it may have no height. The function returned marks the part in sight. */
function overview(
  border: Box,
  room: number,
  { width, height, nodes, edges = [] }: CanvasOptions,
  tallest: number,
  go: (to: Point) => void,
): (from: Point, to: Point) => void {
  const map = part(border, 'map', 'svg')
    .text('')
    .attr('aria-hidden', true)
    .attr('hidden', tallest ? null : '');
  if (!tallest) return () => {};
  const scale = Math.min(Math.min(360, room / 2) / width, tallest / height);
  const [mapWidth, mapHeight] = [width, height].map((side) => Math.max(16, side * scale));
  const [kx, ky] = [mapWidth / width, mapHeight / height];
  const place = ([x, y]: Point) => `${round(x * kx)},${round(y * ky)}`;
  map.attr('width', mapWidth).attr('height', mapHeight).attr('class', 'map');
  add(map, 'path', {
    d: edges.map((route) => `M${traced(route, 3).map(place).join('L')}`).join(''),
    class: 'axis',
    'stroke-width': 0.4,
  });
  add(map, 'path', { d: nodes.map((node) => `M${place(node)}m-1,-1h2v2h-2z`).join(''), class: 'muted' });
  const sight = add(map, 'rect', { class: 'sight' });
  map.on('click', (event: MouseEvent) => go([pointer(event)[0] / kx, pointer(event)[1] / ky]));
  return ([x1, y1], [x2, y2]) =>
    sight
      .attr('x', x1 * kx)
      .attr('y', y1 * ky)
      .attr('width', (x2 - x1) * kx)
      .attr('height', (y2 - y1) * ky);
}

/** An edge with an arrowhead at its last point. */
export function arrow(parent: Mark, route: Route, style = '', thickness?: number): Mark {
  const [length, half] = [6, 2.4].map((least) => least + (thickness ?? 1.3) * 0.7);
  const tip = route.points.at(-1)!;
  const [x, y] = pointAlong(route, -length);
  const reach = Math.hypot(x - tip[0], y - tip[1]) || 1;
  const [dx, dy] = [(x - tip[0]) / reach, (y - tip[1]) / reach];
  const behind = ([x, y]: Point, along: number, aside = 0): Point => [
    x + dx * along - dy * aside,
    y + dy * along + dx * aside,
  ];
  const text = (point: Point) => point.map(round).join();
  // The line stops within the head, or a thick one would blunt it.
  const [first, ...rest] = route.points.map((point, i, all) =>
    text(i >= all.length - (route.curved ? 2 : 1) ? behind(point, (length - 1) / (all.length - i)) : point),
  );
  const edge = add(parent, 'g', { class: `edge ${style}`.trim() });
  add(edge, 'path', {
    d: `M${first}${route.curved ? 'C' : 'L'}${rest.join(' ')}`,
    class: 'wire',
    'stroke-width': thickness,
  });
  add(edge, 'path', {
    d: `M${text(tip)}L${text(behind(tip, length, half))}L${text(behind(tip, length, -half))}Z`,
    class: 'head',
  });
  return edge;
}

export function arrowKey(text: string, style: string, thickness?: number): LegendItem {
  return {
    text,
    draw: (sample) =>
      void arrow(
        sample,
        {
          points: [
            [-12, 0],
            [12, 0],
          ],
        },
        style,
        thickness,
      ),
  };
}

/** Lines of text around the origin. */
export function centredLines(parent: Mark, lines: string[], style = ''): void {
  const step = style.includes('small') ? 13 : 15;
  lines.forEach((text, i) =>
    label(parent, 0, (i - (lines.length - 1) / 2) * step, text, `middle ${style}`.trim()),
  );
}
