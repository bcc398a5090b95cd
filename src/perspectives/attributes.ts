// Which attributes a log has, and one attribute's values as small numbers.
import { quoted } from '../input/input-error.js';
import { attributeReader, columnsOf } from '../log/attributes/attribute-table.js';
import type { LogBlock } from '../log/block.js';
import { requireLog } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import { LIFECYCLE_KEY, transitionOf } from '../log/lifecycle.js';

/** A date is its milliseconds. */
export type PlainValue = string | number | boolean;

export interface AttributeName {
  /** As in `log.df()`: the key, with `case:` before that of a case. */
  name: string;
  key: string;
  ofCase: boolean;
  isDate: boolean;
}

export interface Survey {
  /** Sorted by name. Lists and other nested attributes are left out. */
  attributes: AttributeName[];
  /** Whether some event's lifecycle transition is a start. */
  hasStarts: boolean;
  hasTimes: boolean;
}

/** Row r has `values[codes[r]]`, or no value if its code is -1. */
export interface CodedAttribute {
  values: PlainValue[];
  codes: Int32Array;
}

const surveys = new WeakMap<EventLog, Survey>();

export async function survey(log: EventLog): Promise<Survey> {
  requireLog(log);
  if (surveys.has(log)) return surveys.get(log)!;
  const lifecycle = log.reading.lifecycle ?? LIFECYCLE_KEY;
  const parts = await log.blocks.context.runJob(log.blocks, (blocks) => surveyBlocks(blocks, lifecycle), {
    name: 'attributes',
  });
  return surveys.set(log, joinSurveys(parts)).get(log)!;
}

export function surveyBlocks(blocks: Iterable<LogBlock>, lifecycle: string): Survey {
  return joinSurveys(
    Array.from(blocks, (block) => ({
      attributes: [false, true].flatMap((ofCase) =>
        columnsOf(ofCase ? block.caseAttributes : block.eventAttributes)
          .filter(({ type }) => type !== 'whole')
          .map(({ key, type }) => ({
            name: ofCase ? `case:${key}` : key,
            key,
            ofCase,
            isDate: type === 'date',
          })),
      ),
      hasStarts: codeAttribute(block, { key: lifecycle, ofCase: false }).values.some(
        (value) => transitionOf(String(value)) === 'start',
      ),
      hasTimes: block.times.some((time) => !Number.isNaN(time)),
    })),
  );
}

function joinSurveys(parts: Survey[]): Survey {
  const byName = new Map<string, AttributeName>();
  for (const attribute of parts.flatMap(({ attributes }) => attributes))
    if (!byName.get(attribute.name)?.isDate) byName.set(attribute.name, attribute);
  return {
    attributes: [...byName.keys()].sort().map((name) => byName.get(name)!),
    hasStarts: parts.some(({ hasStarts }) => hasStarts),
    hasTimes: parts.some(({ hasTimes }) => hasTimes),
  };
}

/** The attribute that a user named. That of a case may lack its `case:`. */
export function findAttribute({ attributes }: Survey, name: string, caller: string): AttributeName {
  const found = attributes.find((each) => each.name === name) ?? attributes.find(({ key }) => key === name);
  if (found) return found;
  throw new Error(`${caller}: the log has no attribute ${quoted(name)}. ${listAttributes(attributes)}`);
}

export function listAttributes(attributes: AttributeName[]): string {
  const names = attributes.slice(0, 40).map(({ name }) => quoted(name));
  return names.length > 0
    ? `It has ${names.join(', ')}${attributes.length > 40 ? ', …' : '.'}`
    : 'It has none.';
}

/** By event, or for a case's attribute by case. Blank text and NaN count as no value. */
export function codeAttribute(
  block: LogBlock,
  { key, ofCase }: Pick<AttributeName, 'key' | 'ofCase'>,
): CodedAttribute {
  const codes = new Int32Array(ofCase ? block.caseIds.length : block.times.length).fill(-1);
  const codeOfValue = new Map<PlainValue, number>();
  for (const column of columnsOf(
    ofCase ? block.caseAttributes : block.eventAttributes,
    (each) => each === key,
  )) {
    const [{ rows, values, type }, read] = [column, attributeReader(column)];
    const codeOf = (stored: number): number => {
      const value = type === 'float' ? stored : read(stored).value;
      if (value === undefined || Number.isNaN(value) || (typeof value === 'string' && !value.trim()))
        return -1;
      return codeOfValue.get(value) ?? codeOfValue.set(value, codeOfValue.size).size - 1;
    };
    const codeOfText = column.texts && new Int32Array(column.texts.starts.length).fill(-2);
    for (let at = 0; at < rows.length; at++) {
      if (codeOfText?.[values[at]] === -2) codeOfText[values[at]] = codeOf(values[at]);
      codes[rows[at]] = codeOfText ? codeOfText[values[at]] : codeOf(values[at]);
    }
  }
  return { values: [...codeOfValue.keys()], codes };
}

/** By event. Each event has its case's attributes too. */
export function codeByEvent(block: LogBlock, attribute: AttributeName): CodedAttribute {
  const { values, codes } = codeAttribute(block, attribute);
  if (!attribute.ofCase) return { values, codes };
  const byEvent = new Int32Array(block.times.length);
  codes.forEach((code, index) => byEvent.fill(code, block.starts[index], block.starts[index + 1]));
  return { values, codes: byEvent };
}
