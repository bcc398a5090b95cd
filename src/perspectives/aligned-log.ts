// A log beside its alignments with a net, ready for the workers to go through case by case.
import { align } from '../conformance/align.js';
import type { AlignedCases } from '../conformance/aligned-cases.js';
import { AlignmentResult } from '../conformance/alignment-result.js';
import type { AlignOptions } from '../conformance/alignment.js';
import { outcomeAt } from '../conformance/outcome-table.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { LogBlock } from '../log/block.js';
import type { EventLog } from '../log/event-log.js';
import { indexNet, type IndexedNet } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import { activityLog } from './activity-log.js';
import { tokenFlow, type Firing } from './token-flow.js';

export interface AlignedBlock {
  block: LogBlock;
  /** By case. A case that could not be aligned has none. The cases of a variant share one list. */
  flows: Firing[][];
}

export interface AlignedLog {
  /** As it was given. */
  log: EventLog;
  alignments: AlignmentResult;
  net: PetriNet;
  indexed: IndexedNet;
  blocks: RDD<AlignedBlock>;
  notices: string[];
}

export async function alignedLog(
  caller: string,
  source: EventLog | AlignmentResult,
  net: PetriNet | undefined,
  options: AlignOptions = {},
): Promise<AlignedLog> {
  const isGiven = source instanceof AlignmentResult;
  const log = isGiven ? source.log : source;
  if (isGiven ? source.setting.problem.decomposed : net === undefined || Array.isArray(net))
    throw new TypeError(`${caller} needs one Petri net, as in ${caller}(log, await inductiveMiner(log)).`);
  const alignments = isGiven
    ? source
    : await align(await activityLog(log, indexNet(net!).labels), net!, options);
  const indexed = indexNet(alignments.setting.problem.nets[0]);
  const blocks = alignments.log.blocks.zipPartitions(alignments.cases, (all, chunks) =>
    withFlows(all, chunks, indexed),
  );

  const { cases, optimal } = await alignments.summary();
  const unaligned = cases - optimal;
  const notices =
    unaligned > 0
      ? [`Cases left out because their alignment met a limit of time or memory: ${unaligned}.`]
      : [];
  return { log, alignments, net: alignments.nets[0], indexed, blocks, notices };
}

export function* withFlows(
  blocks: Iterable<LogBlock>,
  chunks: Iterator<AlignedCases>,
  net: IndexedNet,
): Generator<AlignedBlock> {
  for (const block of blocks) {
    const { variants, outcomes }: AlignedCases = chunks.next().value;
    const known = new Map<number, Firing[]>();
    const flowOf = (variant: number): Firing[] => {
      const { status, moves } = outcomeAt(outcomes, variant);
      return known.set(variant, status === 'optimal' ? tokenFlow(net, moves) : []).get(variant)!;
    };
    yield { block, flows: Array.from(variants, (variant) => known.get(variant) ?? flowOf(variant)) };
  }
}
