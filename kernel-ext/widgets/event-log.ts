import { basename } from 'node:path';
import { max, range, rollups, sum, tickStep } from 'd3';
import { once } from '../../src/engine/once.js';
import { codedVariants, type CodedVariants } from '../../src/log/coded-variants.js';
import { EventLog } from '../../src/log/event-log.js';
import type { LogReading } from '../../src/log/log-origin.js';
import { caseColumns } from '../../src/log/overview.js';
import { activityCounts } from '../../src/log/statistics.js';
import {
  describeLog,
  variantsPerPage,
  type LogData,
  type LogSelection,
} from '../../widgets/views/event-log.js';
import { caseOrders, type LogDetails } from '../../widgets/views/parts/log-tables.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { activityLooks, type ActivityLook } from './activity-looks.js';
import { attributeRows, casePage, openCase, timesOf } from './log-details.js';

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
  const check = ({ variants, page, tab, caseOrder, casePage, caseId }: LogSelection) => {
    const total = coded?.counts.length ?? Infinity;
    for (const rank of variants) requireWithin('A variant', rank, 0, total - 1);
    requireWithin('page', page, 0, Math.max(0, Math.ceil(total / variantsPerPage) - 1));
    requireOneOf('tab', tab, ['variants', 'cases', 'attributes']);
    requireOneOf('caseOrder', caseOrder, caseOrders);
    requireWithin('casePage', casePage, 0);
    if (caseId !== null && typeof caseId !== 'string')
      throw new TypeError(`A case id is text, as in "${caseId}".`);
  };
  const withCases = (log: EventLog) => ({ log, columns: once(() => caseColumns(log)) });
  const everything = withCases(log);
  let selected = { key: '', ...everything };
  const selectedBy = (ranks: number[]) => {
    if (ranks.length === 0) return everything;
    if (selected.key !== ranks.join()) {
      const variants = ranks.map((rank) =>
        Array.from(coded!.sequences[rank], (code) => coded!.activities[code]),
      );
      selected = { key: ranks.join(), ...withCases(log.filterVariants({ variants })) };
    }
    return selected;
  };
  const fixed = once(async () => {
    const [columns, attributes] = await Promise.all([everything.columns(), attributeRows(log)]);
    return {
      times: timesOf(log, columns),
      ...attributes,
      caseList: { ...(await casePage(log, columns, 'log', 0)), selected: false },
    };
  });
  async function listed({ variants, caseOrder, casePage: page, caseId }: LogSelection): Promise<LogDetails> {
    const some = selectedBy(variants);
    const caseList = {
      ...(await casePage(some.log, await some.columns(), caseOrder, page)),
      selected: some !== everything,
    };
    return { caseList, open: caseId === null ? undefined : await openCase(log, caseId) };
  }
  return presenter<LogData, LogSelection>({
    kind: 'event-log',
    selection: { variants: [], page: 0, tab: 'variants', caseOrder: 'log', casePage: 0, caseId: null },
    start: async ({ caseId }) => (caseId === null ? {} : { tab: 'cases' }),
    dependsOn: ['variants', 'page', 'tab', 'caseOrder', 'casePage', 'caseId'],
    async load(selection) {
      coded = await codedVariants(log);
      check(selection);
      const [details, looks] = await Promise.all([fixed(), activityLooks(log)]);
      const data = { ...logData(log.reading, coded, looks, selection.page), ...details };
      return selection.tab === 'cases' ? { ...data, ...(await listed(selection)) } : data;
    },
    check,
    describe: (data) => [describeLog(data), ...data.notes].join('\n'),
    properties: { log: ({ variants }) => selectedBy(variants).log },
  });
}

function logData(
  reading: LogReading,
  coded: CodedVariants,
  looks: Map<string, ActivityLook>,
  page: number,
): LogData {
  const { sequences, counts } = coded;
  const first = Math.floor((page * variantsPerPage) / variantsPerBlock) * variantsPerBlock;
  const ranks = range(first, Math.min(counts.length, first + variantsPerBlock));
  const names = (rank: number) =>
    Array.from(sequences[rank].subarray(0, mostSteps), (code) => coded.activities[code]);
  const used = new Set(ranks.flatMap(names));
  const activities = activityCounts(coded)
    .map(({ activity, count }, rank) => ({ name: activity, events: count, rank, ...looks.get(activity) }))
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
