import { isDeepStrictEqual } from 'node:util';
import { loadLayout } from '../../widgets/views/parts/graphviz.js';
import { widgetModule, type WidgetState } from '../../widgets/views/saved-view.js';
import { cellContext, type CellContext } from '../cell-context.js';
import { bundleOf } from './bundle.js';
import type { Bundle } from './mime-bundle.js';
import { Places } from './places.js';
import type { AnyPresenter } from './presenter.js';
import { widgetClasses, WidgetComm } from './widget-comm.js';

type Selection = Record<string, unknown>;

const classes = widgetClasses(widgetModule, 'FlintlabModel', 'FlintlabView');

/** The stored output follows the live view after this long. */
const saveDelayMs = 700;

/** The state of one widget, kept in step with the browser and with the outputs that show it. */
export class Model {
  selection: Selection;
  data: unknown;
  readonly places = new Places(() => this.close());
  private text = '';
  private problem = '';
  private loading?: Promise<void>;
  private stale = false;
  private comm?: WidgetComm;
  private watching?: AbortController;
  private saveTimer?: NodeJS.Timeout;
  private readonly listeners = new Set<(selection: Selection) => unknown>();

  constructor(
    readonly presenter: AnyPresenter,
    private readonly home: CellContext,
    private readonly start: object = {},
  ) {
    // A view of work in progress is never loaded, and has its first graph only after a click.
    void loadLayout();
    this.selection = presenter.selection;
    this.selection = this.merged(start);
  }

  /** Computes the first data. */
  async load(): Promise<this> {
    await loadLayout();
    const chosen = Object.entries((await this.presenter.start?.(this.selection)) ?? {});
    const isOpen = ([key]: [string, unknown]) => (this.start as Selection)[key] === undefined;
    this.selection = this.merged(Object.fromEntries(chosen.filter(isOpen)));
    this.setData(await this.presenter.load(this.selection));
    return this;
  }

  /** The bundle of an output that shows the widget. It stays live until every such output has gone. */
  showIn(cell: CellContext, displayId: string): Bundle {
    this.comm ??= new WidgetComm(cell.comms, {
      state: () => ({ ...classes, ...this.state }),
      changed: ({ selection }) => selection && this.selectFromBrowser(selection),
      custom: ({ id, name, argument }) =>
        this.request(name as string, argument).then(
          (result) => ({ id, result }),
          (error) => ({ id, error: (error as Error).message }),
        ),
    });
    if (!this.watching)
      this.presenter.watch?.(() => this.reload(), (this.watching = new AbortController()).signal);
    this.places.enter(displayId, cell);
    cell.beforeEnd.add(() => this.saveTimer && this.save());
    return this.bundle();
  }

  /** Leaves only this text in its outputs. */
  erase(text: string): void {
    this.places.update({ 'text/plain': text });
    this.close();
  }

  get state(): WidgetState {
    const { selection, problem } = this;
    return { kind: this.presenter.kind, data: this.text, selection, busy: !!this.loading, problem };
  }

  select(change: object, fromBrowser = false): void {
    const [before, after] = [this.selection, this.merged(change)];
    const changed = Object.keys(after).filter((key) => !isDeepStrictEqual(before[key], after[key]));
    if (changed.length === 0) return;
    // After a failed load the data is behind, whatever changed.
    const reloads = !!this.problem || changed.some((key) => this.presenter.dependsOn?.includes(key));
    this.selection = after;
    this.problem = '';
    if (reloads) this.reload();
    // The browser may have moved on, and must not be pulled back to a selection of its own.
    this.comm?.update({ ...(fromBrowser ? {} : { selection: after }), busy: !!this.loading, problem: '' });
    if (reloads) void this.loading!.then(() => this.problem || this.notify(after));
    else this.notify(after);
    this.saveSoon();
  }

  /** Takes a selection that the browser made. One that makes no sense is undone, and the view says why. */
  private selectFromBrowser(selection: object): void {
    try {
      this.select(selection, true);
    } catch (error) {
      this.comm?.update({ selection: this.selection, problem: (error as Error).message });
    }
  }

  private request(name: string, argument: unknown): Promise<unknown> {
    const { requests = {} } = this.presenter;
    return this.home.interruptibly(async () => {
      if (!Object.hasOwn(requests, name)) throw new Error(`This view has no request "${name}".`);
      return requests[name](argument, this.selection);
    });
  }

  async ready(): Promise<void> {
    while (this.loading) await this.loading;
    if (this.problem) throw new Error(this.problem);
  }

  observe(listener: (selection: Selection) => unknown): () => void {
    // What the listener prints belongs under the cell that added it.
    const cell = cellContext.getStore() ?? this.home;
    const own = (selection: Selection) =>
      cell.interruptibly(async () => listener(selection)).catch(cell.report);
    const stop = () => void this.listeners.delete(own);
    this.listeners.add(own);
    cell.replaced.addEventListener('abort', stop);
    return stop;
  }

  /** Shows data that changed by itself, as a running job's does. */
  update(data: unknown, final: boolean): void {
    this.setData(data);
    this.comm?.update({ data: this.text });
    if (final) this.save();
    else this.saveSoon();
  }

  private merged(change: object): Selection {
    const known = this.presenter.selection;
    const given = Object.entries(change).filter(([, value]) => value !== undefined);
    for (const [key, value] of given) {
      if (!Object.hasOwn(known, key)) {
        throw new Error(`This view has no "${key}". Its selection has ${Object.keys(known).join(', ')}.`);
      }
      const [wanted, got] = [known[key], value].map((one) =>
        Array.isArray(one) ? 'array' : one === null ? 'null' : typeof one,
      );
      if (wanted !== 'null' && wanted !== got)
        throw new TypeError(`"${key}" must be of type ${wanted}, not ${got}.`);
    }
    const selection = structuredClone({ ...this.selection, ...Object.fromEntries(given) });
    this.presenter.check?.(selection);
    // Changing it in place could not reach the view, so that is an error.
    Object.values(selection).forEach(Object.freeze);
    return Object.freeze(selection);
  }

  /** One load at a time. Selections that come meanwhile are skipped, except for the last. */
  private reload(): void {
    this.stale = true;
    this.loading ??= (async () => {
      while (this.stale) {
        this.stale = false;
        try {
          this.setData(await this.home.interruptibly(async () => this.presenter.load(this.selection)));
          this.problem = '';
        } catch (error) {
          this.problem = (error as Error).message;
        }
      }
      this.loading = undefined;
      this.comm?.update({ data: this.text, busy: false, problem: this.problem });
      this.saveSoon();
    })();
    cellContext.getStore()?.output.waitFor(this.loading);
  }

  private setData(data: unknown): void {
    this.text = JSON.stringify(data);
    this.data = JSON.parse(this.text);
  }

  private notify(selection: Selection): void {
    for (const listener of [...this.listeners]) listener(selection);
  }

  private bundle(): Bundle {
    return bundleOf(this.presenter, this.data, { ...this.state, modelId: this.comm!.id });
  }

  private saveSoon(): void {
    if (this.comm) this.saveTimer ??= setTimeout(() => this.save(), saveDelayMs).unref();
  }

  private save(): void {
    clearTimeout(this.saveTimer);
    this.saveTimer = undefined;
    if (this.loading || this.problem) return;
    this.places.update(this.bundle());
  }

  private close(): void {
    clearTimeout(this.saveTimer);
    this.comm?.close();
    this.watching?.abort();
    this.comm = this.saveTimer = this.watching = undefined;
    this.places.cells.clear();
  }
}
