import type { TableSelection } from '../../widgets/views/table.js';
import * as views from '../widgets/index.js';
import { tablePresenter } from '../widgets/table.js';
import { isRows, rowsSource } from '../widgets/table-source.js';
import type { DisplayHandle } from './place.js';
import type { Found, Shown } from './view-of.js';
import type { Widget } from './widget.js';

type Views = typeof views;

/** The signatures of all views, as the overloads of one function. */
type Declared = {
  [Name in keyof Views]: (one: NonNullable<Views[Name]['signature']>) => void;
}[keyof Views] extends (all: infer All) => void
  ? All
  : never;

/** The options are the selection to start from. */
export type ShowView = Declared & {
  (
    rows: readonly object[] | Promise<readonly object[]>,
    options?: Partial<TableSelection>,
  ): Shown<Widget<TableSelection>>;
  /** Anything else draws itself if it can, and is otherwise shown as text. */
  (value: unknown): Shown<DisplayHandle>;
};

/** The view of a value, if it has one. Plain rows become a table only when `display` was `asked` to show them. */
export function findView(value: unknown, options: object, asked: boolean): Found | false {
  if (typeof value !== 'object' || value === null) return false;
  for (const view of Object.values(views)) {
    const found = view(value, options as never);
    if (found) return found;
  }
  return asked && isRows(value) && [tablePresenter(async () => rowsSource(value)), options];
}
