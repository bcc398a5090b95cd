// The script of an exported notebook: it puts each saved view in place of its picture.
import { MountedView } from '../views/mount.js';
import type { SavedView } from '../views/saved-view.js';
import { styleSheet } from '../views/theme.js';

document.head.appendChild(document.createElement('style')).textContent = styleSheet('.dark');
const { signal } = new AbortController();
for (const holder of document.querySelectorAll<HTMLElement>('main > .output[data-view]')) {
  const { kind, data, selection }: SavedView = JSON.parse(holder.dataset.view!);
  const root = document.createElement('div');
  holder.replaceChildren(root);
  new MountedView(root, signal).show({ kind, data, selection, busy: false, problem: '' });
}
