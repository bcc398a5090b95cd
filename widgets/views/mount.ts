/** Hosts a view in a page: holds its state, fits it to its pane, and adds the footer that all views share. */
import { toolbar } from './parts/controls.js';
import { paragraph, part } from './parts/dom.js';
import { download, toPng } from './parts/download.js';
import { keepingFocus, moveFocusByArrows } from './parts/focus.js';
import { isLayoutLoaded, loadLayout } from './parts/graphviz.js';
import { picture } from './picture.js';
import type { WidgetState } from './saved-view.js';
import { palettes } from './theme.js';
import { drawingOf, usualPane, type Frame, type ViewEvents } from './view.js';

/** The kernel's side of a live view. */
export interface Link {
  select(selection: object): void;
  request(name: string, argument: unknown): Promise<unknown>;
}

/** What a notebook's menu, tabs, toolbar and status bar take of the window. */
const aroundPane = 140;
const leastCanvas = 160;

export class MountedView {
  private state?: WidgetState;
  private parsed?: { text: string; data: unknown };
  private link?: Link;
  /** The room that it was last drawn for. */
  private pane = { ...usualPane, whole: false };
  private canvasHeight?: number;
  private problem = '';

  /** Stops following the size of the pane when `signal` aborts. */
  constructor(
    private readonly root: HTMLElement,
    signal: AbortSignal,
  ) {
    root.classList.add('flintlab');
    root.addEventListener('keydown', moveFocusByArrows);
    // Drawing changes the height, which must not happen within the observer's own turn.
    const follow = () => requestAnimationFrame(() => this.measurePane() && this.draw());
    const observer = new ResizeObserver(follow);
    observer.observe(root);
    addEventListener('resize', follow, { signal });
    addEventListener('beforeprint', () => this.preparePrint(), { signal });
    addEventListener('afterprint', () => root.querySelector(':scope > .print')?.remove(), { signal });
    if (!isLayoutLoaded()) loadLayout().then(() => this.draw(), this.complain);
    signal.addEventListener('abort', () => observer.disconnect());
  }

  /** Shows `state`, which is live if it comes with a link. */
  show(state: WidgetState, link?: Link): void {
    const same = link === this.link && JSON.stringify(state) === JSON.stringify(this.state);
    [this.state, this.link] = [state, link];
    if (!same) this.draw();
  }

  /** Goes on showing what it shows, without a kernel. */
  unlink(): void {
    if (this.state) this.show({ ...this.state, busy: false });
  }

  private readonly events: ViewEvents<object> = {
    select: (change) => {
      const selection = { ...this.state!.selection, ...change };
      this.problem = '';
      this.show({ ...this.state!, selection }, this.link);
      this.link?.select(selection);
    },
    request: (name, argument, done) => {
      this.link?.request(name, argument).then((result) => done?.(result as never), this.complain);
    },
  };

  private readonly complain = (error: Error): void => {
    this.problem = error.message;
    this.draw();
  };

  /** Tells whether the room has changed. There is none while the view is out of the page. */
  private measurePane(): boolean {
    const body = part(this.root, 'body').node()!;
    const whole = document.fullscreenElement === this.root;
    const height = whole ? this.root.clientHeight : Math.max(480, innerHeight - aroundPane);
    const pane = { width: Math.max(240, body.clientWidth), height, whole };
    if (body.clientWidth === 0 || JSON.stringify(pane) === JSON.stringify(this.pane)) return false;
    [this.pane, this.canvasHeight] = [pane, undefined];
    return true;
  }

  /** Graphs give up what height the view has too much of. */
  private draw(): void {
    if (!this.state || !(isLayoutLoaded() || this.problem)) return;
    this.measurePane();
    const parts = () => this.root.querySelectorAll('figure:not([hidden], [hidden] *)').length;
    const before = parts();
    this.drawOnce(this.state);
    // A figure that has gone leaves more for the others.
    if (parts() < before && this.canvasHeight) {
      this.canvasHeight = undefined;
      this.drawOnce(this.state);
    }
    for (let round = 0; round < 3; round++) {
      const excess = this.root.scrollHeight - this.pane.height;
      const canvases = [...this.root.querySelectorAll('[data-whole]')];
      const tallest = Math.max(...canvases.map(({ clientHeight }) => clientHeight));
      if (excess <= 0 || tallest <= leastCanvas) break;
      this.canvasHeight = Math.max(leastCanvas, tallest - excess - 2);
      this.drawOnce(this.state);
    }
  }

  /** Paper cannot be panned, so a view with a graph is printed as its picture. */
  private preparePrint(): void {
    const body = part(this.root, 'body').node()!;
    if (!body.querySelector('[data-whole]:not([hidden] *)')) return;
    const { svg } = picture(body, palettes.light, this.pane.width, true);
    const drawing = new DOMParser().parseFromString(svg, 'image/svg+xml').documentElement;
    // The picture's style sheet must not reach the page.
    const holder = part(this.root, 'print').attr('class', 'print').node()!;
    (holder.shadowRoot ?? holder.attachShadow({ mode: 'open' })).replaceChildren(drawing);
  }

  private drawOnce(shown: WidgetState): void {
    const { kind, data: text, selection, busy } = shown;
    const frame: Frame = { ...this.pane, live: !!this.link, still: false, canvasHeight: this.canvasHeight };
    const body = part(this.root, 'body').node()!;
    let problem = this.problem || shown.problem;
    try {
      if (this.parsed?.text !== text) this.parsed = { text, data: JSON.parse(text) };
      const state = { ...frame, data: this.parsed.data, selection };
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- esbuild bundles every file that this can name
      const draw = drawingOf(kind, () => require(`./${kind}.ts`));
      keepingFocus(body, () => draw(body, state, this.events));
    } catch (error) {
      problem = `This view cannot be drawn: ${(error as Error).message} Run the cell again.`;
    }
    this.root.setAttribute('data-kind', kind);
    this.root.setAttribute('data-live', String(frame.live));
    this.root.setAttribute('aria-busy', String(busy));
    paragraph(this.root, 'problem', problem).attr('role', 'alert');

    const footer = part(this.root, 'footer').attr('class', 'footer');
    const stranded = body.querySelector('[data-needs-kernel]');
    const note = stranded
      ? 'The kernel that drew this is gone. Run the cell again for the greyed controls.'
      : '';
    paragraph(footer, 'note', busy ? 'The kernel is working…' : note).attr('role', 'status');
    const snapshot = () => {
      const dark = getComputedStyle(this.root).getPropertyValue('--fl-theme').trim() === 'dark';
      return picture(body, dark ? palettes.dark : palettes.light, frame.width, false);
    };
    const saveSvg = () => download(`${kind}.svg`, new Blob([snapshot().svg], { type: 'image/svg+xml' }));
    const savePng = () => toPng(snapshot()).then((png) => download(`${kind}.png`, png), this.complain);
    const enlarge = () =>
      void (document.fullscreenElement ? document.exitFullscreen() : this.root.requestFullscreen()).catch(
        this.complain,
      );
    const drawn = [...body.querySelectorAll('svg')].some((svg) => !svg.closest('[hidden]'));
    const wanted = drawn && !body.querySelector('[data-plain]');
    toolbar(footer, frame, [
      wanted && { label: 'Full screen', pressed: frame.whole, press: enlarge },
      wanted && { label: 'Download as SVG', face: 'SVG', press: saveSvg },
      wanted && { label: 'Download as PNG', face: 'PNG', press: savePng },
    ]);
  }
}
