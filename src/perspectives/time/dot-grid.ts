// What the workers do for a dotted chart: measure the cases, count the dots in each cell, and find a region's cases.
import { selectCases, timeSpan, type LogBlock } from '../../log/block.js';
import { coloursOf, type Colouring } from './dot-colours.js';

/** An event's time; the time since its case began; or its position in the case, from 0. */
export type TimeAxis = 'absolute' | 'relative' | 'position';

/** A part of the chart, with both ends inside. Times are in milliseconds, and rows count from 0. */
export interface DotRegion {
  from: number;
  to: number;
  firstRow: number;
  lastRow: number;
}

/** What places each event. */
export interface DotLayout {
  time: TimeAxis;
  colouring: Colouring;
  /** By partition and case: its row, or -1 for a case with no dot. */
  rows: Int32Array[];
}

export interface CaseSpans {
  /** By case: its earliest start, and its latest end. With no time at all, the first is above the second. */
  firsts: Float64Array;
  lasts: Float64Array;
  untimedEvents: number;
}

export function caseSpans(blocks: LogBlock[], time: TimeAxis): CaseSpans {
  const [firsts, lasts]: number[][] = [[], []];
  let untimedEvents = 0;
  for (const block of blocks) {
    const { starts, times } = block;
    for (let index = 0; index + 1 < starts.length; index++) {
      const [start, end] = [starts[index], starts[index + 1]];
      const [first, last] = time === 'position' ? [0, end - start - 1] : timeSpan(block, start, end);
      firsts.push(first);
      lasts.push(last);
    }
    if (time !== 'position') untimedEvents += times.reduce((count, each) => count + +Number.isNaN(each), 0);
  }
  return { firsts: new Float64Array(firsts), lasts: new Float64Array(lasts), untimedEvents };
}

type OnDot = (index: number, row: number, x: number, colour: number) => void;

/** Calls `onDot` for each event in the region. `rows` starts at this block's first case. */
function eachDot(
  block: LogBlock,
  rows: Int32Array,
  layout: DotLayout,
  region: DotRegion,
  onDot: OnDot,
): void {
  const { starts, times } = block;
  const colours = coloursOf(block, layout.colouring);
  for (let index = 0; index + 1 < starts.length; index++) {
    if (rows[index] < region.firstRow || rows[index] > region.lastRow) continue;
    const [start, end] = [starts[index], starts[index + 1]];
    const origin = layout.time === 'relative' ? timeSpan(block, start, end)[0] : 0;
    for (let event = start; event < end; event++) {
      const x = layout.time === 'position' ? event - start : times[event] - origin;
      if (x >= region.from && x <= region.to) onDot(index, rows[index], x, colours[event]);
    }
  }
}

function* withRows(blocks: Iterable<LogBlock>, rows: Int32Array): Generator<[LogBlock, Int32Array]> {
  let first = 0;
  for (const block of blocks) yield [block, rows.subarray(first, (first += block.caseIds.length))];
}

export interface Grid {
  region: DotRegion;
  width: number;
  height: number;
}

/** The slots that hold events, and how many. A slot is (line × width + column) × colours + colour. */
export interface Slots {
  slots: Uint32Array;
  counts: Uint32Array;
}

export function countDots(
  blocks: Iterable<LogBlock>,
  partition: number,
  layout: DotLayout,
  { region, width, height }: Grid,
): Slots & { caseIds: [row: number, id: string][] } {
  const colours = layout.colouring.colours.length;
  const rowCount = region.lastRow - region.firstRow + 1;
  const columnsPerUnit = (width - 1) / (region.to - region.from || 1);
  const counts = new Uint32Array(width * height * colours);
  const caseIds: [number, string][] = [];
  for (const [block, rows] of withRows(blocks, layout.rows[partition])) {
    eachDot(block, rows, layout, region, (_, row, x, colour) => {
      const line = Math.floor(((row - region.firstRow) * height) / rowCount);
      counts[(line * width + Math.round((x - region.from) * columnsPerUnit)) * colours + colour]++;
    });
    if (rowCount === height)
      rows.forEach(
        (row, index) =>
          row >= region.firstRow && row <= region.lastRow && caseIds.push([row, block.caseIds[index]]),
      );
  }
  return { ...filledSlots(counts), caseIds };
}

export function filledSlots(counts: Uint32Array): Slots {
  const filled: number[] = [];
  for (let slot = 0; slot < counts.length; slot++) if (counts[slot] > 0) filled.push(slot);
  const slots = new Uint32Array(filled);
  return { slots, counts: slots.map((slot) => counts[slot]) };
}

/** The cases with a dot in the region, of one of the colours if any are given. */
export function* keepInRegion(
  blocks: Iterable<LogBlock>,
  partition: number,
  layout: DotLayout,
  region: DotRegion,
  colours?: number[],
): Generator<LogBlock> {
  for (const [block, rows] of withRows(blocks, layout.rows[partition])) {
    const isInside = new Uint8Array(rows.length);
    eachDot(block, rows, layout, region, (index, _row, _x, colour) => {
      if (colours?.includes(colour) ?? true) isInside[index] = 1;
    });
    yield selectCases(block, (index) => isInside[index]);
  }
}
