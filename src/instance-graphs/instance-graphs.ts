import { align } from '../conformance/align.js';
import type { AlignOptions } from '../conformance/alignment.js';
import { AlignmentResult } from '../conformance/alignment-result.js';
import { dealVariants, listAt, packLists, sliceCount } from '../conformance/slices.js';
import { inductiveMiner } from '../discovery/index.js';
import { runTasks } from '../engine/run-tasks.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { buildGraphs } from './build-graphs.js';
import { InstanceGraphs } from './instance-graphs-result.js';

/** Aligns each case with the net and builds its instance graph. With no net, the Inductive Miner finds one. */
export function instanceGraphs(
  log: EventLog,
  net?: PetriNet | null,
  options?: AlignOptions,
): Promise<InstanceGraphs>;
/** Builds the graphs from alignments that are already there. */
export function instanceGraphs(alignments: AlignmentResult): Promise<InstanceGraphs>;
export async function instanceGraphs(
  source: EventLog | AlignmentResult,
  net?: PetriNet | null,
  options?: AlignOptions,
): Promise<InstanceGraphs> {
  const alignments =
    source instanceof AlignmentResult
      ? source
      : await align(source, net ?? (await inductiveMiner(source)), options);
  const { coded, outcomes, problem } = alignments.data;
  const { nets } = problem;
  const sc = alignments.log.spark.sparkContext;
  const slices = dealVariants(outcomes.keys(), coded.sequences, sliceCount(sc, coded.sequences, 0.1));
  const tasks = slices.map((variants) => ({
    moves: packLists(variants.map((variant) => outcomes[variant].moves)),
    models: variants.map((variant) => outcomes[variant].model),
  }));
  const built = await runTasks(sc, 'instanceGraphs', tasks, (task) => buildGraphs(nets, task));
  const edges = new Array<Int32Array>(outcomes.length);
  slices.forEach((variants, task) =>
    variants.forEach((variant, index) => (edges[variant] = listAt(built[task], index))),
  );
  return new InstanceGraphs(alignments, edges);
}
