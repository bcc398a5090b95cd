import { DateReader } from '../input/date-reader.js';
import { isDate } from '../log/attributes/attribute.js';

/** One event of a stream, in which the events of many cases are interleaved. */
export interface StreamEvent {
  caseId: string | number;
  activity: string;
  /** A date, milliseconds since 1970, or text such as '2024-01-31T09:00:00Z'. */
  timestamp?: Date | number | string | null;
  /** When an event with a duration ended. */
  end?: Date | number | string | null;
  /** True if it is the last of its case. A later event with the same id starts a new case. */
  last?: boolean;
}

/** Events, and what their source knows about them. */
export interface EventStream extends AsyncIterable<StreamEvent> {
  /** What orders the events of a case. */
  readonly order?: 'arrival' | 'time';
  /** What was assumed or left out so far. */
  readonly notices?: string[];
}

/** `number` counts the stream's events from 1. */
export function checkEvent(event: StreamEvent, number: number): void {
  const { caseId, activity } = event ?? {};
  if (typeof activity !== 'string' || activity === '') throw badEvent(number, 'has no activity');
  if (caseId === '' || !(typeof caseId === 'string' || typeof caseId === 'bigint' || Number.isFinite(caseId)))
    throw badEvent(number, 'has no caseId');
}

/** Milliseconds since 1970, or NaN for no time. */
export function timeOf(given: StreamEvent['timestamp'], number: number): number {
  if (given === undefined || given === null) return NaN;
  const time =
    typeof given === 'number'
      ? given
      : typeof given === 'string'
        ? readClearDate(given)
        : given instanceof Date || isDate(given)
          ? (given as Date).getTime()
          : NaN;
  if (!Number.isFinite(time)) throw badEvent(number, `has a time that is not a clear date: ${String(given)}`);
  return time;
}

const dates = new DateReader({});

function readClearDate(text: string): number {
  // A stream cannot look ahead to see whether the day or the month comes first.
  return /^\s*\d{4}-/.test(text) ? dates.readSpelling(text) : NaN;
}

function badEvent(number: number, fault: string): TypeError {
  return new TypeError(
    `Event ${number} of the stream ${fault}. An event is like { caseId: '7', activity: 'pay', timestamp: new Date() }.`,
  );
}

export function dateOf(time = NaN): Date | undefined {
  return Number.isNaN(time) ? undefined : new Date(Math.floor(time));
}
