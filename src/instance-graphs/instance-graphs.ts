import { align } from '../conformance/align.js';
import type { AlignOptions } from '../conformance/alignment.js';
import { AlignmentResult } from '../conformance/alignment-result.js';
import { inductiveMiner } from '../discovery/index.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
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
  return new InstanceGraphs(alignments);
}
