/** The times, attributes and cases of a log, as its view shows them. */
import { inspect } from 'node:util';
import { max, mean, min, range, rollups, tickStep } from 'd3';
import type { AttributeValue, Attributes } from '../../src/log/attributes/attribute.js';
import type { EventLog } from '../../src/log/event-log.js';
import { attributeSummaries, caseColumns, MOST_COUNTED_VALUES, traceOf } from '../../src/log/overview.js';
import type { AttributeSummary, CaseColumns } from '../../src/log/overview.js';
import {
  casesPerPage,
  type CaseOrder,
  type LogDetails,
  type OpenCase,
} from '../../widgets/views/parts/log-tables.js';
import { count, duration, moment, number, timeUnitOf, whole } from '../../widgets/views/parts/format.js';
import { timeZoneOf } from './cases.js';

const mostAttributes = 100;
const mostEvents = 500;
const longestValue = 200;

const clipped = (text: string) => (text.length > longestValue ? `${text.slice(0, longestValue)}…` : text);

export function timesOf(log: EventLog, { starts, durations }: CaseColumns): LogDetails['times'] {
  const sorted = durations.filter((ms) => !Number.isNaN(ms)).sort();
  if (sorted.length === 0) return undefined;
  const longest = sorted.at(-1)!;
  const [size, unit] = timeUnitOf(longest / 3);
  const binWidth = tickStep(0, longest / size, 24) || 1;
  const [from, to] = [min(starts)!, max(starts, (start, index) => start + durations[index])!];
  return {
    from: moment(from, timeZoneOf(log)),
    to: moment(to, timeZoneOf(log)),
    timeZone: timeZoneOf(log),
    medianMs: (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2,
    meanMs: mean(sorted)!,
    maxMs: longest,
    unit,
    binWidth,
    points: rollups(
      sorted,
      ({ length }) => length,
      (ms) => (Math.floor(ms / size / binWidth) + 0.5) * binWidth,
    ),
  };
}

export async function attributeRows(
  log: EventLog,
): Promise<Pick<LogDetails, 'attributes' | 'attributeCount'>> {
  const all = await attributeSummaries(log);
  const describe = ({ type, min, max, values }: AttributeSummary) => {
    if (min <= max)
      return [min, max]
        .map((value) => (type === 'date' ? moment(value, timeZoneOf(log)) : number(value)))
        .join(' to ');
    if (!values) return `more than ${whole(MOST_COUNTED_VALUES)} values`;
    const top = [...values].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, 3);
    const examples = top.map(([value, times]) => `${clipped(value)} (${whole(times)})`).join(', ');
    return values.size > top.length ? `${count(values.size, 'value')}, most often ${examples}` : examples;
  };
  return {
    attributeCount: all.length,
    attributes: all
      .slice(0, mostAttributes)
      .map((one) => [one.key, one.of, one.type, whole(one.count), describe(one)]),
  };
}

export async function casePage(
  log: EventLog,
  { starts, durations, lengths, idsAt }: Awaited<ReturnType<typeof caseColumns>>,
  order: CaseOrder,
  asked: number,
): Promise<Omit<NonNullable<LogDetails['caseList']>, 'selected'>> {
  const all = range(starts.length);
  if (order !== 'log') {
    const [column, sign] = (
      {
        earliest: [starts, 1],
        longest: [durations, -1],
        shortest: [durations, 1],
        'most events': [lengths, -1],
      } as const
    )[order];
    // Cases with no time come last.
    all.sort(
      (a, b) =>
        sign * (column[a] - column[b]) || Number(Number.isNaN(column[a])) - Number(Number.isNaN(column[b])),
    );
  }
  const page = Math.max(0, Math.min(asked, Math.ceil(all.length / casesPerPage) - 1));
  const shown = all.slice(page * casesPerPage, (page + 1) * casesPerPage);
  const rows = (await idsAt(shown)).map((caseId, row) => {
    const [start, ms] = [starts[shown[row]], durations[shown[row]]];
    return [
      caseId,
      whole(lengths[shown[row]]),
      ...(Number.isNaN(ms) ? ['', ''] : [moment(start, timeZoneOf(log)), duration(ms)]),
    ];
  });
  return { page, total: all.length, rows };
}

export async function openCase(log: EventLog, caseId: string): Promise<OpenCase> {
  const { attributes, events } = await traceOf(log, caseId);
  const text = (value: AttributeValue | undefined): string =>
    value instanceof Date
      ? moment(+value, timeZoneOf(log))
      : clipped(typeof value === 'object' ? inspect(value, { breakLength: Infinity }) : String(value ?? ''));
  const pairs = (some: Attributes) =>
    Object.entries(some)
      .map(([key, value]) => `${key}: ${text(value)}`)
      .join(', ');
  return {
    caseId,
    attributes: pairs(attributes),
    length: events.length,
    events: events
      .slice(0, mostEvents)
      .map(({ activity, timestamp, end, attributes }, index) => [
        whole(index + 1),
        activity,
        text(timestamp),
        timestamp && end ? duration(+end - +timestamp) : '',
        pairs(attributes),
      ]),
  };
}
