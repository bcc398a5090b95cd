// The performance spectrum: Denisov, Fahland and van der Aalst, "Unbiased, Fine-Grained Description of Processes
// Performance from Event Data" (2018).
//
// Each step a → b of a path is a segment, and each case that takes it is a line from the time of a to the time of b.
// Parallel lines are a queue served in order, lines that meet are a batch, and lines that cross are overtaking.
// The figures are of all passages. Only so many lines can be told apart, so they are a sample, drawn again on zooming.
import { printAs, withHidden } from '../../engine/printing.js';
import { checkOptions, type OptionRule } from '../../input/check-options.js';
import { quoted } from '../../input/input-error.js';
import { codedVariants } from '../../log/coded-variants.js';
import type { EventLog } from '../../log/event-log.js';
import { activityLog, markedCases } from '../activity-log.js';
import { survey } from '../attributes.js';
import { summariseDurations, type Durations } from '../durations.js';
import { announce, Perspective } from '../perspective.js';
import { ALL_PASSAGES, lowestLots, markPassages, passageTimes, samplePassages } from './passages.js';
import type { Passage, PassageFilter } from './passages.js';
import { readPeriod, type Period } from './period.js';

export interface SpectrumOptions {
  /** How many lines there may be, shared equally among the segments. The default is 4,000. */
  lines?: number;
  /** Leaves the notices in `notices` without printing them. */
  quiet?: boolean;
}

export interface Segment {
  from: string;
  to: string;
  /** How many passages lie in the spectrum's period. */
  count: number;
  /** Those passages by their start, or a fair sample of them. */
  lines: Passage[];
  /** Of the passages in the whole log, or null if there are none. */
  durations: Durations | null;
}

export interface SpectrumSelection extends Period {
  /** One or more positions in `segments`. By default, any. */
  segment?: number | readonly number[];
  minMs?: number;
  maxMs?: number;
}

/** What a spectrum shares with those zoomed from it. @internal */
export interface SpectrumBasis {
  log: EventLog;
  /** The log with start and complete events paired. */
  executions: EventLog;
  path: string[];
  durations: Map<number, Durations>;
  lines: number;
}

export class PerformanceSpectrum extends Perspective {
  readonly activities: string[];
  readonly segments: Segment[];
  /** In milliseconds since 1970. */
  readonly period: { from: number; to: number };
  /** @internal */
  declare readonly basis: SpectrumBasis;

  /** @internal */
  constructor(
    basis: SpectrumBasis,
    notices: string[],
    segments: Segment[],
    period: PerformanceSpectrum['period'],
  ) {
    super(basis.log, notices);
    withHidden(this, { basis });
    [this.activities, this.segments, this.period] = [basis.path, segments, period];
  }

  /** The spectrum of the passages that are under way at some time in a period. */
  async zoom(period: Period): Promise<PerformanceSpectrum> {
    return drawLines(this.basis, this.filterOf('zoom', period));
  }

  /** The cases with such a passage. */
  cases(selection: SpectrumSelection = {}): EventLog {
    const filter = this.filterOf('cases', selection, {
      segment: 'any',
      minMs: { min: 0 },
      maxMs: { min: 0 },
    });
    for (const segment of filter.segments ?? [])
      checkOptions('cases', { segment }, { segment: { min: 0, max: this.segments.length - 1, whole: true } });
    const { log, executions, path } = this.basis;
    return markedCases(
      log,
      executions.blocks.map((block) => markPassages(block, path, filter)),
    );
  }

  private filterOf(
    caller: string,
    given: SpectrumSelection,
    more: Record<string, OptionRule> = {},
  ): PassageFilter {
    checkOptions(caller, given, { from: 'any', to: 'any', ...more });
    const { from, to } = readPeriod(this.log, given, this.period);
    const segments = given.segment === undefined ? undefined : [given.segment].flat();
    return { segments, from, to, minMs: given.minMs ?? 0, maxMs: given.maxMs ?? Infinity };
  }
}

printAs(PerformanceSpectrum, ({ segments }) =>
  [
    'PerformanceSpectrum',
    ...segments.map(({ from, to, count }) => `  ${from} → ${to}: ${count} passages`),
  ].join('\n'),
);

/** How cases move along a path of activities over time. The default path is the most frequent variant. */
export async function performanceSpectrum(
  log: EventLog,
  activities?: readonly string[],
  options: SpectrumOptions = {},
): Promise<PerformanceSpectrum> {
  checkOptions('performanceSpectrum', { activities }, { activities: 'texts' });
  checkOptions('performanceSpectrum', options, { lines: { min: 1, whole: true }, quiet: 'boolean' });
  if (!(await survey(log)).hasTimes)
    throw new Error(
      'performanceSpectrum needs timestamps, and the log has none. Name their column with { timestamp } in readLog.',
    );
  const given = activities && [activities].flat();
  const executions = await activityLog(log, given ?? []);
  const path =
    given ?? (await executions.variants()).find((variant) => variant.activities.length > 1)?.activities ?? [];
  if (path.length < 2)
    throw new RangeError(
      "performanceSpectrum needs a path of two or more activities, as in ['order', 'pay'].",
    );

  const durations = await summariseDurations(executions.blocks.flatMap((block) => passageTimes(block, path)));
  if (durations.size < path.length - 1) await requireActivities(executions, path);
  const spectrum = await drawLines(
    { log, executions, path, durations, lines: options.lines ?? 4000 },
    ALL_PASSAGES,
  );
  announce('performanceSpectrum', spectrum.notices, options.quiet);
  return spectrum;
}

async function requireActivities(log: EventLog, path: string[]): Promise<void> {
  const { activities } = await codedVariants(log);
  const unknown = path.find((name) => !activities.includes(name));
  if (unknown !== undefined)
    throw new RangeError(
      `performanceSpectrum: the log has no activity ${quoted(unknown)}. log.activityCounts() lists them.`,
    );
}

async function drawLines(basis: SpectrumBasis, filter: PassageFilter): Promise<PerformanceSpectrum> {
  const { executions, path, durations } = basis;
  const size = Math.ceil(basis.lines / (path.length - 1));
  const parts = await executions.blocks.context.runJob(
    executions.blocks,
    (blocks) => samplePassages(blocks, path, filter, size),
    { name: 'spectrum' },
  );
  const segments = path.slice(1).map((to, segment) => ({
    from: path[segment],
    to,
    count: parts.reduce((sum, part) => sum + part.segments[segment].count, 0),
    lines: lowestLots(
      parts.flatMap((part) => part.segments[segment].drawn),
      size,
    )
      .map(({ lot, ...passage }) => passage)
      .sort((a, b) => a.start - b.start || a.end - b.end),
    durations: durations.get(segment) ?? null,
  }));
  const [from, to] =
    filter === ALL_PASSAGES
      ? [Math.min(...parts.map(({ first }) => first)), Math.max(...parts.map(({ last }) => last))]
      : [filter.from, filter.to];

  const untimed = parts.reduce((sum, part) => sum + part.untimed, 0);
  const notices = segments
    .filter((segment) => !segment.durations)
    .map(
      (segment) =>
        `No case goes from ${quoted(segment.from)} to ${quoted(segment.to)} with no other activity of the path between.`,
    );
  if (untimed > 0) notices.push(`Passages left out for want of a timestamp: ${untimed}.`);
  return new PerformanceSpectrum(basis, notices, segments, from <= to ? { from, to } : { from: 0, to: 0 });
}
