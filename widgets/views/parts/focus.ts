import { claim } from './dom.js';

const marksIn = (svg: Element) => [...svg.querySelectorAll<SVGElement>('[data-key]')];

/**
 * Draws, then gives the focus back to the mark that had it. Each drawing is one stop for the Tab key,
 * and the arrow keys move among its marks.
 */
export function keepingFocus(root: HTMLElement, draw: () => void): void {
  const active = root.ownerDocument.activeElement;
  const key = root.contains(active) ? active!.getAttribute('data-key') : null;
  const figure = key === null ? null : active!.closest('figure');
  draw();
  for (const svg of root.querySelectorAll('svg')) {
    const marks = marksIn(svg);
    const focused = figure?.contains(svg);
    const stop =
      (focused && marks.find((mark) => mark.dataset.key === key)) ||
      (marks.find((mark) => mark.getAttribute('aria-pressed') === 'true') ?? marks[0]);
    for (const mark of marks) mark.tabIndex = mark === stop ? 0 : -1;
    if (focused && !svg.matches('.map')) (stop ?? svg).focus({ preventScroll: true });
  }
}

export function moveFocusByArrows(event: KeyboardEvent): void {
  const target = event.target as SVGElement;
  const step = ['ArrowRight', 'ArrowDown'].includes(event.key) ? 1 : -1;
  if (!event.key.startsWith('Arrow') || !target.hasAttribute('data-key')) return;
  claim(event);
  const marks = marksIn(target.closest('svg')!);
  const next = marks[marks.indexOf(target) + step];
  if (!next) return;
  [target.tabIndex, next.tabIndex] = [-1, 0];
  next.focus();
}
