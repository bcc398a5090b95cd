import type { IRenderMime } from '@jupyterlab/rendermime-interfaces';
import { viewMimeType } from '../views/saved-view.js';
import { styleSheet } from '../views/theme.js';
import { ViewRenderer } from './renderer.js';

document.head.appendChild(document.createElement('style')).textContent = styleSheet(
  "[data-jp-theme-light='false']",
);

const extension: IRenderMime.IExtension = {
  id: 'flintlab:views',
  description: "Draws flintlab's views.",
  // Ahead of the picture and the text that the same output holds.
  rank: 0,
  rendererFactory: {
    // A view puts what it is given into text nodes only, so untrusted notebooks show too.
    safe: true,
    mimeTypes: [viewMimeType],
    createRenderer: () => new ViewRenderer(),
  },
};

export default extension;
