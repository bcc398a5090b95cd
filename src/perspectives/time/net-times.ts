// What the workers do for `netPerformance`: read waiting and service times off the flow of tokens.
import type { AlignedCases } from '../../conformance/aligned-cases.js';
import { listAt } from '../../conformance/slices.js';
import { endOf, type LogBlock } from '../../log/block.js';
import type { AlignedBlock } from '../aligned-log.js';
import { measured, type Measured } from '../durations.js';
import { MISSING, type Firing } from '../token-flow.js';

const MEASURES = ['waiting', 'service', 'sojourn'] as const;
type Measure = (typeof MEASURES)[number];

/** One number for a measure of a transition or, for 'sojourn', of a place. */
export const keyOf = (measure: Measure, node: number): number =>
  node * MEASURES.length + MEASURES.indexOf(measure);

/** When the last of the events ended: NaN if one of them is missing or has no time, or if there are none. */
function readyAt(block: LogBlock, first: number, causes: number[]): number {
  let time = causes.length > 0 ? -Infinity : NaN;
  for (let at = 0; at < causes.length; at++)
    time = Math.max(time, causes[at] === MISSING ? NaN : endOf(block, first + causes[at]));
  return time;
}

/** Calls `onTime` with each time that is known in one case, whose events start at `first`. */
function eachTime(
  block: LogBlock,
  first: number,
  flow: Firing[],
  onTime: (key: number, ms: number) => void,
): void {
  const note = (measure: Measure, node: number, ms: number): void => {
    // Work that starts before the last has ended has not waited.
    if (!Number.isNaN(ms)) onTime(keyOf(measure, node), Math.max(0, ms));
  };
  for (const { transition, event, taken, causes } of flow) {
    if (event === MISSING) continue;
    // A silent transition fires as soon as it can.
    const enabled = readyAt(block, first, causes);
    const fired = event === undefined ? enabled : block.times[first + event];
    for (const token of taken) note('sojourn', token.place, fired - readyAt(block, first, token.causes));
    if (event === undefined) continue;
    note('waiting', transition, fired - enabled);
    if (block.ends) note('service', transition, block.ends[first + event] - fired);
  }
}

export function netTimes({ block, flows }: AlignedBlock): Measured[] {
  const times: number[][] = [];
  const onTime = (key: number, ms: number) => (times[key] ??= []).push(ms);
  flows.forEach((flow, index) => eachTime(block, block.starts[index], flow, onTime));
  return measured(times);
}

/** How often each move is made, over all the cases. */
export function countMoves(chunks: Iterable<AlignedCases>): Map<number, number> {
  const counts = new Map<number, number>();
  for (const { variants, outcomes } of chunks) {
    const cases = new Map<number, number>();
    for (const variant of variants) cases.set(variant, (cases.get(variant) ?? 0) + 1);
    for (const [variant, count] of cases)
      for (const move of listAt(outcomes.moves, variant)) counts.set(move, (counts.get(move) ?? 0) + count);
  }
  return counts;
}

/** The cases that fire one of the transitions. With `slow`, only those with at least that time for that key. */
export function markFirings(
  { block, flows }: AlignedBlock,
  transitions: number[],
  slow?: { key: number; minMs: number },
): Uint8Array {
  return Uint8Array.from(flows, (flow, index) => {
    if (!slow)
      return +flow.some(({ transition, event }) => event !== MISSING && transitions.includes(transition));
    let isSlow = false;
    eachTime(
      block,
      block.starts[index],
      flow,
      (key, ms) => (isSlow ||= key === slow.key && ms >= slow.minMs),
    );
    return +isSlow;
  });
}
