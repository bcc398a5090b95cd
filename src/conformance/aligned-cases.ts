import type { CaseChunk } from '../log/coded-variants.js';
import type { CaseAlignment } from './alignment.js';
import { decodeAlignment, type Legend } from './decode-alignment.js';
import { outcomeAt, type OutcomeTable } from './outcome-table.js';
import { listAt, type Lists } from './slices.js';
import type { Outcome } from './trace-aligner.js';

export interface AlignedVariants {
  sequences: Int32Array[];
  counts: ArrayLike<number>;
  outcomes: Outcome[];
}

/** Consecutive cases, whose `variants` are positions in `traces` and `outcomes`. */
export interface AlignedCases extends CaseChunk {
  traces: Lists;
  outcomes: OutcomeTable;
}

export function caseAlignment(legend: Legend, cases: AlignedCases, index: number): CaseAlignment {
  const variant = cases.variants[index];
  return {
    caseId: cases.caseIds[index],
    ...decodeAlignment(legend, listAt(cases.traces, variant), outcomeAt(cases.outcomes, variant)),
  };
}

export function* caseAlignments(legend: Legend, cases: AlignedCases): Generator<CaseAlignment> {
  for (const index of cases.caseIds.keys()) yield caseAlignment(legend, cases, index);
}

/** Numbers some cases' variants from 0. `used` has their old numbers. */
export function distinctVariants(numbers: Int32Array): { variants: Int32Array; used: number[] } {
  const places = new Map<number, number>();
  const variants = numbers.map((number) => places.get(number) ?? places.set(number, places.size).size - 1);
  return { variants, used: [...places.keys()] };
}
