import { basename } from 'node:path';
import { max, range, rollups, sum, tickStep } from 'd3';
import { codedVariants, type CodedVariants } from '../../src/log/coded-variants.js';
import { EventLog } from '../../src/log/event-log.js';
import type { LogReading } from '../../src/log/log-origin.js';
import { activityCounts } from '../../src/log/statistics.js';
import {
  describeLog,
  variantsPerPage,
  type LogData,
  type LogSelection,
} from '../../widgets/views/event-log.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

export interface LogWidget extends Widget<LogSelection> {
  /** The cases of the selected variants; with none selected, the whole log. */
  readonly log: EventLog;
}

export const logView: ViewOf<EventLog, LogWidget> = (value, options) =>
  value instanceof EventLog && [logPresenter(value), options];

const variantsPerBlock = 4 * variantsPerPage;
const mostSteps = 200;

function logPresenter(log: EventLog): AnyPresenter {
  let coded: CodedVariants | undefined;
  const selected = new WeakMap<number[], EventLog>();
  const check = ({ variants, page }: LogSelection) => {
    const total = coded?.counts.length ?? Infinity;
    for (const rank of variants) requireWithin('A variant', rank, 0, total - 1);
    requireWithin('page', page, 0, Math.max(0, Math.ceil(total / variantsPerPage) - 1));
  };
  return presenter<LogData, LogSelection>({
    kind: 'event-log',
    selection: { variants: [], page: 0 },
    dependsOn: ['page'],
    async load(selection) {
      coded = await codedVariants(log);
      check(selection);
      return logData(log.reading, coded, selection.page);
    },
    check,
    describe: (data) => [describeLog(data), ...data.notes].join('\n'),
    properties: {
      log({ variants: ranks }) {
        if (ranks.length === 0) return log;
        const variants = ranks.map((rank) =>
          Array.from(coded!.sequences[rank], (code) => coded!.activities[code]),
        );
        if (!selected.has(ranks)) selected.set(ranks, log.filterVariants({ variants }));
        return selected.get(ranks);
      },
    },
  });
}

function logData(reading: LogReading, coded: CodedVariants, page: number): LogData {
  const { sequences, counts } = coded;
  const first = Math.floor((page * variantsPerPage) / variantsPerBlock) * variantsPerBlock;
  const ranks = range(first, Math.min(counts.length, first + variantsPerBlock));
  const names = (rank: number) =>
    Array.from(sequences[rank].subarray(0, mostSteps), (code) => coded.activities[code]);
  const used = new Set(ranks.flatMap(names));
  const activities = activityCounts(coded)
    .map(({ activity, count }, rank) => ({ name: activity, events: count, rank }))
    .filter(({ name, rank }) => rank < 8 || used.has(name));
  const position = new Map(activities.map(({ name }, index) => [name, index]));
  const binWidth = Math.max(1, Math.round(tickStep(0, max(sequences, ({ length }) => length) || 1, 40)));
  const middle = (length: number) =>
    binWidth === 1 ? length : (Math.floor(length / binWidth) + 0.5) * binWidth;
  return {
    title: ['memory', 'dataframe', 'play-out'].includes(reading.format)
      ? 'Event log'
      : basename(reading.source),
    notes: [...describeReading(reading), ...reading.notices],
    cases: sum(counts),
    events: sum(counts, (count, variant) => count * sequences[variant].length),
    activityCount: coded.activities.length,
    activities,
    lengths: {
      binWidth,
      points: rollups(
        counts.keys(),
        (variants) => sum(variants, (variant) => counts[variant]),
        (variant) => middle(sequences[variant].length),
      ),
    },
    counts: rollups(
      counts,
      ({ length }) => length,
      (count) => count,
    ),
    variants: ranks.map((rank) => ({
      rank,
      steps: names(rank).map((name) => position.get(name)!),
      length: sequences[rank].length,
    })),
  };
}

/** The choices made in reading a table, which the user should be able to check at a glance. */
function describeReading({
  format,
  caseId,
  activity,
  timestamp,
  endTimestamp,
  dates,
  timeZone,
  order,
}: LogReading): string[] {
  if (format === 'xes' || caseId === undefined) return [];
  const how = [dates, timeZone].filter(Boolean).join(', ');
  const end = endTimestamp === undefined ? '' : ` to "${endTimestamp}"`;
  const time = timestamp === undefined ? '' : `, time "${timestamp}"${end}${how && ` (${how})`}`;
  return [`Case "${caseId}", activity "${activity}"${time}; events in ${order} order.`];
}
