import { DOMWidgetModel, DOMWidgetView } from '@jupyter-widgets/base';
import type { Kernel } from '@jupyterlab/services';
import { MountedView, type Link } from '../views/mount.js';
import type { WidgetState } from '../views/saved-view.js';
import { liveModels, modelEvents } from './live-models.js';

interface Answer {
  id: string;
  result?: unknown;
  error?: string;
}

export class FlintlabModel extends DOMWidgetModel {
  // `initialize` runs within the base constructor, so a field with a value would be set too late.
  declare private asked: Map<string, (answer: Omit<Answer, 'id'>) => void>;

  override initialize(...options: Parameters<DOMWidgetModel['initialize']>): void {
    super.initialize(...options);
    this.asked = new Map();
    this.on('msg:custom', (answer: Answer) => this.asked.get(answer.id)?.(answer));
    if (!this.comm) return;
    const { kernel } = this.widget_manager as { kernel?: Kernel.IKernelConnection | null };
    const end = () => {
      kernel?.statusChanged.disconnect(onStatus);
      kernel?.disposed.disconnect(end);
      if (liveModels.get(this.model_id) === this) liveModels.delete(this.model_id);
      for (const settle of this.asked.values()) settle({ error: 'The kernel went away.' });
      this.trigger('flintlab:end');
    };
    const onStatus = (_: unknown, status: string) => /restarting|dead|terminating/.test(status) && end();
    kernel?.statusChanged.connect(onStatus);
    kernel?.disposed.connect(end);
    this.once('comm:close', end);
    liveModels.set(this.model_id, this);
    modelEvents.dispatchEvent(new CustomEvent('open', { detail: this }));
  }

  /** Keeps `view` and this model in step, until the kernel goes or `signal` aborts. */
  attach(view: MountedView, signal: AbortSignal): void {
    const link: Link = {
      select: (selection) => {
        this.set('selection', selection);
        this.save_changes();
      },
      request: (name, argument) => this.request(name, argument),
    };
    const update = () => {
      const { kind, data, selection, busy, problem } = this.attributes as WidgetState;
      view.show({ kind, data, selection, busy, problem }, liveModels.has(this.model_id) ? link : undefined);
    };
    const unlink = () => view.unlink();
    this.on('change', update).on('flintlab:end', unlink);
    signal.addEventListener('abort', () => this.off('change', update).off('flintlab:end', unlink));
    update();
  }

  private request(name: string, argument: unknown): Promise<unknown> {
    const id = `${Date.now()}-${Math.random()}`;
    return new Promise((resolve, reject) => {
      this.asked.set(id, ({ result, error }) => {
        this.asked.delete(id);
        if (error === undefined) resolve(result);
        else reject(new Error(error));
      });
      this.send({ id, name, argument: (argument ?? null) as null });
    });
  }
}

/** Shows a widget that is displayed by its model's id, as any Jupyter widget can be. */
export class FlintlabView extends DOMWidgetView {
  override render(): void {
    const life = new AbortController();
    this.once('remove', () => life.abort());
    (this.model as FlintlabModel).attach(new MountedView(this.el, life.signal), life.signal);
  }
}
