/** The whole contract between a view and its host. */

export interface ViewState<Data, Selection> {
  /** Plain JSON, made by the kernel. It may come from an untrusted notebook, and is only ever text. */
  data: Data;
  selection: Selection;
  /** Whether a kernel stands behind the view. */
  live: boolean;
  /** True when drawing a picture, which has no controls and shows the whole of a graph. */
  still: boolean;
  /** In pixels. */
  width: number;
  /** The height of the pane, which the view with its controls should not exceed. */
  height: number;
  /** What the rest of the view leaves for a graph, once the host has measured that. */
  canvasHeight?: number;
  /** True on a full screen, where a graph is shown whole however small that makes it. */
  whole?: boolean;
}

export interface ViewEvents<Selection> {
  /** Changes part of the selection. The host then draws the view again. */
  select(change: Partial<Selection>): void;
  /** Asks the kernel to do something. The host reports a failure, and then `done` is not called. */
  request(name: string, argument?: unknown, done?: (result: never) => void): void;
}

/** Draws `state` into `element`, over whatever it drew there before. */
export type View<Data, Selection> = (
  element: HTMLElement,
  state: ViewState<Data, Selection>,
  events: ViewEvents<Selection>,
) => void;

/** How much room a part has, and whether it is interactive. */
export type Frame = Omit<ViewState<unknown, unknown>, 'data' | 'selection'>;

/** A view's drawing is the default export of the file in this folder that is named for its kind. */
export function drawingOf(
  kind: string,
  load: () => { default?: View<unknown, object> },
): View<unknown, object> {
  let cause: unknown;
  try {
    const drawing = /^[a-z-]+$/.test(kind) && load().default;
    if (drawing) return drawing;
  } catch (error) {
    cause = error;
  }
  throw new Error(`"${kind}" comes from a newer flintlab.`, { cause });
}

/** A notebook's pane on a laptop: what pictures are drawn for, and the kernel chooses a first level of detail for. */
export const usualPane = { width: 900, height: 760 };
