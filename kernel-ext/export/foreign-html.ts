// HTML that a notebook brings along. The page's content policy stops its scripts; this keeps it in its place,
// and takes its images in.
import { readFileSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { parseHTML } from 'linkedom';
import { joined, type Cell } from '../commands/notebook-file.js';

const IMAGE_TYPES: Record<string, string> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.svg': 'image/svg+xml',
};

export interface Surroundings {
  folder: string;
  attachments?: Cell['attachments'];
  /** Hears of what cannot be taken along. */
  leaveOut(what: string): void;
}

/** A notebook stores SVG as text, and other images in base 64. */
export function imageUrl(bundle: Record<string, unknown>): string | undefined {
  const type = Object.values(IMAGE_TYPES).findLast((one) => one in bundle);
  if (!type) return undefined;
  const content = joined(bundle[type]);
  return `data:${type};base64,${content.includes('<') ? Buffer.from(content).toString('base64') : content.replace(/[^\w+/=]/g, '')}`;
}

function embedded(source: string, { folder, attachments }: Surroundings): string | undefined {
  if (source.startsWith('data:')) return source;
  try {
    const name = decodeURIComponent(source);
    if (name.startsWith('attachment:'))
      return imageUrl(attachments?.[name.slice('attachment:'.length)] ?? {});
    const type = IMAGE_TYPES[extname(name).toLowerCase()];
    // On Windows, two slashes would name a server.
    if (!type || /^([a-z][\w+.-]+:|[\\/]{2})/i.test(name)) return undefined;
    return `data:${type};base64,${readFileSync(resolve(folder, name), 'base64')}`;
  } catch {
    return undefined;
  }
}

export function containedHtml(html: string, surroundings: Surroundings): string {
  const holder = parseHTML('<html><body></body></html>').document.createElement('div');
  holder.innerHTML = html;
  if (holder.querySelector('script, iframe, object, embed'))
    surroundings.leaveOut('a script or an embedded page');
  for (const element of holder.querySelectorAll(
    'script, iframe, object, embed, link, meta, base, template, plaintext',
  ))
    element.remove();
  for (const image of holder.querySelectorAll('img')) {
    const source = image.getAttribute('src') ?? '';
    const url = embedded(source, surroundings);
    if (url) image.setAttribute('src', url);
    else surroundings.leaveOut(`the image ${source}`);
  }
  // A browser may read as a tag what this parser took for text, and no policy stops a <meta> from leaving the page.
  return holder.innerHTML.replace(/<(?=meta)/gi, '&lt;');
}
