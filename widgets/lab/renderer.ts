import type { IRenderMime } from '@jupyterlab/rendermime-interfaces';
import { Widget } from '@lumino/widgets';
import { MountedView } from '../views/mount.js';
import { viewMimeType, type SavedView } from '../views/saved-view.js';
import { liveModels, modelEvents } from './live-models.js';
import type { FlintlabModel } from './model.js';

/** Draws a saved view at once, and makes it live if and when its model turns up. */
export class ViewRenderer extends Widget implements IRenderMime.IRenderer {
  private readonly life = new AbortController();
  private readonly view: MountedView;
  private modelId?: string;
  private binding?: AbortController;

  constructor() {
    super();
    const root = this.node.appendChild(document.createElement('div'));
    // Enter, the arrows and letters belong to the view's controls. Shift+Enter still runs the cell.
    root.addEventListener('keydown', (event) => {
      if (!(
        event.key === 'Escape' ||
        event.ctrlKey ||
        event.metaKey ||
        (event.shiftKey && event.key === 'Enter')
      )) {
        event.stopPropagation();
      }
    });
    this.view = new MountedView(root, this.life.signal);
    const onOpen = (event: Event) => this.bind((event as CustomEvent<FlintlabModel>).detail);
    modelEvents.addEventListener('open', onOpen, { signal: this.life.signal });
  }

  async renderModel({ data: bundle }: IRenderMime.IMimeModel): Promise<void> {
    const { kind, modelId, data, selection } = bundle[viewMimeType] as unknown as SavedView;
    const model = liveModels.get(modelId);
    // A live model is always at least as new as the output.
    if (model && modelId === this.modelId && this.binding) return;
    this.modelId = modelId;
    this.binding?.abort();
    this.binding = undefined;
    if (model) this.bind(model);
    else this.view.show({ kind, data, selection, busy: false, problem: '' });
  }

  override dispose(): void {
    this.life.abort();
    this.binding?.abort();
    super.dispose();
  }

  private bind(model: FlintlabModel): void {
    if (model.model_id !== this.modelId) return;
    this.binding?.abort();
    this.binding = new AbortController();
    model.attach(this.view, this.binding.signal);
  }
}
