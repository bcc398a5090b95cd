import type { DisplayHandle } from './place.js';
import type { AnyPresenter } from './presenter.js';

/** A view's presenter, and the selection to start from. */
export type Found = [presenter: AnyPresenter, selection: object];

/** A handle that can be used at once, or awaited for the widget. */
export type Shown<Handle> = Promise<Handle> & DisplayHandle;

/**
 * Declares a view: a function that presents the values that are its own, and gives false for any other.
 * The options are the first selection, and any `Extra` ones. These types become a signature of `display`.
 */
export interface ViewOf<Value, Handle extends { selection: object }, Extra = unknown> {
  (value: object, options: Partial<Handle['selection']> & Extra): Found | false;
  /** Only a type. */
  signature?: (
    value: Value | Promise<Value>,
    options?: Partial<Handle['selection']> & Extra,
  ) => Shown<Handle>;
}

/** An empty list is a list of nothing in particular. */
export function isListOf<T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] {
  return Array.isArray(value) && value.length > 0 && value.every(isItem);
}
