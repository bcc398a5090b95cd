import { listAt, type Lists, packLists } from './slices.js';
import type { Outcome } from './trace-aligner.js';

const STATUSES = ['optimal', 'timeout', 'limit', 'hard'] as const;
const WIDTH = 7;

/** Outcomes in flat memory. */
export interface OutcomeTable {
  figures: Float64Array;
  moves: Lists;
}

export function packOutcomes(outcomes: readonly Outcome[]): OutcomeTable {
  const figures = new Float64Array(WIDTH * outcomes.length);
  outcomes.forEach(({ status, cost, model, bound, visited, queued, pruned }, index) =>
    figures.set([STATUSES.indexOf(status), cost, model, bound, visited, queued, pruned], WIDTH * index),
  );
  return { figures, moves: packLists(outcomes.map(({ moves }) => moves)) };
}

export function outcomeAt({ figures, moves }: OutcomeTable, index: number): Outcome {
  const at = WIDTH * index;
  return {
    status: STATUSES[figures[at]],
    cost: figures[at + 1],
    moves: listAt(moves, index),
    model: figures[at + 2],
    bound: figures[at + 3],
    visited: figures[at + 4],
    queued: figures[at + 5],
    pruned: figures[at + 6],
  };
}
