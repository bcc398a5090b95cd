import type { EventLog } from '../../log/event-log.js';
import { timeBound } from '../../log/filters.js';

/** Both ends are inside. A number is milliseconds, and a date or a text is as in `log.filterTime`. */
export interface Period {
  from?: number | Date | string;
  to?: number | Date | string;
}

/** In milliseconds. An end that is left out is that of `whole`. */
export function readPeriod(
  log: EventLog,
  period: Period,
  whole: { from: number; to: number },
): { from: number; to: number } {
  const [from, to] = (['from', 'to'] as const).map((side) => {
    const given = period[side] ?? whole[side];
    return Number.isFinite(given) ? (given as number) : timeBound(given as Date, side, log.reading.timeZone);
  });
  return { from, to };
}
