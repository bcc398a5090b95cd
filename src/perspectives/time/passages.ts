// What the workers do for a performance spectrum. A passage is one case going through one segment of the path.
import { endOf, type LogBlock } from '../../log/block.js';
import { measured, type Measured } from '../durations.js';
import { lotOf } from '../perspective.js';

export interface Passage {
  caseId: string;
  /** When the first activity ended, and when the second started, in milliseconds since 1970. */
  start: number;
  end: number;
}

/** The passages through some segments, or any, that are under way at some time in a period and last so long. */
export interface PassageFilter {
  segments?: number[];
  from: number;
  to: number;
  minMs: number;
  maxMs: number;
}

export const ALL_PASSAGES: PassageFilter = { from: -Infinity, to: Infinity, minMs: 0, maxMs: Infinity };

type OnPassage = (index: number, segment: number, start: number, end: number) => void;

/** Events that are not on the path are passed over. A time that is missing is NaN. */
function eachPassage(block: LogBlock, path: string[], onPassage: OnPassage): void {
  const { activityNames, activities, starts, times } = block;
  const isOnPath = activityNames.map((name) => path.includes(name));
  const codes = path.map((name) => activityNames.indexOf(name));
  for (let index = 0; index + 1 < starts.length; index++) {
    for (let event = starts[index], previous = -1; event < starts[index + 1]; event++) {
      if (!isOnPath[activities[event]]) continue;
      for (let segment = 0; previous >= 0 && segment + 1 < codes.length; segment++) {
        if (activities[previous] !== codes[segment] || activities[event] !== codes[segment + 1]) continue;
        // Work that starts before the last has ended has not waited.
        onPassage(index, segment, Math.min(endOf(block, previous), times[event]), times[event]);
      }
      previous = event;
    }
  }
}

function eachMatch(block: LogBlock, path: string[], filter: PassageFilter, onPassage: OnPassage): void {
  const { from, to, minMs, maxMs } = filter;
  eachPassage(block, path, (index, segment, start, end) => {
    const isInside = end >= from && start <= to && end - start >= minMs && end - start <= maxMs;
    if (isInside && (filter.segments?.includes(segment) ?? true)) onPassage(index, segment, start, end);
  });
}

export function passageTimes(block: LogBlock, path: string[]): Measured[] {
  const times = path.map((): number[] => []);
  eachMatch(block, path, ALL_PASSAGES, (_, segment, start, end) => times[segment].push(end - start));
  return measured(times);
}

export function markPassages(block: LogBlock, path: string[], filter: PassageFilter): Uint8Array {
  const mask = new Uint8Array(block.caseIds.length);
  eachMatch(block, path, filter, (index) => (mask[index] = 1));
  return mask;
}

export interface PassageSample {
  /** By segment: how many passages match, and those of them with the lowest lots. */
  segments: { count: number; drawn: (Passage & { lot: number })[] }[];
  first: number;
  last: number;
  untimed: number;
}

/** Each case has one lot, so a case that is drawn in one segment tends to be drawn in the next. */
export function samplePassages(
  blocks: Iterable<LogBlock>,
  path: string[],
  filter: PassageFilter,
  size: number,
): PassageSample {
  const segments = path.slice(1).map(() => ({ count: 0, drawn: [] as (Passage & { lot: number })[] }));
  const highestLots = segments.map(() => Infinity);
  let [first, last, untimed] = [Infinity, -Infinity, 0];
  for (const block of blocks) {
    eachPassage(block, path, (_index, _segment, start) => (untimed += +Number.isNaN(start)));
    eachMatch(block, path, filter, (index, segment, start, end) => {
      const [caseId, found] = [block.caseIds[index], segments[segment]];
      found.count++;
      first = Math.min(first, start);
      last = Math.max(last, end);
      const lot = lotOf(caseId);
      if (lot >= highestLots[segment] || found.drawn.push({ caseId, start, end, lot }) < 2 * size) return;
      found.drawn = lowestLots(found.drawn, size);
      highestLots[segment] = found.drawn[size - 1].lot;
    });
  }
  for (const found of segments) found.drawn = lowestLots(found.drawn, size);
  return { segments, first, last, untimed };
}

export function lowestLots<T extends { lot: number }>(drawn: T[], size: number): T[] {
  return drawn.sort((a, b) => a.lot - b.lot).slice(0, size);
}
