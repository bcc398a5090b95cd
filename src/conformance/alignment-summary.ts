import type { AlignedVariants } from './aligned-cases.js';
import { fitnessOf, type Legend, worstCost } from './decode-alignment.js';
import type { Problem } from './problem.js';
import { LOG_MOVE } from './search/searcher.js';

/** An activity's moves over all cases. */
export interface ActivityDeviations {
  activity: string;
  logMoves: number;
  modelMoves: number;
  synchronousMoves: number;
}

/** Costs, fitness and deviations are over the cases whose status is `optimal`. */
export interface AlignmentSummary {
  cases: number;
  variants: number;
  /** How many cases have each status. */
  optimal: number;
  timeout: number;
  limit: number;
  /** Cases whose cost is 0. */
  fittingCases: number;
  totalCost: number;
  /** 1 − total cost / total worst cost. Null, like the average, if no case was aligned. */
  logFitness: number | null;
  averageTraceFitness: number | null;
  /** Work that was done, once for each variant. */
  statesVisited: number;
  statesQueued: number;
  /** Pairs of a variant and a partial model, and how many of them needed no search. */
  pairs: number;
  pruned: number;
  /** True if the partial models come from a bounded unrolling: costs are then upper bounds. */
  upperBound: boolean;
  /** Most deviations first. */
  deviations: ActivityDeviations[];
}

/** What a summary is made of, for some of the variants. */
type Sums = ReturnType<typeof noSums> & { deviations: ActivityDeviations[] };

const noSums = () => ({
  ...{ optimal: 0, timeout: 0, limit: 0, hard: 0, variants: 0, fitting: 0 },
  ...{ cost: 0, worst: 0, fitness: 0, visited: 0, queued: 0, pruned: 0 },
});

export function sumsOf(
  { problem, legend }: { problem: Problem; legend: Legend },
  aligned: AlignedVariants,
): Sums {
  const sums = noSums();
  aligned.outcomes.forEach(({ status, cost, visited, queued, pruned }, variant) => {
    const count = aligned.counts[variant];
    sums[status] += count;
    sums.variants++;
    sums.visited += visited;
    sums.queued += queued;
    sums.pruned += pruned;
    if (status !== 'optimal') return;
    const worst = worstCost(legend, aligned.sequences[variant]);
    if (cost === 0) sums.fitting += count;
    sums.cost += count * cost;
    sums.worst += count * worst;
    sums.fitness += count * fitnessOf(cost, worst);
  });
  return { ...sums, deviations: deviations(problem, aligned) };
}

export function summaryOf(problem: Problem, parts: Sums[]): AlignmentSummary {
  const sums = noSums();
  const rows = noDeviations(problem);
  for (const part of parts) {
    for (const key of Object.keys(sums) as (keyof typeof sums)[]) sums[key] += part[key];
    for (const moves of ['logMoves', 'modelMoves', 'synchronousMoves'] as const)
      rows.forEach((row, at) => (row[moves] += part.deviations[at][moves]));
  }
  const { optimal, timeout, limit } = sums;
  return {
    cases: optimal + timeout + limit,
    variants: sums.variants,
    optimal,
    timeout,
    limit,
    fittingCases: sums.fitting,
    totalCost: sums.cost,
    logFitness: optimal > 0 ? fitnessOf(sums.cost, sums.worst) : null,
    averageTraceFitness: optimal > 0 ? sums.fitness / optimal : null,
    statesVisited: sums.visited,
    statesQueued: sums.queued,
    pairs: sums.variants * problem.nets.length,
    pruned: sums.pruned,
    upperBound: problem.upperBound,
    deviations: rows.sort((a, b) => b.logMoves + b.modelMoves - a.logMoves - a.modelMoves),
  };
}

function noDeviations({ activities }: Problem): ActivityDeviations[] {
  return activities.map((activity) => ({ activity, logMoves: 0, modelMoves: 0, synchronousMoves: 0 }));
}

function deviations(
  problem: Problem,
  { sequences, counts, outcomes }: AlignedVariants,
): ActivityDeviations[] {
  const rows = noDeviations(problem);
  const byName = new Map<string | null, ActivityDeviations>(rows.map((row) => [row.activity, row]));
  const byTransition = problem.nets.map((net) => net.transitions.map(({ label }) => byName.get(label)));
  outcomes.forEach(({ moves, model }, variant) => {
    const trace = sequences[variant];
    const count = counts[variant];
    for (let i = 0, position = 0; i < moves.length; i++) {
      if (moves[i] === LOG_MOVE) rows[trace[position++]].logMoves += count;
      else if (moves[i] % 2 === 0) rows[trace[position++]].synchronousMoves += count;
      else if (byTransition[model][moves[i] >> 1]) byTransition[model][moves[i] >> 1]!.modelMoves += count;
    }
  });
  return rows;
}
