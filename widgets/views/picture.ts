/** Turns a drawn view into one SVG file: the download, and the fallback that a notebook stores. */
import { greatest, least, pairs, range } from 'd3';
import { wrap } from './parts/text.js';
import { figureRules, fontFamily, type Palette } from './theme.js';

const padding = 8;
const mostRows = 4;
/** A graph may be this much taller than a page is wide. */
const pageShape = 1.25;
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

/**
 * Stacks the texts and drawings of `view`. Graphs are shown whole, whatever their pan and zoom. For a page, which
 * cannot grow wider, they are scaled and wrapped to fit.
 */
export function picture(view: Element, palette: Palette, viewWidth: number, forPage: boolean): Picture {
  const classes = new Set(['strong', 'muted']);
  const pieces: string[] = [];
  let [width, y] = [viewWidth, padding];
  const write = (line: string, style: string) =>
    pieces.push(`<text x="${padding}" y="${(y += 18) - 5}" class="${style}">${escapeMarkup(line)}</text>`);
  for (const element of view.querySelectorAll('p, figcaption, tr, svg')) {
    if (element.closest('[hidden], [aria-hidden], .toolbar')) continue;
    if (element.localName !== 'svg') {
      const style = element.matches('figcaption, .headline, thead tr')
        ? 'strong'
        : element.matches('.note')
          ? 'muted'
          : '';
      const cells = element.localName === 'tr' ? [...element.children] : [element];
      for (const line of cells
        .map(({ textContent }) => textContent)
        .filter(Boolean)
        .join('  ·  ')
        .split('\n')
        .flatMap((text) => wrap(text, viewWidth * 0.96)))
        write(line, style);
    } else {
      const whole = element.getAttribute('data-whole')?.split(' ');
      const [w, h] = (whole ?? [element.getAttribute('width'), element.getAttribute('height')]).map(Number);
      const inner = [...element.childNodes].map((child) => serialise(child, classes)).join('');
      const id = `graph-${pieces.length}`;
      const seams = element.getAttribute('data-seams')?.split(' ').filter(Boolean).map(Number) ?? [];
      const { scale, rows } =
        forPage && whole ? wrapped(w, h, seams, viewWidth) : { scale: 1, rows: [[0, w]] };
      if (rows.length === 1)
        pieces.push(`<g transform="translate(${padding},${y}) scale(${scale})">${inner}</g>`);
      for (const [row, [from, to]] of rows.entries()) {
        if (row > 0) write(`Continued: part ${row + 1} of ${rows.length}`, 'muted');
        if (rows.length > 1)
          pieces.push(
            `<svg x="${padding}" y="${y}" width="${(to - from) * scale}" height="${h * scale}" viewBox="${from} 0 ${to - from} ${h}">${row ? `<use href="#${id}"/>` : `<g id="${id}">${inner}</g>`}</svg>`,
          );
        [width, y] = [Math.max(width, Math.ceil((to - from) * scale)), y + Math.ceil(h * scale)];
      }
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
  // With no size of its own, a picture takes that of the page. Jupyter's export would crop one that is wider.
  const dimensions = forPage ? '' : `width="${size.width}" height="${size.height}" `;
  const title = view.querySelector('.headline, figcaption')?.textContent ?? '';
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" ${dimensions}` +
    `viewBox="0 0 ${size.width} ${size.height}" font-family='${fontFamily}' role="img">` +
    `<title>${escapeMarkup(title)}</title><style>${style.join('')}</style>` +
    `<rect width="100%" height="100%" fill="${palette.paper}"/>${pieces.join('')}</svg>`;
  return { svg, ...size };
}

/** The rows, cut at seams, in which a graph is largest on a page that is `room` wide. */
function wrapped(width: number, height: number, seams: number[], room: number) {
  const choices = range(1, seams.length > 0 ? mostRows + 1 : 2).map((count) => {
    const cuts = range(1, count).map((i) => least(seams, (x) => Math.abs(x - (i * width) / count))!);
    const rows = pairs([0, ...new Set(cuts), width]);
    const scale = Math.min(
      1,
      ...rows.map(([from, to]) => room / (to - from)),
      (room * pageShape) / (rows.length * height),
    );
    return { rows, scale: Math.floor(scale * 1000) / 1000 };
  });
  // One row reads better than several, so each further one has to pay for itself.
  return greatest(choices, ({ scale, rows }) => Math.min(scale, 0.8) / 1.1 ** rows.length)!;
}

function serialise(node: Node, classes: Set<string>): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escapeMarkup(node.textContent ?? '');
  const element = node as Element;
  if (element.localName === 'title' || element.matches('.target, .reach, .handle')) return '';
  for (const name of element.classList) classes.add(name);
  const attributes = element.matches('.moving') ? [] : [...element.attributes];
  const written = attributes
    .filter(({ name, value }) => !interactive.test(name) && !(/^[xy]$/.test(name) && value === '0'))
    .map(({ name, value }) => ` ${name}="${escapeMarkup(value)}"`);
  const inner = [...element.childNodes].map((child) => serialise(child, classes)).join('');
  const tag = element.localName;
  return inner ? `<${tag}${written.join('')}>${inner}</${tag}>` : `<${tag}${written.join('')}/>`;
}
