import { inspect } from 'node:util';
import type { DataFrame } from '../dataframe/index.js';
import { markDriverOnly } from '../engine/closures/packed.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { type CodedVariants, codedVariants, noSuchCase, requireRoom } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import type { PetriNet } from '../petri/petri-net.js';
import { type AlignedCases, caseAlignment, caseAlignments } from './aligned-cases.js';
import type { CaseAlignment, VariantAlignment } from './alignment.js';
import { type AlignmentSummary, summaryOf, sumsOf } from './alignment-summary.js';
import { decodeAlignment, type Legend } from './decode-alignment.js';
import { outcomeAt, packOutcomes } from './outcome-table.js';
import type { Problem } from './problem.js';
import { packLists } from './slices.js';
import { firstAppearances, type SpreadAlignments, variantsOf } from './spread-alignments.js';
import type { Outcome } from './trace-aligner.js';

/** How many cases a view shows of alignments that stay on the workers. */
const EXCERPT_CASES = 2_000;

/** The alignments as the driver holds them: once per variant. @internal */
export interface HeldAlignments {
  coded: CodedVariants;
  outcomes: Outcome[];
}

export class AlignmentResult {
  readonly log: EventLog;
  /** The net, or the partial models. */
  readonly nets: PetriNet[];
  /** @internal */
  readonly setting: { problem: Problem; legend: Legend };
  /** @internal */
  readonly kept: HeldAlignments | SpreadAlignments;
  private shared?: unknown;

  /** @internal */
  constructor(
    log: EventLog,
    nets: PetriNet[],
    setting: AlignmentResult['setting'],
    kept: AlignmentResult['kept'],
  ) {
    this.log = log;
    this.nets = nets;
    this.setting = setting;
    this.kept = kept;
  }

  /** One row per case, in the log's order. */
  async collect(): Promise<CaseAlignment[]> {
    const {
      kept,
      setting: { legend },
    } = this;
    if ('coded' in kept) {
      return (await kept.coded.cases.collect()).flatMap(({ caseIds, variants }) =>
        caseIds.map((caseId, index) => ({
          caseId,
          ...decodeAlignment(legend, kept.coded.sequences[variants[index]], kept.outcomes[variants[index]]),
        })),
      );
    }
    this.requireRoom();
    const rows: CaseAlignment[] = [];
    for await (const cases of kept.cases.toLocalIterator())
      for (const row of caseAlignments(legend, cases)) rows.push(row);
    return rows;
  }

  /** One row per variant, in the order of `log.variants()`. */
  async variants(): Promise<VariantAlignment[]> {
    const {
      kept,
      setting: { legend },
    } = this;
    const row = (trace: Int32Array, count: number, outcome: Outcome): VariantAlignment => {
      const activities = new Array<string>(trace.length);
      for (let at = 0; at < trace.length; at++) activities[at] = legend.activities[trace[at]];
      return { activities, count, ...decodeAlignment(legend, trace, outcome) };
    };
    if ('coded' in kept)
      return kept.outcomes.map((outcome, at) =>
        row(kept.coded.sequences[at], kept.coded.counts[at], outcome),
      );
    this.requireRoom();
    const rows: [first: number, row: VariantAlignment][] = [];
    for await (const shard of kept.shards.toLocalIterator()) {
      const { sequences, counts, outcomes } = variantsOf(shard);
      firstAppearances(shard).forEach((first, at) =>
        rows.push([first, row(sequences[at], counts[at], outcomes[at])]),
      );
    }
    return rows.sort((a, b) => b[1].count - a[1].count || a[0] - b[0]).map(([, one]) => one);
  }

  async summary(): Promise<AlignmentSummary> {
    return this.figures;
  }

  /** The rows of `collect`, on the workers. */
  get rdd(): RDD<CaseAlignment> {
    const { legend } = this.setting;
    return this.cases.flatMap((cases) => caseAlignments(legend, cases));
  }

  df(): DataFrame {
    const extras: Record<string, string> = this.setting.legend.decomposed
      ? { model: 'bigint', pruned: 'bigint', upperBound: 'boolean' }
      : {};
    return this.rdd.toDF({
      caseId: 'string',
      status: 'string',
      cost: 'double',
      fitness: 'double',
      moves: 'array<struct<activity:string,transition:string>>',
      statesVisited: 'bigint',
      statesQueued: 'bigint',
      ...extras,
    });
  }

  /** @internal */
  get figures(): AlignmentSummary {
    const { kept, setting } = this;
    if (!('coded' in kept)) return structuredClone(kept.summary);
    return summaryOf(setting.problem, [sumsOf(setting, { ...kept.coded, outcomes: kept.outcomes })]);
  }

  /** @internal */
  get cases(): RDD<AlignedCases> {
    if (!('coded' in this.kept)) return this.kept.cases;
    const { coded, outcomes } = this.kept;
    if (!this.shared) {
      const all = coded.cases.context.broadcast({
        traces: packLists(coded.sequences),
        outcomes: packOutcomes(outcomes),
      });
      this.shared = coded.cases.map((chunk) => ({ ...chunk, ...all.value }));
    }
    return this.shared as RDD<AlignedCases>;
  }

  /** The alignment of the first case with this id. @internal */
  async ofCase(caseId: string): Promise<CaseAlignment> {
    const { legend } = this.setting;
    const [found] = await this.cases
      .flatMap((cases) =>
        cases.caseIds.includes(caseId) ? [caseAlignment(legend, cases, cases.caseIds.indexOf(caseId))] : [],
      )
      .take(1);
    if (!found) throw noSuchCase(caseId);
    return found;
  }

  /** What a view lists: these alignments or, if they stay on the workers, those of the first cases. @internal */
  async excerpt(): Promise<AlignmentResult & { kept: HeldAlignments }> {
    type Held = AlignmentResult & { kept: HeldAlignments };
    if ('coded' in this.kept) return this as Held;
    const log = this.log.limit(EXCERPT_CASES);
    const coded = await codedVariants(log);
    const variants = (await coded.cases.collect()).flatMap((chunk) => [...chunk.variants]);
    const first = await this.cases
      .flatMap(function* (cases) {
        for (const variant of cases.variants) {
          const outcome = outcomeAt(cases.outcomes, variant);
          yield { ...outcome, moves: Array.from(outcome.moves) };
        }
      })
      .take(variants.length);
    const outcomes = new Array<Outcome>(coded.counts.length);
    variants.forEach((variant, index) => (outcomes[variant] = first[index]));
    const { activities } = this.setting.legend;
    const codes = coded.activities.map((name) => activities.indexOf(name));
    const sequences = coded.sequences.map((sequence) => sequence.map((code) => codes[code]));
    return new AlignmentResult(log, this.nets, this.setting, {
      coded: { ...coded, activities, sequences },
      outcomes,
    }) as Held;
  }

  /** @internal */
  requireRoom(): void {
    if ('coded' in this.kept) return;
    requireRoom(
      this.log,
      this.kept.bytes,
      `The alignments of ${this.kept.summary.variants} variants`,
      'Use summary(), rdd or df(), which leave them on the workers',
    );
  }

  /** @internal */
  [inspect.custom](): string {
    const { deviations, ...figures } = this.figures;
    return `AlignmentResult ${inspect(figures)}`;
  }
}

markDriverOnly(AlignmentResult, 'Use its rdd, or collect it first.');
