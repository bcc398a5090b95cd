/** Turns a drawn view into one SVG file: the download, and the fallback that a notebook stores. */
import { wrap } from './parts/text.js';
import { figureRules, fontFamily, type Palette } from './theme.js';

const padding = 8;
const interactive = /^(data-|aria-|role$|tabindex$|id$)/;

export function escapeMarkup(text: string): string {
  return (
    text
      .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
      // XML has no way to write these.
      .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
  );
}

export interface Picture {
  svg: string;
  width: number;
  height: number;
}

/** Stacks the texts and drawings of `view`. Graphs are shown whole, whatever their pan and zoom. */
export function picture(view: Element, palette: Palette, viewWidth: number): Picture {
  const classes = new Set(['strong', 'muted']);
  const pieces: string[] = [];
  let [width, y] = [viewWidth, padding];
  for (const element of view.querySelectorAll('p, figcaption, svg')) {
    if (element.closest('[hidden], [aria-hidden], .toolbar')) continue;
    if (element.localName !== 'svg') {
      const style = element.matches('figcaption, .headline')
        ? 'strong'
        : element.matches('.note')
          ? 'muted'
          : '';
      for (const line of (element.textContent ?? '')
        .split('\n')
        .flatMap((text) => wrap(text, viewWidth * 0.96))) {
        pieces.push(
          `<text x="${padding}" y="${(y += 18) - 5}" class="${style}">${escapeMarkup(line)}</text>`,
        );
      }
    } else {
      const whole = element.getAttribute('data-whole')?.split(' ');
      const [w, h] = (whole ?? [element.getAttribute('width'), element.getAttribute('height')]).map(Number);
      // A graph that is not much wider than the view shrinks to it. A larger one widens the picture.
      const scale = w > viewWidth && w < viewWidth * 2.5 ? Math.floor((1000 * viewWidth) / w) / 1000 : 1;
      const inner = [...element.childNodes].map((child) => serialise(child, classes)).join('');
      pieces.push(`<g transform="translate(${padding},${y}) scale(${scale})">${inner}</g>`);
      [width, y] = [Math.max(width, Math.ceil(w * scale)), y + Math.ceil(h * scale)];
    }
    y += 6;
  }
  const style = figureRules(palette)
    .filter(([selector]) =>
      selector
        .split('.')
        .slice(1)
        .every((name) => classes.has(name)),
    )
    .map(([selector, declarations]) => `${selector}{${declarations}}`);
  const size = { width: width + 2 * padding, height: y + padding };
  const title = view.querySelector('.headline, figcaption')?.textContent ?? '';
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${size.width}" height="${size.height}" ` +
    `viewBox="0 0 ${size.width} ${size.height}" font-family='${fontFamily}' role="img">` +
    `<title>${escapeMarkup(title)}</title><style>${style.join('')}</style>` +
    `<rect width="100%" height="100%" fill="${palette.paper}"/>${pieces.join('')}</svg>`;
  return { svg, ...size };
}

function serialise(node: Node, classes: Set<string>): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escapeMarkup(node.textContent ?? '');
  const element = node as Element;
  if (element.localName === 'title' || element.matches('.target')) return '';
  for (const name of element.classList) classes.add(name);
  const attributes = element.matches('.moving') ? [] : [...element.attributes];
  const written = attributes
    .filter(({ name }) => !interactive.test(name))
    .map(({ name, value }) => ` ${name}="${escapeMarkup(value)}"`);
  const inner = [...element.childNodes].map((child) => serialise(child, classes)).join('');
  const tag = element.localName;
  return inner ? `<${tag}${written.join('')}>${inner}</${tag}>` : `<${tag}${written.join('')}/>`;
}
