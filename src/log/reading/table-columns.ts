import { DateReader } from '../../input/date-reader.js';
import { inputError, quoted } from '../../input/input-error.js';
import { isDate } from '../attribute.js';
import { EXACT_COLUMN } from '../exact-column.js';
import type { TableOptions } from './options.js';

/** Which columns play which part, by position. */
export interface TablePlan {
  columns: string[];
  caseId: number;
  activity: number[];
  /** None, one, or a date and a time. */
  timestamp: number[];
  /** Set only when events are dropped by it. */
  lifecycle: number;
  /** A row is read only if each of these columns has one of its values. */
  conditions: { column: number; values: string[] }[];
  /** The column that `writeLog` adds where a plain table would lose something, or -1. */
  exact: number;
  notices: string[];
}

/** Likeliest first, as `simplified` spells them. */
const USUAL_NAMES = {
  caseId:
    'caseconceptname caseid case casekey casenumber caseno casenr caseidentifier casename traceid trace processinstanceid ' +
    'processinstance instanceid fallid fall idcaso caso orderid ticketid incidentid requestid applicationid claimid sessionid patientid',
  activity:
    'conceptname activity activityname activitylabel eventconceptname eventname activityen activitykey task taskname ' +
    'event eventtype action step activityid aktivitat actividad activite attivita atividade activiteit',
  timestamp:
    'timetimestamp timestamp eventtimestamp eventtimetimestamp eventtime datetime eventdatetime time starttimestamp starttime ' +
    'completetimestamp completetime completiontime endtimestamp endtime eventdate date startdate start enddate end complete ' +
    'ts createdat zeitstempel datum fecha horodatage',
  lifecycle: 'lifecycletransition lifecycle lifecycleid eventlifecycletransition transition',
};
type Role = keyof typeof USUAL_NAMES;

