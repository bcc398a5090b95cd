import { readFileSync, statSync } from 'node:fs';

/** nbformat stores text whole, or as a list of lines. */
export type Text = string | string[];

export interface CellOutput {
  output_type: string;
  data?: Record<string, unknown>;
  name?: string;
  text?: Text;
  traceback?: string[];
}

export interface Cell {
  cell_type: string;
  id?: string;
  source: Text;
  metadata?: { tags?: string[]; jupyter?: { source_hidden?: boolean } };
  execution_count?: number | null;
  outputs?: CellOutput[];
  attachments?: Record<string, Record<string, Text>>;
}

export interface Notebook {
  cells: Cell[];
  metadata?: Record<string, unknown>;
  nbformat_minor?: number;
}

export const joined = (text: unknown): string => (Array.isArray(text) ? text.join('') : String(text ?? ''));

export function requireNotebook(path: string): void {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new Error(`There is no notebook ${path}.`);
}

export function readNotebook(path: string): Notebook {
  requireNotebook(path);
  try {
    const notebook = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
    if (!Array.isArray(notebook.cells)) throw new Error('It has no cells.');
    return notebook;
  } catch (cause) {
    throw new Error(`${path} is not a notebook: ${(cause as Error).message}`, { cause });
  }
}
