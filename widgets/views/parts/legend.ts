import {
  actionable,
  figure,
  group,
  label,
  rectangle,
  tooltip,
  type Action,
  type Box,
  type Mark,
} from './dom.js';
import { shorten, textWidth } from './text.js';

export interface LegendItem {
  text: string;
  /** Draws the sample around the origin, `width` wide. */
  draw(sample: Mark): void;
  width?: number;
  action?: Action;
}

/** A box of the given style, with a sign in it. */
export function swatch(text: string, style: string, sign = '', signStyle = ''): LegendItem {
  const width = Math.max(20, textWidth(sign, 11) + 8);
  const draw = (sample: Mark) => {
    rectangle(sample, -width / 2, -8, width, 16, style).attr('rx', 3);
    if (sign) label(sample, 0, 0, sign, `small middle ${signStyle}`);
  };
  return { text, draw, width };
}

export function legend(
  parent: HTMLElement | Box,
  width: number,
  items: (LegendItem | false)[],
  name = 'legend',
): void {
  let [x, y] = [0, 11];
  const placed = items.flatMap((item) => {
    if (!item) return [];
    const sample = item.width ?? 24;
    const text = shorten(item.text, width - sample - 12, 11);
    const size = sample + textWidth(text, 11) + 10;
    if (x > 0 && x + size > width) [x, y] = [0, y + 19];
    x += size + 10;
    return [{ item, text, sample, size, x: x - size - 8, y }];
  });
  const svg = figure(parent, name, { width, height: placed.length ? y + 11 : 0, description: 'Legend' });
  for (const { item, text, sample, size, x, y } of placed) {
    const entry = group(svg, x, y, item.action?.pressed === false ? 'faded' : undefined);
    if (item.action) rectangle(actionable(entry, item.action), 0, -10, size, 20, 'target');
    else if (text !== item.text) tooltip(entry, item.text);
    item.draw(group(entry, sample / 2, 0));
    label(entry, sample + 6, 0, text, 'small');
  }
}
