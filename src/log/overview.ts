// What the view of a log tells beside its variants: when its cases ran, and what attributes it has.
import { attributeReader, columnsOf, type AttributeTable } from './attributes/attribute-table.js';
import { timeSpan, type LogBlock } from './block.js';
import { noSuchCase } from './coded-variants.js';
import type { EventLog } from './event-log.js';
import { traceReader, type Trace } from './traces.js';

/** By case, in order. One with no timestamp has NaN. */
export type CaseColumns = Record<'starts' | 'durations' | 'lengths', Float64Array>;

export interface AttributeSummary {
  key: string;
  of: 'case' | 'event';
  type: string;
  /** How many values there are. */
  count: number;
  /** Of numbers and dates. */
  min: number;
  max: number;
  /** Of other types, how often each value occurs. Null if there are too many to count. */
  values: Map<string, number> | null;
}

export const MOST_COUNTED_VALUES = 1000;

export function blockCases(block: LogBlock): CaseColumns {
  const [starts, durations, lengths] = [0, 1, 2].map(() => new Float64Array(block.caseIds.length).fill(NaN));
  for (let index = 0; index < starts.length; index++) {
    const [first, last] = timeSpan(block, block.starts[index], block.starts[index + 1]);
    lengths[index] = block.starts[index + 1] - block.starts[index];
    if (first > last) continue;
    starts[index] = first;
    durations[index] = last - first;
  }
  return { starts, durations, lengths };
}

/** Columns for all cases, and a way to the ids of a few, which stay on the workers. */
export async function caseColumns(
  log: EventLog,
): Promise<CaseColumns & { idsAt(cases: number[]): Promise<string[]> }> {
  const parts = await log.blocks.context.runJob(log.blocks, (blocks) => Array.from(blocks, blockCases), {
    name: 'cases',
  });
  const firsts = [0];
  for (const part of parts) firsts.push(part.reduce((at, { starts }) => at + starts.length, firsts.at(-1)!));
  const joined = (name: keyof CaseColumns) => {
    const all = new Float64Array(firsts.at(-1)!);
    parts.flat().reduce((at, block) => (all.set(block[name], at), at + block[name].length), 0);
    return all;
  };
  async function idsAt(cases: number[]): Promise<string[]> {
    const found = await log.blocks.context.runJob(
      log.blocks,
      (blocks, partition) => idsAmong(blocks, firsts[partition], cases),
      { name: 'case ids' },
    );
    const ids = new Map(found.flat());
    return cases.map((index) => ids.get(index)!);
  }
  return { starts: joined('starts'), durations: joined('durations'), lengths: joined('lengths'), idsAt };
}

export function idsAmong(blocks: Iterable<LogBlock>, first: number, cases: number[]): [number, string][] {
  const found: [number, string][] = [];
  for (const { caseIds } of blocks) {
    for (const index of cases)
      if (index >= first && index < first + caseIds.length) found.push([index, caseIds[index - first]]);
    first += caseIds.length;
  }
  return found;
}

export function tracesWithId(block: LogBlock, caseId: string): Trace[] {
  return block.caseIds.includes(caseId) ? [traceReader(block)(block.caseIds.indexOf(caseId))] : [];
}

/** The first case with this id. */
export async function traceOf(log: EventLog, caseId: string): Promise<Trace> {
  const [trace] = await log.blocks.flatMap((block) => tracesWithId(block, caseId)).take(1);
  if (trace) return trace;
  throw noSuchCase(caseId);
}

function summarise(table: AttributeTable, of: AttributeSummary['of']): AttributeSummary[] {
  return columnsOf(table).map((column) => {
    const { key, type, values: stored } = column;
    const summary: AttributeSummary = {
      key,
      of,
      type,
      count: stored.length,
      min: Infinity,
      max: -Infinity,
      values: new Map(),
    };
    if (type === 'int' || type === 'float' || type === 'date') {
      for (const value of stored) {
        if (value < summary.min) summary.min = value;
        if (value > summary.max) summary.max = value;
      }
      return summary;
    }
    if (type === 'whole') return { ...summary, type: 'other' };
    const counts = new Int32Array(column.texts?.starts.length ?? 2);
    for (const code of stored) counts[code]++;
    const used = [...counts.keys()].filter((code) => counts[code] > 0);
    const read = attributeReader(column);
    const values = used.length > MOST_COUNTED_VALUES ? null : new Map<string, number>();
    if (values) for (const code of used) addCount(values, String(read(code).value), counts[code]);
    return { ...summary, values };
  });
}

const addCount = (counts: Map<string, number>, value: string, count: number) =>
  counts.set(value, (counts.get(value) ?? 0) + count);

function merge(summaries: AttributeSummary[]): AttributeSummary[] {
  const merged = new Map<string, AttributeSummary>();
  for (const one of summaries) {
    const name = JSON.stringify([one.of, one.key, one.type]);
    const all = merged.get(name);
    if (!all) merged.set(name, one);
    else {
      all.count += one.count;
      all.min = Math.min(all.min, one.min);
      all.max = Math.max(all.max, one.max);
      if (all.values) one.values?.forEach((count, value) => addCount(all.values!, value, count));
      if (!one.values || (all.values?.size ?? 0) > MOST_COUNTED_VALUES) all.values = null;
    }
  }
  return [...merged.values()];
}

export function summariseAttributes(blocks: Iterable<LogBlock>): AttributeSummary[] {
  return merge(
    [...blocks].flatMap((block) => [
      ...summarise(block.caseAttributes, 'case'),
      ...summarise(block.eventAttributes, 'event'),
    ]),
  );
}

/** Those of cases first, and then the most common. */
export async function attributeSummaries(log: EventLog): Promise<AttributeSummary[]> {
  const parts = await log.blocks.context.runJob(log.blocks, (blocks) => summariseAttributes(blocks), {
    name: 'attributes',
  });
  return merge(parts.flat()).sort(
    (a, b) => a.of.localeCompare(b.of) || b.count - a.count || (a.key < b.key ? -1 : 1),
  );
}
