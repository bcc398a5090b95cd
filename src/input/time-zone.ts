const DAY = 86_400_000;

/** Turns a wall-clock time, given as if it were UTC, into milliseconds since the epoch. */
export type ZoneRule = (wallClock: number) => number;

const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** A wall-clock time as if it were UTC, or NaN if the calendar has no such time. Months count from 1. */
export function wallClock(
  year: number,
  month: number,
  day: number,
  hour = 0,
  minute = 0,
  second = 0,
): number {
  if (!(month >= 1 && month <= 12 && day >= 1 && minute <= 59 && second <= 60)) return NaN;
  if (!(hour <= 23 || (hour === 24 && minute + second === 0))) return NaN;
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (day > DAYS_IN_MONTH[month] && !isLeapDay) return NaN;
  // Years that start in March have their leap day last. This is several times as fast as Date.UTC.
  const y = month <= 2 ? year - 1 : year;
  const dayOfYear = (((153 * (month <= 2 ? month + 9 : month - 3) + 2) / 5) | 0) + day - 1;
  const days = 365 * y + (y >> 2) - ((y / 100) | 0) + ((y / 400) | 0) + dayOfYear - 719_468;
  return days * DAY + ((hour * 60 + minute) * 60 + second) * 1000;
}

/** Abbreviations that mean one thing the world over, in hours east of UTC. CST, IST and BST do not. */
// prettier-ignore
const ABBREVIATIONS = new Map(Object.entries({
  Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3,
  EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, JST: 9, KST: 9, AEST: 10, AEDT: 11,
}));

/** The milliseconds east of UTC that "+05:30", "GMT-4" or "CET" stand for, or NaN. */
export function fixedOffset(text: string): number {
  const match = /^(?:UTC|GMT)?\s?([+\-−])(\d{1,2})(?::?(\d\d)(?::(\d\d))?)?$/i.exec(text);
  if (!match) return (ABBREVIATIONS.get(text.toUpperCase()) ?? NaN) * 3_600_000;
  const [hours, minutes, seconds] = match.slice(2).map((part) => Number(part ?? 0));
  if (hours > 18 || minutes > 59) return NaN;
  return (match[1] === '+' ? 1000 : -1000) * ((hours * 60 + minutes) * 60 + seconds);
}

const rules = new Map<string, ZoneRule>();

/** The rule of a zone such as 'Europe/Rome' or '+02:00'. A repeated or skipped time takes the earlier offset. */
export function zoneRule(timeZone: string): ZoneRule {
  let rule = rules.get(timeZone);
  if (!rule) {
    const offset = /^(Z|UTC|GMT)?([+-].*)?$/i.test(timeZone) ? fixedOffset(timeZone) : NaN;
    rule = Number.isNaN(offset) ? namedZoneRule(timeZone) : (wall) => wall - offset;
    rules.set(timeZone, rule);
  }
  return rule;
}

function namedZoneRule(timeZone: string): ZoneRule {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new RangeError(
      `The time zone "${timeZone}" is not known. Use a name such as 'Europe/Rome', or '+02:00'.`,
    );
  }
  const offsetAt = (instant: number) => fixedOffset(format.format(instant).split(' ').at(-1)!);
  const offsetsByDay = new Map<number, number>();
  const offsetOn = (day: number) => {
    if (!offsetsByDay.has(day)) offsetsByDay.set(day, offsetAt(day * DAY));
    return offsetsByDay.get(day)!;
  };
  return (wall) => {
    if (Number.isNaN(wall)) return NaN;
    const day = Math.floor(wall / DAY);
    const before = offsetOn(day - 1);
    const after = offsetOn(day + 2);
    if (before === after || offsetAt(wall - before) === before) return wall - before;
    return offsetAt(wall - after) === after ? wall - after : wall - before;
  };
}
