import type { AlignmentData } from './alignment-result.js';
import { fitnessOf, worstCost } from './decode-alignment.js';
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

export function summarise(data: AlignmentData): AlignmentSummary {
  const { coded, outcomes, legend, problem } = data;
  const cases = { optimal: 0, timeout: 0, limit: 0, hard: 0 };
  const sums = { fitting: 0, cost: 0, worst: 0, fitness: 0, visited: 0, queued: 0, pruned: 0 };
  outcomes.forEach(({ status, cost, visited, queued, pruned }, variant) => {
    const count = coded.counts[variant];
    cases[status] += count;
    sums.visited += visited;
    sums.queued += queued;
    sums.pruned += pruned;
    if (status !== 'optimal') return;
    const worst = worstCost(legend, coded.sequences[variant]);
    if (cost === 0) sums.fitting += count;
    sums.cost += count * cost;
    sums.worst += count * worst;
    sums.fitness += count * fitnessOf(cost, worst);
  });
  const { optimal, timeout, limit } = cases;
  return {
    cases: optimal + timeout + limit,
    variants: outcomes.length,
    optimal,
    timeout,
    limit,
    fittingCases: sums.fitting,
    totalCost: sums.cost,
    logFitness: optimal > 0 ? fitnessOf(sums.cost, sums.worst) : null,
    averageTraceFitness: optimal > 0 ? sums.fitness / optimal : null,
    statesVisited: sums.visited,
    statesQueued: sums.queued,
    pairs: outcomes.length * problem.nets.length,
    pruned: sums.pruned,
    upperBound: problem.upperBound,
    deviations: deviations(data),
  };
}

function deviations({ coded, outcomes, problem }: AlignmentData): ActivityDeviations[] {
  const rows = problem.activities.map((activity) => ({
    activity,
    logMoves: 0,
    modelMoves: 0,
    synchronousMoves: 0,
  }));
  const byName = new Map<string | null, ActivityDeviations>(rows.map((row) => [row.activity, row]));
  const byTransition = problem.nets.map((net) => net.transitions.map(({ label }) => byName.get(label)));
  outcomes.forEach(({ moves, model }, variant) => {
    const trace = coded.sequences[variant];
    const count = coded.counts[variant];
    for (let i = 0, position = 0; i < moves.length; i++) {
      if (moves[i] === LOG_MOVE) rows[trace[position++]].logMoves += count;
      else if (moves[i] % 2 === 0) rows[trace[position++]].synchronousMoves += count;
      else if (byTransition[model][moves[i] >> 1]) byTransition[model][moves[i] >> 1]!.modelMoves += count;
    }
  });
  return rows.sort((a, b) => b.logMoves + b.modelMoves - a.logMoves - a.modelMoves);
}
