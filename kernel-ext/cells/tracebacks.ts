import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { CompileError } from './checker.js';
import type { Position } from './edits.js';
import type { Translation } from './translate.js';

export interface CellSource extends Translation {
  /** Such as `In[3]`. */
  name: string;
  source: string;
}

/** The content of a Jupyter error. */
export interface Failure {
  ename: string;
  evalue: string;
  traceback: string[];
}

const paint = (code: number) => (text: string) => `\x1b[${code}m${text}\x1b[0m`;
const [red, green] = [paint(31), paint(32)];

const framePattern = /^\s+at (?:async )?(?:(.*?) \()?(.+):(\d+):(\d+)\)?$/;
const maxFrames = 8;

/** Describes errors in terms of the cells as they were typed. */
export class Tracebacks {
  private readonly cells = new Map<string, CellSource>();
  private lastAwait?: { error: unknown; cell: CellSource; position?: Position };

  add(filename: string, cell: CellSource): void {
    this.cells.set(filename, cell);
  }

  /** An error from a worker or a timer has no frame of the cell that waited for it. */
  noteAwait(error: unknown, cell: CellSource, position?: Position): void {
    this.lastAwait = { error, cell, position };
  }

  /** `cell` is the one that was being compiled or run. */
  describe(error: unknown, cell?: { name: string; source: string }): Failure {
    if (error instanceof CompileError && cell) {
      const traceback = error.problems.flatMap((problem, index, all) => {
        // The compiler explains a mismatch in several messages at one place.
        const sameAs = (other?: Position) => other?.line === problem.line && other.column === problem.column;
        const message = sameAs(all[index - 1])
          ? `  ${problem.message}`
          : `${red(error.name)}: ${problem.message}`;
        if (sameAs(all[index + 1])) return [message];
        return [
          message,
          problem.file ? `File ${problem.file}, line ${problem.line + 1}` : excerpt(cell, problem),
        ];
      });
      return { ename: error.name, evalue: error.message, traceback };
    }
    const { name, message } = nameAndMessage(error);
    const frames = this.frames(error);
    const { lastAwait } = this;
    if (lastAwait?.position && lastAwait.error === error) {
      const heading = place(lastAwait.cell, lastAwait.position);
      const shown = frames.some((frame) => frame.startsWith(heading));
      if (!shown) frames.push(excerpt(lastAwait.cell, lastAwait.position));
    }
    const traceback = [`${red(name)}: ${message}`, ...frames];
    const cause = (error as Error | undefined)?.cause;
    if (cause !== undefined && !message.includes(nameAndMessage(cause).message)) {
      traceback.push(`Caused by: ${nameAndMessage(cause).message}`, ...this.frames(cause));
    }
    return { ename: name, evalue: message, traceback };
  }

  private frames(error: unknown): string[] {
    const stack = (error as Error | undefined)?.stack;
    const frames = (typeof stack === 'string' ? stack : '').split('\n').flatMap((line) => {
      const [, caller, file, row, column] = framePattern.exec(line) ?? [];
      if (!file) return [];
      const cell = this.cells.get(file.startsWith('file:') ? fileURLToPath(file) : file);
      // The insides of Node and of flintlab say nothing about what the cell did wrong.
      if (!cell) return /^node:|\/dist\/(src|kernel-ext|widgets)\//.test(file) ? [] : [line];
      const position = cell.origin({ line: Number(row) - 1, column: Number(column) - 1 });
      const name = caller?.split('.').at(-1);
      return position ? [excerpt(cell, position, /^eval$|</.test(name ?? '') ? undefined : name)] : [];
    });
    return [...new Set(frames)].slice(0, maxFrames);
  }
}

function nameAndMessage(error: unknown): { name: string; message: string } {
  const { name, message } = (error ?? {}) as Partial<Error>;
  if (typeof message !== 'string') {
    return { name: 'Error', message: typeof error === 'string' ? error : inspect(error) };
  }
  // V8 quotes the translated code, where the cell's `x` is `exports.x`.
  const quoted = error instanceof TypeError ? message.replace(/\bexports\.(?=[\w$])/g, '') : message;
  return { name: String(name ?? 'Error'), message: quoted };
}

function place(cell: { name: string }, { line }: Position): string {
  return green(`Cell ${cell.name}, line ${line + 1}`);
}

function excerpt(cell: { name: string; source: string }, position: Position, caller?: string): string {
  const text = cell.source.split(/\r?\n/)[position.line] ?? '';
  const gutter = `----> ${position.line + 1} `;
  const indent = ' '.repeat(gutter.length) + text.slice(0, position.column).replace(/[^\t]/g, ' ');
  return `${place(cell, position)}${caller ? `, in ${caller}` : ''}\n${green(gutter)}${text}\n${indent}${red('^')}`;
}
