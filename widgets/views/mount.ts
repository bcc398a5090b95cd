/** Hosts a view in a page: holds its state, follows its width, and adds the footer that all views share. */
import { toolbar } from './parts/controls.js';
import { paragraph, part } from './parts/dom.js';
import { download, toPng } from './parts/download.js';
import { keepingFocus, moveFocusByArrows } from './parts/focus.js';
import { picture } from './picture.js';
import type { WidgetState } from './saved-view.js';
import { palettes } from './theme.js';
import { drawingOf, type ViewEvents } from './view.js';

/** The kernel's side of a live view. */
export interface Link {
  select(selection: object): void;
  request(name: string, argument: unknown): Promise<unknown>;
}

export class MountedView {
  private state?: WidgetState;
  private parsed?: { text: string; data: unknown };
  private link?: Link;
  private width = 0;
  private problem = '';

  /** Stops following the element's width when `signal` aborts. */
  constructor(
    private readonly root: HTMLElement,
    signal: AbortSignal,
  ) {
    root.classList.add('flintlab');
    root.addEventListener('keydown', moveFocusByArrows);
    const observer = new ResizeObserver(() =>
      // Drawing changes the height, which must not happen within the observer's own turn.
      requestAnimationFrame(() => this.room > 0 && this.room !== this.width && this.draw()),
    );
    observer.observe(root);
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

  /** Within any padding. It is 0 while the view is out of the page. */
  private get room(): number {
    return part(this.root, 'body').node()!.clientWidth;
  }

  private draw(): void {
    if (!this.state) return;
    const { kind, data: text, selection, busy } = this.state;
    this.width = this.room || this.width || 860;
    const frame = { live: !!this.link, still: false, width: Math.max(240, this.width) };
    const body = part(this.root, 'body').node()!;
    let problem = this.problem || this.state.problem;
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
      return picture(body, dark ? palettes.dark : palettes.light, frame.width);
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
      wanted && { label: 'Full screen', pressed: document.fullscreenElement === this.root, press: enlarge },
      wanted && { label: 'Download as SVG', face: 'SVG', press: saveSvg },
      wanted && { label: 'Download as PNG', face: 'PNG', press: savePng },
    ]);
  }
}
