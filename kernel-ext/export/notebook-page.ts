// A notebook as one HTML file that needs no kernel, no server and no network.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { escapeMarkup } from '../../widgets/views/picture.js';
import { viewMimeType } from '../../widgets/views/saved-view.js';
import { joined, type Cell, type CellOutput, type Notebook } from '../commands/notebook-file.js';
import { containedHtml, imageUrl, type Surroundings } from './foreign-html.js';
import { codeHtml, markdownHtml, mathHtml } from './markdown.js';

const STYLE = `
body { margin: 0; color: #1a1a1a; background: #fff; font: 15px/1.5 system-ui, sans-serif;
  --sh-keyword: #007020; --sh-string: #b31d28; --sh-comment: #586069; --sh-class: #005cc5; }
main { max-width: 960px; margin: 24px auto; padding: 0 16px; }
pre { margin: 8px 0; font: 13px/1.35 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
.code { padding: 8px; background: #f6f6f6; border: 1px solid #e0e0e0; }
.error { padding: 8px; background: #fdd; }
.output { margin: 8px 0; break-inside: avoid; }
img { max-width: 100%; }
h1, h2, h3 { break-after: avoid; }
math[display='block'], .tml-display { display: block math; margin: 8px 0; }
.text table { border-collapse: collapse; }
.text :is(th, td) { padding: 3px 10px; border-bottom: 1px solid #ddd; text-align: left; }
@page { size: A4; margin: 12mm; }
@media print { main { zoom: 0.72; margin: 0 auto; padding: 0; } }`;

const textHtml = (text: unknown, style = ''): string => {
  const plain = stripVTControlCharacters(joined(text));
  return plain && `<pre class="${style}">${escapeMarkup(plain)}</pre>`;
};

function outputHtml(
  { output_type, data = {}, name, text, traceback }: CellOutput,
  around: Surroundings,
): string {
  if (output_type === 'stream') return textHtml(text, name === 'stderr' ? 'error' : '');
  if (output_type === 'error') return textHtml(traceback?.join('\n'), 'error');
  const image = imageUrl(data);
  const plain = joined(data['text/plain']);
  const picture = image && `<img src="${image}" alt="${escapeMarkup(plain)}">`;
  if (data[viewMimeType])
    return `<div class="output" data-view="${escapeMarkup(JSON.stringify(data[viewMimeType]))}">${picture ?? textHtml(plain)}</div>`;
  // In a shadow tree, its style sheets reach nothing else.
  if (data['text/html'])
    return `<div class="output"><template shadowrootmode="open">${containedHtml(joined(data['text/html']), around)}</template></div>`;
  if (data['text/markdown'])
    return `<div class="text">${containedHtml(markdownHtml(joined(data['text/markdown'])), around)}</div>`;
  if (data['text/latex'])
    return mathHtml(
      joined(data['text/latex'])
        .trim()
        .replace(/^\$+|\$+$/g, ''),
      true,
    );
  if (picture) return `<div class="output">${picture}</div>`;
  if (Object.keys(data).some((type) => type.startsWith('application/vnd.vega')))
    around.leaveOut('a Vega chart, which has a picture only once JupyterLab has drawn and saved it');
  return textHtml(plain);
}

function cellHtml(cell: Cell, surroundings: Surroundings): string {
  const around = { ...surroundings, attachments: cell.attachments };
  const source = joined(cell.source);
  if (cell.cell_type === 'markdown')
    return `<div class="text">${containedHtml(markdownHtml(source), around)}</div>`;
  if (cell.cell_type !== 'code') return textHtml(source);
  const code = cell.metadata?.jupyter?.source_hidden || source.trim() === '' ? '' : codeHtml(source);
  return code + (cell.outputs ?? []).map((output) => outputHtml(output, around)).join('\n');
}

export function notebookPage({ cells }: Notebook, title: string, surroundings: Surroundings): string {
  const body = cells.map((cell) => cellHtml(cell, surroundings)).join('\n');
  const hasViews = cells.some(({ outputs = [] }) => outputs.some(({ data }) => data?.[viewMimeType]));
  const script = hasViews ? readFileSync(new URL('../../widgets/page.js', import.meta.url), 'utf8') : '';
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}' 'wasm-unsafe-eval'`,
    "style-src 'unsafe-inline'",
    'img-src data: blob:',
    "form-action 'none'",
    "base-uri 'none'",
  ];
  return `<!doctype html>
<html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<main>
${body}
</main>
<script>${script}</script>
</html>
`;
}
