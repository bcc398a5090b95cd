import { curveBasis, line, zoom, zoomIdentity, zoomTransform, type ZoomTransform } from 'd3';
import type { Frame } from '../view.js';
import { toolbar } from './controls.js';
import { add, claim, label, part, round, type Box, type Mark } from './dom.js';
import type { Point } from './graph-layout.js';

export interface CanvasOptions {
  /** The size of the drawing. */
  width: number;
  height: number;
  description: string;
  caption?: string;
  /** Kept in sight: where the action is. */
  focus?: Point;
  maxHeight?: number;
}

/** Below this scale labels cannot be read, so a larger drawing opens on its start, with a map of the whole. */
const readable = 0.55;
const opening = 0.75;
const memory = new WeakMap<Element, { size: string; focus: string }>();
let maps = 0;

/** An empty drawing with pan and zoom, which keeps its position from one drawing to the next. */
export function canvas(parent: HTMLElement | Box, frame: Frame, options: CanvasOptions): Mark {
  const box = part(parent, 'canvas', 'figure');
  part(box, 'caption', 'figcaption')
    .text(options.caption ?? '')
    .attr('hidden', options.caption ? null : '');
  const border = part(box, 'border').attr('class', 'canvas');
  const svg = part(border, 'svg', 'svg').text('') as unknown as Mark;
  const moving = add(svg, 'g', { class: 'moving' });
  const content = add(moving, 'g');
  svg.attr('role', 'group').attr('aria-label', options.description);
  svg.attr('data-whole', `${Math.ceil(options.width)} ${Math.ceil(options.height)}`);
  if (!frame.still) navigate(border, svg, moving, frame, options);
  return content;
}

function navigate(border: Box, svg: Mark, content: Mark, frame: Frame, options: CanvasOptions): void {
  const { focus, maxHeight = 480 } = options;
  const width = frame.width - 2;
  const fitting = Math.min(1.2, width / options.width, maxHeight / options.height);
  const scale = fitting >= readable ? fitting : opening;
  const height = Math.ceil(Math.max(90, Math.min(maxHeight, options.height * scale)));
  const centred = (k: number, [x, y]: Point) => {
    const shift = (room: number, size: number, at: number) =>
      size * k <= room ? (room - size * k) / 2 : Math.min(0, Math.max(room - size * k, room / 2 - at * k));
    return zoomIdentity.translate(shift(width, options.width, x), shift(height, options.height, y)).scale(k);
  };
  const moveMap = overview(border, content, options, fitting < readable, (point) =>
    show(centred(now().k, point)),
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
      ...{ ArrowLeft: pan(80, 0), ArrowRight: pan(-80, 0), ArrowUp: pan(0, 80), ArrowDown: pan(0, -80) },
      ...{ '+': () => zoomBy(1.4), '-': () => zoomBy(1 / 1.4), '0': fit },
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
  const current = { size: [width, options.width, options.height].join(), focus: String(focus) };
  memory.set(svg.node()!, current);
  show(before?.size === current.size ? now() : centred(scale, focus ?? [0, 0]));
  if (focus && before?.focus !== current.focus) reveal(focus);
  toolbar(border, frame, [
    { label: 'Zoom out', face: '−', press: () => zoomBy(1 / 1.4) },
    { label: 'Zoom in', face: '+', press: () => zoomBy(1.4) },
    { label: 'Fit', press: fit },
    frame.width > 420 && 'Drag to pan; Ctrl and the wheel zoom.',
  ]);
}

/** A small map of a large drawing. The function returned marks the part in sight. */
function overview(
  border: Box,
  content: Mark,
  size: CanvasOptions,
  wanted: boolean,
  go: (to: Point) => void,
): (from: Point, to: Point) => void {
  const map = part(border, 'map', 'svg')
    .text('')
    .attr('aria-hidden', true)
    .attr('hidden', wanted ? null : '');
  if (!wanted) return () => {};
  const id = `flintlab-map-${maps++}`;
  map.attr('viewBox', `0 0 ${size.width} ${size.height}`).attr('class', 'map');
  content.select('g').attr('id', id);
  add(map, 'use', { href: `#${id}` });
  const sight = add(map, 'rect', { class: 'sight' });
  map.on('click', ({ clientX, clientY }: MouseEvent) => {
    const screen = (map.node() as unknown as SVGSVGElement).getScreenCTM()!;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(screen.inverse());
    go([x, y]);
  });
  return ([x1, y1], [x2, y2]) => {
    sight
      .attr('x', x1)
      .attr('y', y1)
      .attr('width', x2 - x1)
      .attr('height', y2 - y1);
  };
}

const curve = line().curve(curveBasis).digits(0);

/** An edge with an arrowhead at its last point. */
export function arrow(parent: Mark, points: Point[], style = '', thickness = 1.3): Mark {
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const distance = Math.hypot(x - fromX, y - fromY) || 1;
  const [dx, dy] = [(x - fromX) / distance, (y - fromY) / distance];
  const [length, half] = [6.5 + thickness * 1.1, 2.6 + thickness * 0.75];
  const base: Point = [x - dx * length, y - dy * length];
  const corner = (side: number) => [round(base[0] - dy * half * side), round(base[1] + dx * half * side)];
  const edge = add(parent, 'g', { class: `edge ${style}`.trim() });
  const path = curve([...points.slice(0, -1), [base[0] + dx, base[1] + dy]])!;
  add(edge, 'path', { d: path, class: 'wire', 'stroke-width': thickness });
  add(edge, 'path', { d: `M${round(x)},${round(y)}L${corner(1)}L${corner(-1)}Z`, class: 'head' });
  return edge;
}

/** Lines of text around the origin. */
export function centredLines(parent: Mark, lines: string[], style = '', y = 0): void {
  lines.forEach((text, i) =>
    label(parent, 0, y + (i - (lines.length - 1) / 2) * 15, text, `middle ${style}`.trim()),
  );
}
