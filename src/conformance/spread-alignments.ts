// Alignments of very many variants stay on the workers. Each variant is aligned once, in its shard, and its
// outcome is sent to the partitions of the log in which it occurs.
import { byNumber } from '../engine/rdd/partitioners.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { LogBlock } from '../log/block.js';
import type { VariantCensus } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import { variantShards, type VariantShard } from '../log/variant-shards.js';
import { codesIn, tally } from '../log/variant-tally.js';
import { alignSlice } from './align-slice.js';
import { type AlignmentSummary, summaryOf, sumsOf } from './alignment-summary.js';
import { type AlignedCases, type AlignedVariants, distinctVariants } from './aligned-cases.js';
import type { Legend } from './decode-alignment.js';
import { Grid, passes } from './grid.js';
import { outcomeAt, type OutcomeTable, packOutcomes } from './outcome-table.js';
import type { Problem } from './problem.js';
import { listAt, packLists, unpackLists } from './slices.js';
import type { Inspection, Outcome } from './trace-aligner.js';

type AlignedShard = VariantShard & { outcomes: OutcomeTable };

export interface SpreadAlignments {
  shards: RDD<AlignedShard>;
  cases: RDD<AlignedCases>;
  summary: AlignmentSummary;
  /** About what the alignments take in flat memory. */
  bytes: number;
}

/** `inspections` has one for each slice of the nets. */
export async function spreadAlignments(
  log: EventLog,
  census: VariantCensus,
  setting: { problem: Problem; legend: Legend; inspections: Inspection[] },
): Promise<SpreadAlignments> {
  const sc = log.blocks.context;
  const shared = sc.broadcast(setting);
  // Under a time limit, a lost shard could come out otherwise the second time.
  const shards = variantShards(log, census)
    .mapPartitions(([shard]) => alignShard(shared.value, shard))
    .checkpoint();
  const sums = await sc.runJob(shards, ([shard]) => sumsOf(shared.value, variantsOf(shard)), {
    name: 'align',
  });
  const { activities } = census;
  const sentBack = shards
    .flatMap((shard) => outcomesByPartition(shard))
    .partitionBy(byNumber(log.blocks.getNumPartitions()))
    .values();
  return {
    shards,
    cases: log.blocks.zipPartitions(sentBack, (blocks, pieces) =>
      withOutcomes([...blocks], pieces, activities),
    ),
    summary: summaryOf(setting.problem, sums),
    bytes: alignmentBytes(census, setting.problem),
  };
}

export function alignmentBytes({ variants, events }: VariantCensus, { nets }: Problem): number {
  return 8 * events + variants * (64 + 4 * nets[0].transitions.length);
}

const tracesOf = ({ activities, starts }: VariantShard): Int32Array[] =>
  unpackLists({ values: activities, starts });

export async function alignShard(
  { problem, inspections }: { problem: Problem; inspections: Inspection[] },
  shard: VariantShard,
): Promise<AlignedShard[]> {
  const grid = new Grid(problem, tracesOf(shard), inspections);
  for (const states of passes(problem)) {
    if (grid.isFull) break;
    await grid.fill(1, { states, ms: Infinity }, async (tasks) =>
      tasks.map((task) => alignSlice(problem, task)),
    );
  }
  return [{ ...shard, outcomes: packOutcomes(grid.best()) }];
}

export function variantsOf(shard: AlignedShard): AlignedVariants {
  const sequences = tracesOf(shard);
  return {
    sequences,
    counts: shard.counts,
    outcomes: sequences.map((_, at) => outcomeAt(shard.outcomes, at)),
  };
}

/** For each of a shard's variants, a number that grows with the place where it first appears in the log. */
export function firstAppearances({ counts, occurrences }: VariantShard): Float64Array {
  const firsts = new Float64Array(counts.length);
  for (const { partition, there, here } of occurrences.toReversed())
    here.forEach((variant, at) => (firsts[variant] = partition * 2 ** 32 + there[at]));
  return firsts;
}

type SentBack = { numbers: Int32Array; outcomes: OutcomeTable };

export function outcomesByPartition({ occurrences, outcomes }: AlignedShard): [number, SentBack][] {
  return occurrences.map(({ partition, there, here }) => [
    partition,
    { numbers: there, outcomes: packOutcomes(Array.from(here, (variant) => outcomeAt(outcomes, variant))) },
  ]);
}

export function* withOutcomes(
  blocks: LogBlock[],
  pieces: Iterable<SentBack>,
  activities: string[],
): Generator<AlignedCases> {
  const whole = tally(blocks);
  const traces = { values: codesIn(activities, whole), starts: whole.starts };
  const known = new Array<Outcome>(whole.counts.length);
  for (const { numbers, outcomes } of pieces)
    numbers.forEach((number, at) => (known[number] = outcomeAt(outcomes, at)));
  let at = 0;
  for (const { caseIds } of blocks) {
    const { variants, used } = distinctVariants(whole.numbers.subarray(at, (at += caseIds.length)));
    yield {
      caseIds,
      variants,
      traces: packLists(used.map((number) => listAt(traces, number))),
      outcomes: packOutcomes(used.map((number) => known[number])),
    };
  }
}
