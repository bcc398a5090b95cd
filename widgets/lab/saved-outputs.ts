import { viewMimeType, type SavedView, type WidgetState } from '../views/saved-view.js';
import { liveModels } from './live-models.js';
import type { NotebookPanel } from './notebook.js';

type Bundle = Record<string, unknown>;

/**
 * Keeps the outputs that a notebook stores in step with their views. JupyterLab itself updates neither a cell's
 * result, nor any output after a page reload.
 */
export function followViews({ sessionContext, context }: NotebookPanel): void {
  const rewrite = (bundleFor: (view: SavedView, stored: Bundle) => Bundle | undefined) => {
    for (const { outputs } of context.model.cells) {
      for (let at = 0; at < (outputs?.length ?? 0); at++) {
        const output = outputs!.get(at);
        const view = output.data[viewMimeType] as SavedView | undefined;
        const data = view && bundleFor(view, output.data);
        if (data && JSON.stringify(data) !== JSON.stringify(output.data))
          outputs!.set(at, { ...output.toJSON(), data } as never);
      }
    }
  };
  sessionContext.iopubMessage.connect((_, { header, content }) => {
    const { data } = content as { data?: Bundle };
    const updated =
      header.msg_type === 'update_display_data' && (data?.[viewMimeType] as SavedView | undefined);
    if (updated) rewrite(({ modelId }) => (modelId === updated.modelId ? data : undefined));
  });
  // The kernel sends a new output a moment after a click, and a save must not miss that click.
  context.saveState.connect((_, state) => {
    if (state !== 'started') return;
    rewrite((view, stored) => {
      const { data, selection, busy, problem } = (liveModels.get(view.modelId)?.attributes ??
        {}) as Partial<WidgetState>;
      return data && !busy && !problem
        ? { ...stored, [viewMimeType]: { ...view, data, selection } }
        : undefined;
    });
  });
}
