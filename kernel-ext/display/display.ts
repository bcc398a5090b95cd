import { inspect } from 'node:util';
import type { ChartSelection } from '../../widgets/views/selections.js';
import type { CellContext } from '../cell-context.js';
import { chartPresenter } from '../widgets/chart.js';
import type { Chart } from '../widgets/chart-options.js';
import { findPresenter, type Found } from '../widgets/index.js';
import type { ShowView } from '../widgets/signatures.js';
import { Model } from './model.js';
import { Widget } from './widget.js';

/** Shows things under the current cell, in the order of the calls, whether or not they are awaited. */
export interface Display extends ShowView {
  /** Plots series as lines, bars or points. */
  chart(chart: Chart): Promise<Widget<ChartSelection>>;
  html(source: string): void;
  markdown(source: string): void;
  svg(source: string): void;
  png(bytes: Uint8Array): void;
  /** Shows a Jupyter MIME bundle, such as `{ 'text/latex': '$x^2$' }`. */
  raw(bundle: Record<string, unknown>): void;
  /** Clears the cell's output when the next arrives, as for an animation. */
  clear(): void;
}

type Options = Record<string, unknown>;

export function createDisplay(currentCell: () => CellContext): Display {
  const raw = (data: Record<string, unknown>) => {
    // Fails here, and not when the message is sent, if the bundle is not JSON.
    currentCell().output.send('display_data', { data: JSON.parse(JSON.stringify(data)), metadata: {} });
  };
  const source = (type: string, name: string) => (text: string) =>
    raw({ [type]: String(text), 'text/plain': name });
  const display = (value: unknown, options: Options = {}) =>
    show(currentCell(), 'display_data', {}, value, (awaited) => findPresenter(awaited, options, true));
  return Object.assign(display, {
    chart: (chart: Chart) =>
      show(currentCell(), 'display_data', {}, chart, () => [chartPresenter(chart), {}]),
    html: source('text/html', '[HTML]'),
    markdown: (text: string) => source('text/markdown', text)(text),
    svg: source('image/svg+xml', '[SVG image]'),
    png: (bytes: Uint8Array) =>
      raw({ 'image/png': Buffer.from(bytes).toString('base64'), 'text/plain': '[PNG image]' }),
    raw,
    clear: () => currentCell().clear(),
  }) as Display;
}

/** Shows a cell's last value, unless that is a widget which the cell shows already. */
export async function showResult(value: unknown, cell: CellContext, execution_count: number): Promise<void> {
  if (value === undefined || (value instanceof Widget && value.model.isShownIn(cell))) return;
  await show(cell, 'execute_result', { execution_count }, value, (awaited) =>
    findPresenter(awaited, {}, false),
  );
}

async function show(
  cell: CellContext,
  type: string,
  extra: object,
  given: unknown,
  find: (value: unknown) => Found | undefined,
): Promise<Widget<object> | undefined> {
  let widget: Widget<object> | undefined;
  await cell.output.sendLater(async () => {
    // A plain value is printed as it is now, before the cell can change it.
    const value = given instanceof Promise ? await given : given;
    const found = value instanceof Widget ? undefined : find(value);
    if (found) widget = new Widget(await new Model(found[0], cell, found[1]).load());
    else if (value instanceof Widget) widget = value;
    const content = widget?.model.showIn(cell) ?? { data: { 'text/plain': asText(value) }, metadata: {} };
    return () => cell.output.publish(type, { ...content, ...extra });
  });
  return widget;
}

function asText(value: unknown): string {
  // Text of several lines is meant to be read as it stands.
  if (typeof value === 'string' && value.includes('\n') && value.length <= 100_000) return value;
  return inspect(value, { depth: 4, breakLength: 100 });
}
