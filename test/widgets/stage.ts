import { fileURLToPath } from 'node:url';
import { drawPicture } from '#kernel-ext/display/bundle.js';
import { findView } from '#kernel-ext/display/find-view.js';
import { Model } from '#kernel-ext/display/model.js';
import { Widget } from '#kernel-ext/display/widget.js';
import { build } from 'esbuild';
import { launchBrowser } from './lab.js';
import { measure } from './measure.js';

/** A cell's output in JupyterLab at 1400 by 900, with the file browser open. */
export const pane = { width: 960, height: 760 };

const host = `
import { MountedView } from './mount.ts';
import { loadLayout } from './parts/graphviz.ts';
import { styleSheet } from './theme.ts';
document.head.appendChild(document.createElement('style')).textContent = styleSheet('.dark');
let life, view, link;
window.mount = async (state, live) => {
  await loadLayout();
  life?.abort();
  life = new AbortController();
  document.querySelector('main').replaceChildren(document.createElement('div'));
  view = new MountedView(document.querySelector('main > div'), life.signal);
  link = live ? { select: (selection) => window.select(selection), request: window.request } : undefined;
  view.show(state, link);
};
window.update = (state) => view.show(state, link);`;

/** A widget with no kernel around it. */
export async function widgetOf(value, options = {}) {
  const [presenter, selection] = findView(value, options, true);
  return widgetFor(presenter, selection);
}

export async function widgetFor(presenter, selection = {}) {
  const cell = { interruptibly: (work) => work(), replaced: new AbortController().signal };
  return new Widget(await new Model(presenter, cell, selection).load());
}

/** Shows one view at a time in plain Chromium, live, with its presenter in this process. */
export class Stage {
  errors = [];

  async start() {
    const resolveDir = fileURLToPath(new URL('../../widgets/views', import.meta.url));
    const bundled = build({ stdin: { contents: host, resolveDir }, bundle: true, write: false });
    this.browser = await launchBrowser();
    this.page = await this.browser.newPage({ viewport: { width: 1400, height: 900 } });
    this.page.setDefaultTimeout(30_000);
    this.page.on('pageerror', (error) => this.errors.push(error.stack));
    await this.page.exposeFunction('select', (selection) => this.select(selection));
    await this.page.exposeFunction('request', (name, argument) => this.widget.model.request(name, argument));
    await this.page.setContent(
      `<!doctype html><style>.dark{background:#111}main{max-width:${pane.width}px}</style><main></main>`,
    );
    await this.page.addScriptTag({ content: (await bundled).outputFiles[0].text });
    this.view = this.page.locator('.flintlab');
    return this;
  }

  stop() {
    return this.browser?.close();
  }

  /** Shows a value as `display` would, or a widget. Gives the widget. */
  async show(value, options = {}) {
    this.widget = value instanceof Widget ? value : await widgetOf(await value, options);
    this.drawAsKernel();
    await this.page.evaluate((state) => window.mount(state, true), this.widget.model.state);
    return this.widget;
  }

  /** The kernel draws every view too, with far less of a DOM than a browser has. */
  drawAsKernel() {
    const { presenter, data, selection } = this.widget.model;
    drawPicture(presenter.kind, data, selection);
  }

  /** Shows a saved view, by default the last one shown, with no kernel. */
  showSaved(saved = this.widget.model.state) {
    return this.page.evaluate((state) => window.mount(state, false), { ...saved, busy: false, problem: '' });
  }

  /** Changes the selection, and draws what the presenter then has. */
  select(change) {
    return (this.settled = (async () => {
      this.widget.selection = change;
      await this.widget.ready.catch(() => {});
      this.drawAsKernel();
      await this.page.evaluate((state) => window.update(state), this.widget.model.state);
    })());
  }

  /** Clicks a button or a mark by its name, and waits for the presenter. */
  async click(name) {
    await this.view
      .getByRole('button', { name, exact: typeof name === 'string' })
      .first()
      .click();
    await this.settled;
  }

  /** What makes the view hard to read, in words. A good view gives an empty list. */
  async faults() {
    return [...this.errors.splice(0), ...(await this.view.evaluate(measure, pane.height))];
  }

  async screenshot(path, { dark = false } = {}) {
    await this.page.evaluate((dark) => document.body.classList.toggle('dark', dark), dark);
    await this.view.screenshot({ path });
  }
}
