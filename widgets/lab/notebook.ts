import type { ISessionContext } from '@jupyterlab/apputils';
import type { IOutput } from '@jupyterlab/nbformat';

interface Signal {
  connect(listener: () => void): unknown;
}

export interface Cell {
  type: string;
  mimeType: string;
  mimeTypeChanged: Signal;
  contentChanged: Signal;
  sharedModel: { getSource(): string };
  outputs?: {
    length: number;
    get(index: number): Record<'data' | 'metadata', Record<string, unknown>> & { toJSON(): IOutput };
    set(index: number, output: IOutput): void;
    add(output: IOutput): void;
  };
}

/** As much of JupyterLab's notebook panel as the extension uses. Its package would add a hundred others. */
export interface NotebookPanel {
  sessionContext: ISessionContext;
  content: { codeMimetype: string };
  context: {
    model: { cells: Iterable<Cell> & { changed: Signal } };
    saveState: { connect(listener: (sender: unknown, state: string) => void): unknown };
  };
}
