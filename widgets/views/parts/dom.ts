import { select, type BaseType, type Selection } from 'd3';

export type Box = Selection<HTMLElement, unknown, null, undefined>;
export type Mark = Selection<SVGElement, unknown, null, undefined>;
type Attributes = Record<string, string | number | undefined>;

/** The child called `name`, which is made on first use and kept from one drawing to the next. */
export function part(parent: HTMLElement | Box, name: string, tag = 'div'): Box {
  const element = 'node' in parent ? parent.node()! : parent;
  const known = [...element.children].find((child) => child.getAttribute('data-part') === name);
  if (known) return select(known as HTMLElement).attr('hidden', null);
  return select(element).append<HTMLElement>(tag).attr('data-part', name);
}

/** The child called `name`, hidden unless `shown`. It holds its place either way. */
export function optionalPart(parent: HTMLElement | Box, name: string, shown: unknown): Box {
  return part(parent, name).attr('hidden', shown ? null : '');
}

/** A part that scrolls if it grows tall. What is drawn in it leaves `scrollbar` free. */
export function shortPart(parent: HTMLElement | Box, name: string, shown: unknown = true): Box {
  return optionalPart(parent, name, shown).attr('class', 'short');
}

export const scrollbar = 18;

export function paragraph(parent: HTMLElement | Box, name: string, text: string, style = name): Box {
  const element = part(parent, name, 'p')
    .attr('class', style)
    .attr('hidden', text ? null : '');
  return element.text() === text ? element : element.text(text);
}

/** A paragraph that a screen reader speaks when it changes. */
export function status(parent: HTMLElement | Box, text: string): void {
  paragraph(parent, 'status', text).attr('role', 'status');
}

export const round = (value: number): number => Math.round(value * 10) / 10;

export function add<Parent extends BaseType>(
  parent: Selection<Parent, unknown, null, undefined>,
  tag: string,
  attributes: Attributes = {},
): Mark {
  const mark = parent.append<SVGElement>(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== '')
      mark.attr(name, typeof value === 'number' ? round(value) : value);
  }
  return mark;
}

export function group(parent: Mark, x: number, y: number, style?: string): Mark {
  return add(parent, 'g', { transform: `translate(${round(x)},${round(y)})`, class: style });
}

export function rectangle(
  parent: Mark,
  x: number,
  y: number,
  width: number,
  height: number,
  style: string,
): Mark {
  return add(parent, 'rect', { x, y, width: Math.max(0, width), height: Math.max(0, height), class: style });
}

/** Text whose middle, from top to bottom, is at `y`. */
export function label(parent: Mark, x: number, y: number, text: string, style?: string): Mark {
  return add(parent, 'text', { x, y: y + 4.3, class: style }).text(text);
}

export function tooltip(mark: Mark, text: string): Mark {
  mark.append('title').text(text);
  return mark;
}

/** An empty drawing with its caption, replacing the last one of that name. */
export function figure(
  parent: HTMLElement | Box,
  name: string,
  options: { width: number; height: number; caption?: string; description: string },
): Mark {
  const box = part(parent, name, 'figure').text('');
  if (options.caption) box.append('figcaption').text(options.caption);
  const [width, height] = [Math.ceil(options.width), Math.ceil(options.height)];
  return add(box, 'svg', { width, height, viewBox: `0 0 ${width} ${height}` })
    .attr('role', 'group')
    .attr('aria-label', options.description);
}

export interface Action {
  /** Finds the mark again after the next drawing, to give it the focus back. */
  key: string;
  description: string;
  pressed?: boolean;
  run(): void;
}

/** Makes a mark a button, for the mouse, the keyboard and screen readers. */
export function actionable(mark: Mark, { key, description, pressed, run }: Action): Mark {
  return tooltip(mark, description)
    .attr('data-key', key)
    .attr('role', 'button')
    .attr('aria-label', description)
    .attr('aria-pressed', pressed ?? null)
    .on('click', run)
    .on('keydown', (event: KeyboardEvent) => {
      if (event.shiftKey || event.ctrlKey || (event.key !== 'Enter' && event.key !== ' ')) return;
      claim(event);
      run();
    });
}

/** Keeps a key press from the notebook's own shortcuts. */
export function claim(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

export function toggled<T>(items: T[], item: T): T[] {
  return items.includes(item) ? items.filter((other) => other !== item) : [...items, item];
}

/** The width of each of up to `most` columns that are at least `least` wide. */
export function columnWidth(width: number, least: number, most = 2): number {
  const gap = 24;
  const columns = Math.max(1, Math.min(most, Math.floor((width + gap) / (least + gap))));
  return Math.floor((width + gap) / columns - gap);
}
