import { inspect } from 'node:util';
import { markDriverOnly } from '../../src/engine/closures/packed.js';
import { cellContext, type CellContext } from '../cell-context.js';
import { Places } from '../display/places.js';
import { widgetClasses, WidgetComm } from '../display/widget-comm.js';
import type { Json } from '../protocol/wire.js';

const controls = { name: '@jupyter-widgets/controls', version: '2.0.0' };
const base = { name: '@jupyter-widgets/base', version: '2.0.0' };

/** How one kind of control maps to one of Jupyter's standard widgets. */
export interface ControlKind<Value> {
  /** Such as `Checkbox`, for `CheckboxModel` and `CheckboxView`. */
  widget: string;
  /** Such as `Description`, for `DescriptionStyleModel`. */
  style: string;
  /** The attributes that never change. */
  settings: Json;
  /** The attributes that show `value`. It throws if the control cannot have that value. */
  attributes(value: Value): Json;
  /** The value in attributes that the browser changed, or in an event of its own; undefined for none. */
  read(message: Json, present: Value): Value | undefined;
}

export function currentCell(what: string): CellContext {
  const cell = cellContext.getStore();
  if (!cell) throw new Error(`${what} works only in a notebook that runs on flintlab's kernel.`);
  return cell;
}

/** An input under a cell. Show it with `display` or `interact`, or as a cell's last value. */
export class Control<Value> {
  /** @internal */
  readonly places = new Places(() => this.close());
  private comms: WidgetComm[] = [];
  private readonly listeners = new Set<(value: Value) => void>();

  /** @internal */
  constructor(
    private readonly kind: ControlKind<Value>,
    private present: Value,
    private label?: string,
  ) {
    kind.attributes(present);
  }

  /** What the control shows now. Assign to it to move the control. */
  get value(): Value {
    return this.present;
  }

  set value(value: Value) {
    const attributes = this.kind.attributes(value);
    this.comms[0]?.update(attributes);
    this.change(value);
  }

  /** Calls `listener` after each change, by hand or by code. Returns the way to stop. */
  observe(listener: (value: Value) => unknown): () => void {
    // What the listener prints belongs under the cell that added it.
    const cell = currentCell('observe');
    return this.listen(
      (value) => void cell.interruptibly(async () => listener(value)).catch(cell.report),
      cell.replaced,
    );
  }

  /** @internal */
  listen(listener: (value: Value) => void, until: AbortSignal): () => void {
    const stop = () => void this.listeners.delete(listener);
    this.listeners.add(listener);
    until.addEventListener('abort', stop);
    return stop;
  }

  /** @internal */
  labelByDefault(label: string): void {
    this.label ??= label;
    this.comms[0]?.update({ description: this.label });
  }

  /** @internal */
  showIn(cell: CellContext, displayId: string): Json {
    if (this.comms.length === 0) this.open(cell);
    this.places.enter(displayId, cell);
    const view = { version_major: 2, version_minor: 0, model_id: this.comms[0].id };
    return { 'application/vnd.jupyter.widget-view+json': view, 'text/plain': inspect(this) };
  }

  /** @internal */
  [inspect.custom](): string {
    return `${this.kind.widget}(${this.label ? `${this.label}: ` : ''}${inspect(this.present)})`;
  }

  private open({ comms }: CellContext): void {
    const { kind } = this;
    // Jupyter gives a control and its label 300 pixels in all, and a button 148.
    const width = `calc(${kind.widget === 'Button' ? 60 : 300}px + ${this.label?.length ?? 0}ch)`;
    const layout = new WidgetComm(comms, {
      state: () => ({ ...widgetClasses(base, 'LayoutModel', 'LayoutView'), width, max_width: '100%' }),
    });
    const style = new WidgetComm(comms, {
      state: () => ({
        ...widgetClasses(controls, `${kind.style}StyleModel`, 'StyleView'),
        _view_module: base.name,
        // Jupyter would cut a label off after 80 pixels.
        ...(kind.style === 'Button' ? {} : { description_width: 'initial' }),
      }),
    });
    const receive = (message: Json) => this.receive(message);
    const state = () => ({
      ...widgetClasses(controls, `${kind.widget}Model`, `${kind.widget}View`),
      layout: `IPY_MODEL_${layout.id}`,
      style: `IPY_MODEL_${style.id}`,
      description: this.label ?? '',
      _dom_classes: ['flintlab-control'],
      ...kind.settings,
      ...kind.attributes(this.present),
    });
    this.comms = [new WidgetComm(comms, { state, changed: receive, custom: receive }), layout, style];
  }

  private receive(message: Json): void {
    const value = this.kind.read(message, this.present);
    if (value === undefined) return;
    try {
      this.kind.attributes(value);
    } catch {
      // The browser is put right.
      return this.comms[0].update(this.kind.attributes(this.present));
    }
    this.change(value);
  }

  private change(value: Value): void {
    if (Object.is(value, this.present)) return;
    this.present = value;
    for (const listener of [...this.listeners]) listener(value);
  }

  private close(): void {
    for (const comm of this.comms.splice(0)) comm.close();
  }
}

markDriverOnly(Control, "Read the control's value into a variable, and use that in the function.");
