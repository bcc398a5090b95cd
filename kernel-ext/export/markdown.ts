import { Marked } from 'marked';
import type { TokenizerAndRendererExtension } from 'marked';
import { highlight } from 'sugar-high';
import temml from 'temml';
import { escapeMarkup } from '../../widgets/views/picture.js';

/** MathML needs no fonts or scripts of its own. */
export const mathHtml = (tex: string, displayMode: boolean): string =>
  temml.renderToString(tex, { displayMode, throwOnError: false });

export const codeHtml = (code: string): string => `<pre class="code">${highlight(code)}</pre>`;

const math: TokenizerAndRendererExtension = {
  name: 'math',
  level: 'inline',
  start: (source) => source.indexOf('$'),
  tokenizer(source) {
    const [raw, block, inline] =
      /^\$\$([^]+?)\$\$|^\$(?!\s)((?:\\.|[^\\$\n])+?)(?<!\s)\$(?!\d)/.exec(source) ?? [];
    return raw ? { type: 'math', raw, text: block ?? inline, isBlock: block !== undefined } : undefined;
  },
  renderer: ({ text, isBlock }) => mathHtml(text, isBlock),
};

const marked = new Marked({
  extensions: [math],
  renderer: {
    code: ({ text, lang }) =>
      /^(ts|js|typescript|javascript)\b/.test(lang ?? '')
        ? codeHtml(text)
        : `<pre>${escapeMarkup(text)}</pre>`,
  },
});

export const markdownHtml = (source: string): string => marked.parse(source, { async: false });
