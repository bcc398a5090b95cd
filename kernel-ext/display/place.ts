import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { cellContext, type CellContext } from '../cell-context.js';
import { Control } from '../controls/control.js';
import { findView } from './find-view.js';
import { ownBundle, textBundle, type Bundle } from './mime-bundle.js';
import { Model } from './model.js';
import type { Found } from './view-of.js';
import { Widget } from './widget.js';

/** What `display` gives. */
export interface DisplayHandle<Value = unknown> {
  /** Shows `value` in place of what this output shows now, also from a later cell. */
  update(value: Value, options?: object): Promise<void>;
}

/** A bundle, or something live that makes its own. */
type Drawing = { bundle: Bundle } | Widget<object> | Control<unknown>;

/** Tells how to draw a value. */
export type Draw<Value = unknown> = (
  value: Value,
  options: object,
  cell: CellContext,
) => Drawing | Promise<Drawing>;

export async function drawView([presenter, selection]: Found, cell: CellContext): Promise<Drawing> {
  return new Widget(await new Model(presenter, cell, selection).load());
}

/** Plain rows become a table only when they are passed to `display`, which `asked` tells. */
export function drawAny(asked: boolean): Draw {
  return function draw(value, options, cell): Drawing | Promise<Drawing> {
    if (value instanceof Promise) return value.then((awaited) => draw(awaited, options, cell));
    if (value instanceof Widget || value instanceof Control) return value;
    const own = ownBundle(value);
    if (own) return own instanceof Promise ? own.then((bundle) => ({ bundle })) : { bundle: own };
    const found = findView(value, options, asked);
    return found ? drawView(found, cell) : { bundle: textBundle(value) };
  };
}

/** One output under a cell, whose content can be replaced. */
export class Place<Value = unknown> implements DisplayHandle<Value> {
  private readonly id = randomUUID();
  private live?: Model | Control<unknown>;
  /** What it shows now. */
  bundle: Bundle = {};
  private asked = 0;
  private shown = 0;

  constructor(
    private readonly cell: CellContext,
    private readonly draw: Draw<Value>,
  ) {}

  async update(value: Value, options: object = {}): Promise<void> {
    await this.show('update_display_data', value, options);
  }

  /** Sends at once what needs no waiting, so that it appears ahead of any long synchronous work. */
  show(type: string, value: Value, options: object, extra: object = {}): Promise<DisplayHandle<Value>> {
    // Some clients heed only what the running cell sends.
    const { output } = cellContext.getStore() ?? this.cell;
    const turn = ++this.asked;
    let widget: Widget<object> | undefined;
    const prepare = (drawing: Drawing) => {
      // Something that was slow to draw must not replace what was asked for later.
      const isOvertaken = turn < this.shown;
      if (drawing instanceof Widget) widget = Object.assign(drawing, { place: this });
      if (!isOvertaken) [this.shown, this.bundle] = [turn, this.bundleOf(drawing)];
      return () => {
        const content = { data: this.bundle, metadata: {}, transient: { display_id: this.id } };
        output.publish(type, { ...content, ...extra });
      };
    };
    const drawing = this.draw(value, options, this.cell);
    if (drawing instanceof Promise) return output.sendLater(drawing.then(prepare)).then(() => widget ?? this);
    output.sendInTurn(prepare(drawing));
    return Promise.resolve(widget ?? this);
  }

  [inspect.custom](): string {
    return 'DisplayHandle';
  }

  private bundleOf(drawing: Drawing): Bundle {
    const before = this.live;
    this.live = drawing instanceof Widget ? drawing.model : drawing instanceof Control ? drawing : undefined;
    if (before !== this.live) before?.places.leave(this.id);
    return this.live ? this.live.showIn(this.cell, this.id) : (drawing as { bundle: Bundle }).bundle;
  }
}
