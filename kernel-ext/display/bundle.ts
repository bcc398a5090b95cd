import { createRequire } from 'node:module';
import { picture } from '../../widgets/views/picture.js';
import { viewMimeType, type SavedView } from '../../widgets/views/saved-view.js';
import { palettes } from '../../widgets/views/theme.js';
import { drawingOf, usualPane } from '../../widgets/views/view.js';
import type { AnyPresenter } from './presenter.js';

const require = createRequire(import.meta.url);

/** The view as an SVG file, drawn with no browser. `loadLayout` must have been awaited. */
export function drawPicture(kind: string, data: unknown, selection: object): string {
  // Loaded at the first picture, which keeps it out of the kernel's start.
  const { parseHTML }: typeof import('linkedom') = require('linkedom');
  const element = parseHTML('<div></div>').document.querySelector('div')!;
  const state = { data, selection, live: false, still: true, ...usualPane };
  const draw = drawingOf(kind, () => require(`../../widgets/views/${kind}.js`));
  draw(element, state, { select() {}, request() {} });
  return picture(element, palettes.light, usualPane.width, true).svg;
}

/** One output in three forms: the view, a fallback for where the extension is absent, and text. */
export function bundleOf(presenter: AnyPresenter, data: unknown, view: SavedView): Record<string, unknown> {
  const { kind, modelId, selection } = view;
  const html = presenter.html?.(data);
  return {
    [viewMimeType]: { kind, modelId, data: view.data, selection } satisfies SavedView,
    ...(html ? { 'text/html': html } : { 'image/svg+xml': drawPicture(kind, data, selection) }),
    'text/plain': presenter.describe(data),
  };
}
