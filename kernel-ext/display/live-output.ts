import { randomUUID } from 'node:crypto';
import type { CellContext } from '../cell-context.js';
import { Model } from './model.js';
import type { AnyPresenter } from './presenter.js';

/** Work that is over sooner than this shows nothing. */
const leastShownMs = 500;
const refreshMs = 250;

/** A view of work in progress under a cell. It appears only if the work takes a while. */
export class LiveOutput {
  private model?: Model;
  private timer?: NodeJS.Timeout;
  private readonly startedAt = performance.now();
  private over = false;

  /** The presenter's `load` must be synchronous. */
  constructor(
    private readonly cell: CellContext,
    private readonly presenter: AnyPresenter,
    private readonly isRunning: () => boolean,
  ) {
    cell.beforeEnd.add(() => this.model && this.refresh(true));
    cell.replaced.addEventListener('abort', () => this.stop());
  }

  changed(): void {
    if (!this.over) this.timer ??= setTimeout(() => this.refresh(false), refreshMs).unref();
  }

  /** Makes way for a fuller view of the same work, or for a line about it. */
  erase(line = ''): void {
    this.stop();
    this.model?.erase(line);
  }

  private stop(): void {
    this.over = true;
    clearTimeout(this.timer);
  }

  private refresh(final: boolean): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.over) return;
    const running = this.isRunning();
    if (this.model?.places.includes(this.cell))
      this.model.update(this.presenter.load(this.model.selection), final);
    else if (running && performance.now() - this.startedAt >= leastShownMs) {
      this.model = new Model(this.presenter, this.cell);
      this.model.update(this.presenter.load(this.model.selection), false);
      // Ahead of any output that waits for this very work.
      const display_id = randomUUID();
      const data = this.model.showIn(this.cell, display_id);
      this.cell.output.publish('display_data', { data, metadata: {}, transient: { display_id } });
    }
    // The clock moves even when no task ends.
    if (running) this.changed();
  }
}
