import { throwIfCancelled } from '../engine/cancellation.js';
import { runTasks } from '../engine/run-tasks.js';
import { codedVariants, roomOnDriver, variantCensus } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { alignSlice, type AlignTask } from './align-slice.js';
import type { AlignOptions } from './alignment.js';
import { AlignmentResult } from './alignment-result.js';
import { legendOf } from './decode-alignment.js';
import { FIRST_PASS, Grid, passes } from './grid.js';
import { checkProblem } from './problem.js';
import { eventCount, sliceCount } from './slices.js';
import { alignmentBytes, spreadAlignments } from './spread-alignments.js';
import { warnIfNoLabelMatches } from './unmatched-labels.js';

/** A problem up to this size is usually solved sooner than the workers could warm up. */
const SMALL = { events: 50_000, transitions: 200 };
const MS_ON_THE_DRIVER = 100;
const HARD_TASKS_PER_WORKER = 16;

/** Finds an optimal alignment for each case with a net, or with the best of a list of partial models. */
export async function align(
  log: EventLog,
  model: PetriNet | readonly PetriNet[],
  options: AlignOptions = {},
): Promise<AlignmentResult> {
  const problemFor = checkProblem('align', model, options);
  const census = await variantCensus(log);
  const problem = problemFor(census.activities);
  const { nets, decomposed } = problem;
  warnIfNoLabelMatches('align', census.activities, nets);
  const sc = log.spark.sparkContext;
  // Without `coded` the variants stay on the workers, and the driver only has the nets inspected.
  const coded = alignmentBytes(census, problem) <= roomOnDriver(sc) ? await codedVariants(log) : undefined;
  const sequences = coded?.sequences ?? [];
  const modelSlices = Math.min(options.modelSlices ?? 1, nets.length);
  const grid = new Grid(problem, sequences, new Array(modelSlices).fill(undefined));

  const isSmall = eventCount(sequences) <= SMALL.events && nets[0].transitions.length <= SMALL.transitions;
  const efforts = passes(problem);
  let states = efforts.next().value;
  if (isSmall && !decomposed && options.logSlices === undefined) {
    throwIfCancelled();
    await grid.fill(1, { states, ms: MS_ON_THE_DRIVER }, async ([task]) => [alignSlice(problem, task)]);
  }
  if (!grid.isFull) {
    const shared = sc.broadcast(problem);
    const job = (name: string) => (tasks: AlignTask[]) =>
      runTasks(sc, name, tasks, (task) => alignSlice(shared.value, task));
    const slices =
      options.logSlices ??
      Math.max(sliceCount(sc, sequences, nets.length), isSmall ? sc.defaultParallelism : 1);
    await grid.fill(slices, { states, ms: Infinity }, job('align'));
    if (!grid.inspections) {
      // Every task would repeat the hard search for the cheapest run, and no variant can do without it.
      await grid.fill(0, { states: Infinity, ms: Infinity }, job('find the cheapest run'));
      await grid.fill(slices, { states, ms: Infinity }, job('align'));
    }
    while (!grid.isFull) {
      states = efforts.next().value;
      const tasks = states > FIRST_PASS ? HARD_TASKS_PER_WORKER * sc.defaultParallelism : slices;
      await grid.fill(tasks, { states, ms: Infinity }, job('align hard variants'));
    }
  }
  if (grid.warning) console.warn(`align: ${grid.warning}`);
  const legend = legendOf(problem, grid.cheapestRun);
  const kept = coded
    ? { coded, outcomes: grid.best() }
    : await spreadAlignments(log, census, { problem, legend, inspections: grid.inspections! });
  return new AlignmentResult(
    log,
    decomposed ? [...(model as PetriNet[])] : [model as PetriNet],
    { problem, legend },
    kept,
  );
}
