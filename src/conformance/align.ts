import { codedVariants } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import type { AlignOptions } from './alignment.js';
import { AlignmentResult } from './alignment-result.js';
import { legendOf } from './decode-alignment.js';
import { outcomeAt, type OutcomeTable, packOutcomes } from './outcome-table.js';
import { checkProblem, type Problem } from './problem.js';
import { dealVariants, type Lists, packLists, runTasks, sliceCount, unpackLists } from './slices.js';
import { type Inspection, type Outcome, TraceAligner, unfinished } from './trace-aligner.js';

/** A search that needs more states than this is put off, so that it holds up no easy variant. */
const FIRST_TRY_STATES = 20_000;
const HARD_TASKS_PER_WORKER = 16;

/** A slice of the variants against the nets from `first` up to `end`. */
export interface AlignTask {
  traces: Lists;
  first: number;
  end: number;
  patience: number;
  /** By trace: what is left of its time. */
  timeoutsMs: number[];
}

export interface AlignReport {
  inspection: Inspection;
  outcomes: OutcomeTable;
  /** By trace, for those that were put off. */
  timeLeftMs: Map<number, number>;
}

/** Finds an optimal alignment for each case with a net, or with the best of a list of partial models. */
export async function align(
  log: EventLog,
  model: PetriNet | readonly PetriNet[],
  options: AlignOptions = {},
): Promise<AlignmentResult> {
  const problemFor = checkProblem('align', model, options);
  const coded = await codedVariants(log);
  const { sequences } = coded;
  const problem = problemFor(coded.activities);
  const sc = log.spark.sparkContext;
  const shared = sc.broadcast(problem);

  const netCount = problem.nets.length;
  const modelSlices = Math.min(options.modelSlices ?? 1, netCount);
  const firstNet = (slice: number) => Math.floor((slice * netCount) / modelSlices);
  const columns = Array.from({ length: modelSlices }, (_, slice) => ({
    first: firstNet(slice),
    end: firstNet(slice + 1),
    outcomes: new Array<Outcome>(sequences.length),
    timeLeftMs: new Map<number, number>(),
  }));
  let cheapestRun = Infinity;

  const pass = async (
    name: string,
    patience: number,
    slicesOf: (column: (typeof columns)[0]) => number[][],
  ) => {
    const cells = columns.flatMap((column) => slicesOf(column).map((variants) => ({ column, variants })));
    if (cells.length === 0) return;
    const tasks = cells.map(({ column: { first, end, timeLeftMs }, variants }) => ({
      traces: packLists(variants.map((variant) => sequences[variant])),
      timeoutsMs: variants.map((variant) => timeLeftMs.get(variant) ?? problem.traceTimeoutMs),
      ...{ first, end, patience },
    }));
    const reports = await runTasks(sc, name, tasks, (task) => alignSlice(shared.value, task));
    reports.forEach(({ inspection, outcomes, timeLeftMs }, task) => {
      if ('error' in inspection) throw new Error(inspection.error);
      if ('cheapestRun' in inspection) cheapestRun = Math.min(cheapestRun, inspection.cheapestRun);
      const { column, variants } = cells[task];
      variants.forEach((variant, index) => (column.outcomes[variant] = outcomeAt(outcomes, index)));
      for (const [index, ms] of timeLeftMs) column.timeLeftMs.set(variants[index], ms);
    });
  };
  const slices = dealVariants(
    sequences.keys(),
    sequences,
    options.logSlices ?? sliceCount(sc, sequences, netCount),
  );
  await pass('align', FIRST_TRY_STATES, () => slices);
  await pass('align hard variants', Infinity, ({ timeLeftMs }) =>
    timeLeftMs.size > 0
      ? dealVariants(timeLeftMs.keys(), sequences, HARD_TASKS_PER_WORKER * sc.defaultParallelism)
      : [],
  );

  const [{ outcomes }, ...others] = columns;
  for (const other of others)
    other.outcomes.forEach((outcome, at) => (outcomes[at] = better(outcomes[at], outcome)));
  const nets = problem.decomposed ? [...(model as PetriNet[])] : [model as PetriNet];
  return new AlignmentResult(log, nets, { coded, problem, outcomes, legend: legendOf(problem, cheapestRun) });
}

/** The next task of the same call probably comes to this worker, and can use the graph that this one built. */
let latest: WeakRef<TraceAligner> | undefined;

export function alignSlice(
  problem: Problem,
  { traces, first, end, patience, timeoutsMs }: AlignTask,
): AlignReport {
  let aligner = latest?.deref();
  if (aligner?.problem !== problem || aligner.first !== first)
    latest = new WeakRef((aligner = new TraceAligner(problem, first, end)));
  const inspection = aligner.inspect();
  const timeLeftMs = new Map<number, number>();
  const outcomes = unpackLists(traces).map((trace, index) => {
    if (!('cheapestRun' in inspection))
      return unfinished('status' in inspection ? inspection.status : 'limit');
    const start = Date.now();
    if (start >= problem.deadline) return unfinished('timeout');
    const outcome = aligner.align(trace, timeoutsMs[index], patience);
    if (outcome.status === 'hard') timeLeftMs.set(index, timeoutsMs[index] - (Date.now() - start));
    return outcome;
  });
  return { inspection, outcomes: packOutcomes(outcomes), timeLeftMs };
}

/** Picks as one slice of all the nets would have. An unfinished search may hide the optimum, so it prevails. */
function better(a: Outcome, b: Outcome): Outcome {
  const takesB =
    a.status === 'optimal' && (b.status !== 'optimal' || (b.cost - a.cost || b.bound - a.bound) < 0);
  const work = { visited: a.visited + b.visited, queued: a.queued + b.queued, pruned: a.pruned + b.pruned };
  return { ...(takesB ? b : a), ...work };
}
