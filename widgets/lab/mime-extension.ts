import type { IRenderMime } from '@jupyterlab/rendermime-interfaces';
import { viewMimeType } from '../views/saved-view.js';
import { styleSheet } from '../views/theme.js';
import { ViewRenderer } from './renderer.js';

/** A label that is too long for the pane wraps, and leaves a slider its track. */
const controls = `
.jupyter-widgets.flintlab-control{height:auto;min-height:var(--jp-widgets-inline-height);align-items:center}
.flintlab-control.widget-inline-hbox .widget-label{flex-shrink:1;height:auto;white-space:normal}
.flintlab-control.widget-hslider .slider-container{min-width:180px}`;

document.head.appendChild(document.createElement('style')).textContent =
  styleSheet("[data-jp-theme-light='false']") + controls;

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
