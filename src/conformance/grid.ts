import type { AlignReport, AlignTask, Effort } from './align-slice.js';
import { outcomeAt } from './outcome-table.js';
import type { Problem } from './problem.js';
import { dealVariants, packLists } from './slices.js';
import { type Inspection, type Outcome, unfinished } from './trace-aligner.js';

/** A variant that needs more states is put off, so that it holds up no easy one. */
export const FIRST_PASS = 20_000;
/** Under a time limit the passes start lower and grow step by step, so that the easiest variants are always next. */
const TIMED_PASSES = { first: 1_000, growth: 4 };

/** How many states a variant may take in each pass. */
export function* passes({ deadline }: Problem): Generator<number, never> {
  const { first, growth } = deadline < Infinity ? TIMED_PASSES : { first: FIRST_PASS, growth: Infinity };
  for (let states = first; ; states *= growth) yield states;
}

/** A slice of the nets, and how each variant has fared against it. */
interface Column {
  first: number;
  end: number;
  inspection?: Inspection;
  outcomes: Outcome[];
  timesLeftMs: number[];
}

/** Variants × slices of the nets, filled in over several passes. */
export class Grid {
  cheapestRun = Infinity;
  private readonly columns: Column[];

  constructor(
    { nets, traceTimeoutMs }: Problem,
    private readonly sequences: Int32Array[],
    /** One for each slice of the nets, where it is known already. */
    inspections: (Inspection | undefined)[],
  ) {
    const firstNet = (slice: number) => Math.floor((slice * nets.length) / inspections.length);
    this.columns = inspections.map((inspection, slice) => ({
      inspection,
      first: firstNet(slice),
      end: firstNet(slice + 1),
      outcomes: new Array(sequences.length).fill(unfinished('hard')),
      timesLeftMs: new Array(sequences.length).fill(traceTimeoutMs),
    }));
  }

  get isFull(): boolean {
    return !this.columns.some(needsWork);
  }

  get warning(): string | undefined {
    return this.columns.flatMap(({ inspection }) =>
      inspection && 'warning' in inspection ? [inspection.warning] : [],
    )[0];
  }

  /** Undefined until every slice has one. */
  get inspections(): Inspection[] | undefined {
    const all = this.columns.flatMap(({ inspection }) => inspection ?? []);
    return all.length === this.columns.length ? all : undefined;
  }

  /** Deals each column's open variants into `slices` tasks, and takes in what `run` makes of them. 0 only inspects. */
  async fill(
    slices: number,
    effort: Effort,
    run: (tasks: AlignTask[]) => Promise<AlignReport[]>,
  ): Promise<void> {
    const cells = this.columns.filter(needsWork).flatMap((column) => {
      const open = [...column.outcomes.keys()].filter(
        (variant) => slices > 0 && column.outcomes[variant].status === 'hard',
      );
      return dealVariants(open, this.sequences, slices).map((variants) => ({
        column,
        variants: variants.reverse(),
      }));
    });
    if (cells.length === 0) return;
    const reports = await run(
      cells.map(({ column, variants }) => ({
        traces: packLists(variants.map((variant) => this.sequences[variant])),
        timesLeftMs: variants.map((variant) => column.timesLeftMs[variant]),
        first: column.first,
        end: column.end,
        inspection: column.inspection,
        effort,
      })),
    );
    reports.forEach(({ inspection, outcomes, timesLeftMs }, task) => {
      if ('error' in inspection) throw new Error(inspection.error);
      if ('cheapestRun' in inspection) this.cheapestRun = Math.min(this.cheapestRun, inspection.cheapestRun);
      const { column, variants } = cells[task];
      if ('cheapestRun' in inspection) column.inspection = inspection;
      else if (inspection.status !== 'hard') column.inspection ??= inspection;
      variants.forEach((variant, index) => {
        column.outcomes[variant] = outcomeAt(outcomes, index);
        column.timesLeftMs[variant] = timesLeftMs[index];
      });
    });
  }

  /** By variant, over all the nets. */
  best(): Outcome[] {
    return this.columns
      .map(({ outcomes }) => outcomes)
      .reduce((best, next) => best.map((outcome, variant) => better(outcome, next[variant])));
  }
}

function needsWork({ inspection, outcomes }: Column): boolean {
  return !inspection || outcomes.some(({ status }) => status === 'hard');
}

/** Picks as one slice of all the nets would have. An unfinished search may hide the optimum, so it prevails. */
function better(a: Outcome, b: Outcome): Outcome {
  const takesB =
    a.status === 'optimal' && (b.status !== 'optimal' || (b.cost - a.cost || b.bound - a.bound) < 0);
  const work = { visited: a.visited + b.visited, queued: a.queued + b.queued, pruned: a.pruned + b.pruned };
  return { ...(takesB ? b : a), ...work };
}
