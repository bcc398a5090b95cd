import { format } from 'node:util';
import { escapeMarkup } from '../../widgets/views/picture.js';
import { cellContext } from '../cell-context.js';

const library = new URL('../../src/', import.meta.url).href;

/**
 * The library tells what it assumed through `console.warn`, which Jupyter would paint as it does an error.
 * Under a cell those become notes. A user's own warnings go to stderr as ever.
 */
export function showNotices(): void {
  const { warn } = console;
  console.warn = function noting(...values: unknown[]) {
    const caller: { stack?: string } = {};
    Error.captureStackTrace(caller, noting);
    const cell = cellContext.getStore();
    if (!cell || !String(caller.stack).split('\n')[1]?.includes(library)) return warn(...values);
    const text = format(...values);
    const style = 'border-left:3px solid #56b4e9;padding-left:8px;white-space:pre-wrap';
    // The classes keep MathJax from reading dollar signs as formulas.
    const html = `<div class="tex2jax_ignore mathjax_ignore" style="${style}"><b>Note:</b> ${escapeMarkup(text)}</div>`;
    cell.output.send('display_data', {
      data: { 'text/html': html, 'text/plain': `Note: ${text}` },
      metadata: {},
    });
  };
}
