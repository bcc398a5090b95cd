import { writeFile } from 'node:fs/promises';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { csvLine } from '../../src/input/csv-line.js';
import { defused } from '../../src/input/formula-guard.js';
import { markType, type Mark } from '../controls/mark.js';
import type { Notebook } from './notebook-file.js';

export interface Marked {
  notebook: string;
  ranThrough: boolean;
  /** Whether each exercise passed, by name. */
  marks: Map<string, boolean>;
}

export function marksOf({ cells }: Notebook): Marked['marks'] {
  const marks = cells.flatMap(({ outputs = [] }) =>
    outputs.flatMap(({ data }) => (data?.[markType] as Mark) ?? []),
  );
  return new Map(marks.map(({ name, passed }) => [String(name), passed === true]));
}

const passedCount = ({ marks }: Marked): number => [...marks.values()].filter(Boolean).length;

export function reportOf(marked: Marked): string {
  const { notebook, marks } = marked;
  const lines = Array.from(marks, ([name, passed]) => `  ${passed ? 'passed' : 'failed'}  ${name}`);
  return [`${notebook}: ${passedCount(marked)} of ${marks.size} exercises passed`, ...lines].join('\n');
}

/** A row for each notebook, and a column for each exercise that any of them has. */
export function writeMarks(path: string, all: Marked[]): Promise<void> {
  const names = [...new Set(all.flatMap(({ marks }) => [...marks.keys()]))];
  const rows = [
    ['notebook', 'ran through', 'passed', ...names],
    ...all.map((one) => [
      one.notebook,
      ...[one.ranThrough, passedCount(one), ...names.map((name) => one.marks.get(name) ?? false)].map(
        (cell) => String(Number(cell)),
      ),
    ]),
  ];
  const text = rows.map((cells) => `${csvLine(cells.map(defused))}\r\n`).join('');
  // Excel needs the byte-order mark for names that are not ASCII.
  return writeAtomically(path, (temporary) =>
    writeFile(temporary, `${/[^\0-\x7f]/.test(text) ? '\uFEFF' : ''}${text}`),
  );
}
