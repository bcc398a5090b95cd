/** Text is measured by estimate, so that the kernel and the browser lay out a view alike. */

const segmenter = new Intl.Segmenter();
const characters = (text: string) =>
  /^[ -~]*$/.test(text) ? [...text] : Array.from(segmenter.segment(text), ({ segment }) => segment);

function ems(character: string): number {
  if (/^[ .,:;'|!ijlI]/.test(character)) return 0.32;
  if (/^[ftr()[\]/-]/.test(character)) return 0.42;
  if (/^[mwMW@%…→←]/.test(character)) return 0.96;
  if (/^[\p{Lu}+=<>#&]/u.test(character)) return 0.72;
  if (character.codePointAt(0)! < 0x250) return 0.61;
  return character.codePointAt(0)! < 0x900 ? 0.66 : 1.05;
}

export function textWidth(text: string, size = 13): number {
  return Math.ceil(characters(text).reduce((width, character) => width + ems(character), 0) * size);
}

export function widestText(texts: string[], size = 13): number {
  return texts.reduce((widest, text) => Math.max(widest, textWidth(text, size)), 0);
}

/** How many of `parts` fit in `width`; at least one. */
function fitting(parts: string[], width: number, size: number): number {
  let used = 0;
  const over = parts.findIndex((part) => (used += ems(part) * size) > width);
  return over < 0 ? parts.length : Math.max(1, over);
}

/** Cuts from the middle, because long names often differ only at the end. */
export function shorten(text: string, width: number, size = 13): string {
  const line = text.replace(/[\r\n\t]+/g, ' ');
  if (textWidth(line, size) <= width) return line;
  const parts = characters(line);
  const tail = fitting([...parts].reverse(), (width - size) * 0.35, size);
  return `${parts.slice(0, fitting(parts, (width - size) * 0.65, size)).join('')}…${parts.slice(-tail).join('')}`;
}

export function wrap(text: string, width: number, maxLines = Infinity, size = 13): string[] {
  const lines: string[] = [];
  let rest = characters(text.replace(/[\r\n\t]+/g, ' '));
  while (lines.length < maxLines - 1) {
    const count = fitting(rest, width, size);
    if (count === rest.length) break;
    const line = rest.slice(0, count + 1);
    const space = line.lastIndexOf(' ');
    const gap =
      space > 0 && !line.slice(space).includes(',')
        ? space
        : line.findLastIndex((part, i) => part === ' ' || /[_+/,-]/.test(rest[i - 1] ?? ''));
    const cut = gap > 0 ? gap : count;
    lines.push(rest.slice(0, cut).join(''));
    rest = rest.slice(rest[cut] === ' ' ? cut + 1 : cut);
  }
  return [...lines, shorten(rest.join(''), width + 1, size)];
}

/** Takes more than `width` rather than break a word, or cut a name that needs more than `maxLines`. */
export function wrapName(name: string, width: number, maxLines: number, size = 13): string[] {
  const longestWord = widestText(name.split(' '), size);
  let room = Math.min(width * 1.8, Math.max(width, longestWord));
  while (room < 360 && wrap(name, room, Infinity, size).length > maxLines) room *= 1.1;
  // Only what is a paragraph, and no name, loses its middle.
  return wrap(name, room, Math.max(maxLines, 4), size);
}
