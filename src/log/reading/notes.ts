import type { DateEvidence } from '../../input/date-reader.js';
import { quoted } from '../../input/input-error.js';

const NOTICES = {
  unnamedEvents: (count: number, name: string) => `Events with no name: ${count}. They are kept as ${name}.`,
  unnamedCases: (count: number) =>
    `Traces with no name: ${count}. Each is named after its position, as in "case 1".`,
  strayEvents: (count: number) =>
    `Events outside any trace: ${count}. They belong to no case and are left out.`,
  unreadableDates: (count: number, example: string) =>
    `Unreadable dates, kept as text: ${count}, such as ${example}.`,
  untimedEvents: (count: number, example: string) =>
    `Events with no timestamp: ${count}, as in case ${example}. Each stays behind the row before it in its case.`,
  skippedRows: (count: number) => `Rows with no case id or no activity, left out: ${count}.`,
  repeatedHeaders: (count: number) => `Rows that repeat the column names, left out: ${count}.`,
  paddedNames: (_: number, example: string) =>
    `Some case ids or activities have spaces at their ends, such as ${example}. They are kept as typed; { trim: true } takes them off.`,
};

/** 'lateDeclarations' is for the XES reader alone, which then reads the whole header. */
export type NoteKind = keyof typeof NOTICES | 'lateDeclarations';

/** What a scan saw besides its records. Plain data, so that partitions' notes can be added up. */
export interface Notes {
  cases: number;
  events: number;
  dates: DateEvidence;
  oddities: Partial<Record<NoteKind, { count: number; example: string }>>;
}

export function emptyNotes(): Notes {
  return { cases: 0, events: 0, dates: {}, oddities: {} };
}

export function note(notes: Notes, kind: NoteKind, example = '', count = 1): void {
  (notes.oddities[kind] ??= { count: 0, example }).count += count;
}

export function mergeNotes(all: Notes[]): Notes {
  const sum = emptyNotes();
  for (const notes of all) {
    sum.cases += notes.cases;
    sum.events += notes.events;
    sum.dates = { ...notes.dates, ...sum.dates };
    for (const [kind, { count, example }] of Object.entries(notes.oddities))
      note(sum, kind as NoteKind, example, count);
  }
  return sum;
}

export function noticesOf({ oddities }: Notes): string[] {
  return Object.entries(oddities).map(([kind, { count, example }]) =>
    NOTICES[kind as keyof typeof NOTICES](count, quoted(example)),
  );
}

export function unreadableDate(text: string, where: string): string {
  return (
    `has the unreadable date ${quoted(text)} in ${quoted(where)}. Give its pattern, as in ` +
    "{ timestampFormat: 'dd/MM/yyyy HH:mm' } (or 'seconds' for numbers), or pass { unreadableDates: 'keep' } to keep it as text."
  );
}
