import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { findChromium } from '#kernel-ext/export/print-pdf.js';
import { chromium } from 'playwright-core';
import { freePort } from '../support/ports.js';

export const cli = fileURLToPath(new URL('../../dist/kernel-ext/cli.js', import.meta.url));

export function launchBrowser() {
  const executablePath = findChromium();
  if (!executablePath)
    throw new Error('These tests need Chromium on PATH, or its path in FLINTLAB_CHROMIUM.');
  return chromium.launch({ executablePath, args: ['--disable-quic', '--disable-gpu'] });
}

export function writeNotebook(path, sources) {
  const cells = sources.map((source, i) => ({
    id: `cell-${i}`,
    cell_type: 'code',
    source,
    metadata: {},
    outputs: [],
    execution_count: null,
  }));
  const metadata = {
    kernelspec: { name: 'flintlab', display_name: 'flintlab (TypeScript)', language: 'typescript' },
  };
  writeFileSync(path, JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata, cells }));
}

/** A real Jupyter server on loopback, and Chromium on one of its notebooks. */
export class Lab {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'flintlab lab ')));
  token = randomUUID();
  errors = [];

  /** By default, what `flintlab lab FOLDER` starts. */
  async start({ command = [process.execPath, cli, 'lab', this.folder], env = {}, page = 'lab/tree' } = {}) {
    const port = await freePort();
    Object.assign(this, { url: `http://127.0.0.1:${port}`, route: page, log: '' });
    const settings = mkdtempSync(join(this.folder, '.settings'));
    // Keeps every cell in the page, so that tests need not scroll to find one.
    mkdirSync(join(settings, '@jupyterlab/notebook-extension'), { recursive: true });
    writeFileSync(
      join(settings, '@jupyterlab/notebook-extension/tracker.jupyterlab-settings'),
      '{ "windowingMode": "none" }',
    );
    const options = [
      '--no-browser',
      `--port=${port}`,
      '--expose-app-in-browser',
      `--LabApp.user_settings_dir=${settings}`,
      `--LabApp.workspaces_dir=${settings}`,
    ];
    this.server = spawn(command[0], [...command.slice(1), ...options], {
      cwd: this.folder,
      env: { ...process.env, ...env, JUPYTER_TOKEN: this.token },
    });
    this.exited = once(this.server, 'exit');
    for (const stream of [this.server.stdout, this.server.stderr])
      stream.on('data', (text) => (this.log += text));
    this.browser = await launchBrowser();
    while (!(await this.api('api/status').catch(() => undefined))?.ok) {
      if (this.server.exitCode !== null) throw new Error(this.log);
      await sleep(200);
    }
    this.page = await this.browser.newPage({ viewport: { width: 1200, height: 1400 } });
    this.page.setDefaultTimeout(60_000);
    this.page.on('pageerror', (error) => this.errors.push(error.stack));
    this.page.on(
      'console',
      (message) =>
        message.type() === 'error' && this.errors.push(`${message.text()} ${message.location().url}`),
    );
    // Leaving a page asks for confirmation. Any other dialog would be a script that got in.
    this.page.on(
      'dialog',
      (dialog) =>
        dialog.accept() &&
        dialog.type() !== 'beforeunload' &&
        this.errors.push(`dialog: ${dialog.message()}`),
    );
    return this;
  }

  async stop() {
    await this.browser?.close();
    this.server?.kill();
    await this.exited;
    rmSync(this.folder, { recursive: true, force: true });
  }

  api(path, options) {
    return fetch(`${this.url}/${path}`, { ...options, headers: { Authorization: `token ${this.token}` } });
  }

  read(name) {
    return JSON.parse(readFileSync(join(this.folder, name), 'utf8'));
  }

  async open(name, sources) {
    if (sources) writeNotebook(join(this.folder, name), sources);
    await this.page.goto(`${this.url}/${this.route}/${name}?token=${this.token}`);
    await this.ready(name);
  }

  async ready(name) {
    await this.page.waitForFunction((name) => {
      const panel = window.jupyterapp?.shell.currentWidget;
      return panel?.context?.path === name && panel.sessionContext.session?.kernel?.status === 'idle';
    }, name);
    await this.page.evaluate(async () => {
      await jupyterapp.restored;

      jupyterapp.shell.collapseLeft();
    });
    await this.page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
  }

  command(id, args) {
    return this.page.evaluate(
      async ([id, args]) => void (await jupyterapp.commands.execute(id, args)),
      [id, args],
    );
  }

  cell(index) {
    return this.page.locator('.jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell').nth(index);
  }

  /** Adds a cell at the end and starts it. `done` resolves to its outputs. */
  async begin(source) {
    const index = await this.page.evaluate((source) => {
      const { content } = jupyterapp.shell.currentWidget;
      content.model.sharedModel.addCell({ cell_type: 'code', source, metadata: { trusted: true } });
      return content.widgets.length - 1;
    }, source);
    return { cell: this.cell(index), index, done: this.runCell(index) };
  }

  runCell(index) {
    return this.page.evaluate(async (index) => {
      const { content } = jupyterapp.shell.currentWidget;
      content.activeCellIndex = index;
      await jupyterapp.commands.execute('notebook:run-cell');
      return content.widgets[index].model.outputs.toJSON();
    }, index);
  }

  /** Runs a new cell, and gives its live view of that kind. */
  async show(source, kind) {
    const { cell, done } = await this.begin(source);
    const error = (await done).find(({ output_type }) => output_type === 'error');
    if (error) throw new Error(error.traceback.join('\n'));
    const view = cell.locator(`.flintlab[data-kind="${kind}"][data-live=true]`).last();
    await view.scrollIntoViewIfNeeded();
    return view;
  }

  /** The value of an expression in the notebook's kernel. */
  async value(expression) {
    const text = await this.page.evaluate(async (code) => {
      const future = jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({ code });
      let text = '';
      future.onIOPub = ({ content }) => void (text += content.text ?? content.evalue ?? '');
      await future.done;
      return text;
    }, `console.log(JSON.stringify(${expression}))`);
    return JSON.parse(text);
  }
}
