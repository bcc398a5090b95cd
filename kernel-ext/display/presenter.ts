/** The kernel's half of one kind of view: it turns a result and a selection into what the view draws. */
export interface Presenter<Data = unknown, Selection extends object = object> {
  /** The name of its drawing's file in widgets/views. Saved notebooks hold it, so it never changes. */
  kind: string;
  /** The selection to start from, with every key. */
  selection: Selection;
  /** What it takes work to choose of that selection, such as a level of detail. The user's options come first. */
  start?(given: Selection): Promise<Partial<Selection>>;
  load(selection: Selection): Data | Promise<Data>;
  /** The keys of the selection that `load` reads. A change to any of them loads again. */
  dependsOn?: (keyof Selection)[];
  /** For data that changes by itself: calls `reload` now and then, until the signal says that no output shows it. */
  watch?(reload: () => void, signal: AbortSignal): void;
  /** Throws if the selection makes no sense. */
  check?(selection: Selection): void;
  /** The output as plain text. */
  describe(data: Data): string;
  /** The fallback, where that is not a picture. */
  html?(data: Data): string | undefined;
  /** What the view may ask for. */
  requests?: Record<string, (argument: unknown, selection: Selection) => unknown>;
  /** Further properties of the widget, which follow from its selection. */
  properties?: Record<string, (selection: Selection, data: Data) => unknown>;
}

export type AnyPresenter = Presenter<unknown, Record<string, unknown>>;

/** Checks a presenter against its view's types, and then forgets them. */
export function presenter<Data, Selection extends object>(
  definition: Presenter<Data, Selection>,
): AnyPresenter {
  return definition as unknown as AnyPresenter;
}

export function requireOneOf<T>(name: string, value: T, allowed: readonly T[]): void {
  if (allowed.includes(value)) return;
  const shown = allowed.slice(0, 12).map((option) => JSON.stringify(option));
  throw new Error(
    `${name} cannot be ${JSON.stringify(value)}. Choose from ${shown.join(', ')}${allowed.length > 12 ? ', …' : '.'}`,
  );
}

export function requireWithin(name: string, value: number | null, least: number, most = Infinity): void {
  if (value === null || (Number.isInteger(value) && value >= least && value <= most)) return;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new RangeError(`${name} must be a whole number ${range}, not ${JSON.stringify(value)}.`);
}