function simplified(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function usualColumn(columns: string[], role: Role): number {
  const names = columns.map(simplified);
  const usual = USUAL_NAMES[role].split(' ').find((name) => names.includes(name));
  return usual === undefined ? -1 : names.indexOf(usual);
}

function namedColumn(columns: string[], name: string): number {
  if (columns.includes(name)) return columns.indexOf(name);
  const loose = (text: string) => String(text).normalize('NFC').trim().toLowerCase();
  return columns.map(loose).indexOf(loose(name));
}

function find(columns: string[], role: Role, given: string | string[] | undefined): number[] {
  return given === undefined
    ? [usualColumn(columns, role)]
    : [given].flat().map((name) => namedColumn(columns, name));
}

/** Whether a row names both a case column and an activity column. */
export function isLogHeader(cells: string[], { caseId, activity }: TableOptions): boolean {
  return (
    cells.length > 1 && ![...find(cells, 'caseId', caseId), ...find(cells, 'activity', activity)].includes(-1)
  );
}

/** Finds the columns. `sample` holds the first rows, and `name` is the table's name in messages. */
export function planTable(
  columns: string[],
  sample: unknown[][],
  options: TableOptions,
  name: string,
  hint = '',
): TablePlan {
  const listed = columns.slice(0, 60).map(quoted).join(', ') + (columns.length > 60 ? ', …' : '');
  const wanted = { caseId: 'case', activity: 'activity', timestamp: 'timestamp' } as const;
  const found = {
    caseId: find(columns, 'caseId', options.caseId),
    activity: find(columns, 'activity', options.activity),
    timestamp: options.timestamp === null ? [] : find(columns, 'timestamp', options.timestamp),
  };
  const valuesOf = (column: number) =>
    sample.map((row) => row[column]).filter((value) => value != null && value !== '');
  const dates = new DateReader({ timestampFormat: options.timestampFormat });
  const holdsDates = (column: number) =>
    valuesOf(column).some(
      (value) =>
        isDate(value) ||
        !Number.isNaN(
          options.timestampFormat || Number(value) > 1e9
            ? dates.read(String(value))
            : dates.readSpelling(String(value)),
        ),
    );
  const holdsClockTimes = (column: number) =>
    valuesOf(column).length > 0 &&
    valuesOf(column).every((value) => /^\s*\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*$/i.test(String(value)));
  const taken = [...found.caseId, ...found.activity];
  const others = [...columns.keys()].filter((column) => !taken.includes(column));

  const notices: string[] = [];
  if (options.timestamp === undefined) {
    const [chosen] = found.timestamp;
    const clocks = others.filter(holdsClockTimes);
    const days = others.filter(
      (column) =>
        holdsDates(column) &&
        !valuesOf(column).some((value) => String(value).includes(':') && !isDate(value)),
    );
    const partner = (column: number, among: number[]) => {
      const stem = (at: number) =>
        simplified(columns[at]).replace(/date|time|day|datum|uhrzeit|zeit|fecha|hora/, '');
      return among.find((other) => stem(other) === stem(column));
    };
    if (clocks.includes(chosen) && partner(chosen, days) !== undefined)
      found.timestamp = [partner(chosen, days)!, chosen];
    else if (days.includes(chosen) && partner(chosen, clocks) !== undefined)
      found.timestamp = [chosen, partner(chosen, clocks)!];
    else if (chosen < 0 && !others.some(holdsDates) && !options.timestampFormat) {
      found.timestamp = [];
      if (others.length > 0)
        notices.push(
          'No timestamp column was found, so events keep the order of their rows. Name one with { timestamp }.',
        );
    }
  }

  const missing = (Object.keys(wanted) as (keyof typeof wanted)[]).filter((role) => found[role].includes(-1));
  if (missing.length > 0) {
    const causes = missing.map((role) => {
      const given = options[role] && [options[role]].flat()[found[role].indexOf(-1)];
      return given ? `it has no column ${quoted(given)}` : `no ${wanted[role]} column was found`;
    });
    const dated = others.find(holdsDates);
    const free = others.filter((column) => column !== dated && !found.timestamp.includes(column));
    const example = missing.map(
      (role, at) => `${role}: ${quoted(columns[(role === 'timestamp' ? dated : free[at]) ?? -1] ?? '…')}`,
    );
    const none = missing.includes('timestamp')
      ? ' With { timestamp: null }, events keep the order of their rows.'
      : '';
    throw inputError(
      name,
      `${causes.join(', and ')}. Its columns are ${listed}. Name the right ones, as in { ${example.join(', ')} }.${none}${hint}`,
    );
  }
  for (const column of [...taken, ...found.timestamp]) {
    if (columns.lastIndexOf(columns[column]) !== column)
      notices.push(`Several columns are named ${quoted(columns[column])}. The first is used.`);
  }

  const lifecycle = options.lifecycle === 'complete' ? usualColumn(columns, 'lifecycle') : -1;
  if (options.lifecycle === 'complete' && lifecycle < 0)
    notices.push('There is no lifecycle column, so every event counts as complete.');
  const conditions = Object.entries(options.where ?? {}).map(([given, values]) => {
    const column = namedColumn(columns, given);
    if (column < 0)
      throw inputError(name, `{ where } names ${quoted(given)}, but its columns are ${listed}.`);
    return { column, values: [values].flat().map(String) };
  });
  const isAsWritten =
    columns[found.caseId[0]] === 'case:concept:name' &&
    found.activity.map((column) => columns[column]).join() === 'concept:name';
  const exact = isAsWritten ? columns.indexOf(EXACT_COLUMN) : -1;
  return {
    columns,
    caseId: found.caseId[0],
    activity: found.activity,
    timestamp: found.timestamp,
    lifecycle,
    conditions,
    exact,
    notices,
  };
}

export function isCaseColumn(name: string): boolean {
  return /^case:/i.test(name);
}

/** The columns that become attributes. An activity made of several columns leaves each in place. */
export function attributeColumns({ columns, caseId, activity, timestamp }: TablePlan): number[] {
  const used = [caseId, ...(activity.length === 1 ? activity : []), ...timestamp];
  return [...columns.keys()].filter((column) => !used.includes(column));
}

/** Trims column names, names the empty ones as Spark does, and numbers repeats. */
export function attributeNames(columns: string[]): string[] {
  const taken = new Set<string>();
  return columns.map((given, position) => {
    const base = given || `_c${position}`;
    let name = base;
    for (let repeat = 2; taken.has(name); repeat++) name = `${base}_${repeat}`;
    taken.add(name);
    return name;
  });
}
