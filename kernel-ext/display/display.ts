import type { ChartSelection } from '../../widgets/views/chart.js';
import type { CellContext } from '../cell-context.js';
import { chartPresenter } from '../widgets/chart.js';
import type { Chart } from '../widgets/chart-options.js';
import type { ShowView } from './find-view.js';
import { asJson, type Bundle } from './mime-bundle.js';
import { drawAny, drawView, Place, type DisplayHandle, type Draw } from './place.js';
import type { Shown } from './view-of.js';
import { Widget } from './widget.js';

/**
 * Shows things under the current cell, in the order of the calls, whether or not they are awaited.
 * Each gives a handle, whose `update` takes the same kind of value and replaces that output.
 */
export interface Display extends ShowView {
  /** Plots series as lines, bars or points. */
  chart(chart: Chart): Shown<Widget<ChartSelection>>;
  html(source: string): DisplayHandle<string>;
  markdown(source: string): DisplayHandle<string>;
  svg(source: string): DisplayHandle<string>;
  png(bytes: Uint8Array): DisplayHandle<Uint8Array>;
  /** Shows a Jupyter MIME bundle, such as `{ 'text/latex': '$x^2$' }`. */
  raw(bundle: Record<string, unknown>): DisplayHandle<Record<string, unknown>>;
  /** Clears the cell's output when the next arrives, as for an animation. */
  clear(): void;
}

export function createDisplay(currentCell: () => CellContext): Display {
  const showing =
    <Value>(draw: Draw<Value>) =>
    (value: Value, options: object = {}) => {
      const place = new Place(currentCell(), draw);
      const shown = (async () => place.show('display_data', value, options))();
      return Object.assign(shown, { update: place.update.bind(place) });
    };
  const showingSource =
    <Value>(bundleOf: (value: Value) => Bundle) =>
    (value: Value) => {
      const place = new Place<Value>(currentCell(), (next) => ({ bundle: asJson(bundleOf(next)) }));
      void place.show('display_data', value, {});
      return place;
    };
  const source = (type: string, name?: string) =>
    showingSource((text: string) => ({ [type]: String(text), 'text/plain': name ?? String(text) }));
  return Object.assign(showing(drawAny(true)), {
    chart: showing((chart: Chart, _, cell) => drawView([chartPresenter(chart), {}], cell)),
    html: source('text/html', '[HTML]'),
    markdown: source('text/markdown'),
    svg: source('image/svg+xml', '[SVG image]'),
    png: showingSource((bytes: Uint8Array) => ({
      'image/png': Buffer.from(bytes),
      'text/plain': '[PNG image]',
    })),
    raw: showingSource((bundle: Bundle) => bundle),
    clear: () => currentCell().clear(),
  }) as unknown as Display;
}

/** Shows a last value, unless it is shown already. With a count, it is the cell's result. */
export async function showResult(
  value: unknown,
  cell: CellContext,
  execution_count?: number,
): Promise<Bundle | undefined> {
  if (value === undefined || value instanceof Place) return;
  if (value instanceof Widget && value.model.places.includes(cell)) return;
  const type = execution_count === undefined ? 'display_data' : 'execute_result';
  const place = new Place(cell, drawAny(false));
  await place.show(type, value, {}, { execution_count });
  return place.bundle;
}
