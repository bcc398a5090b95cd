// The dotted chart: Song and van der Aalst, "Supporting Process Mining by Showing Events at a Glance" (2007).
//
// Each case is a row and each event a dot. A log has more events than a screen has pixels, so the workers count the
// dots that fall into each cell of a grid; none is sampled away, and zooming counts again. One pass measures the
// cases, the driver sorts them into rows, and a second pass counts. Memory: 20 bytes a case, and the grid.
import type { Broadcast } from '../../engine/broadcast.js';
import { printAs, withHidden } from '../../engine/printing.js';
import { checkOptions, COUNT } from '../../input/check-options.js';
import { quoted } from '../../input/input-error.js';
import type { LogBlock } from '../../log/block.js';
import { EventLog } from '../../log/event-log.js';
import { findAttribute, survey, type AttributeName } from '../attributes.js';
import { announce, Perspective } from '../perspective.js';
import { chooseColours, countValues, type DotColour } from './dot-colours.js';
import { caseSpans, countDots, filledSlots, keepInRegion } from './dot-grid.js';
import type { CaseSpans, DotLayout, DotRegion, TimeAxis } from './dot-grid.js';
import { readPeriod, type Period } from './period.js';

const SORT_KEYS = {
  start: (first: number) => first,
  end: (_: number, last: number) => last,
  duration: (first: number, last: number) => last - first,
  log: () => 0,
};
const GRID = { width: 480, height: 240 };

export interface DottedChartOptions {
  /** The default is 'absolute', or 'position' for a log with no timestamps. */
  time?: TimeAxis;
  /** What orders the rows. The default is 'start' for absolute time, and otherwise 'duration'. */
  sort?: keyof typeof SORT_KEYS;
  /** 'activity', which is the default, or any attribute of the events or the cases. */
  colour?: string;
  /** Leaves the notices in `notices` without printing them. */
  quiet?: boolean;
}

/** A part of the chart. What is left out is as in the chart itself. */
export interface DotSelection extends Period {
  firstRow?: number;
  lastRow?: number;
}

/** The cells of a grid over the region. Entry i says that `counts[i]` events of one colour lie in one cell. */
export interface Dots {
  width: number;
  height: number;
  /** Each is line × width + column. They ascend. */
  cells: Uint32Array;
  colours: Uint8Array;
  counts: Uint32Array;
}

/** What a chart shares with those zoomed from it. @internal */
export interface ChartBasis {
  log: EventLog;
  notices: string[];
  settings: Required<Omit<DottedChartOptions, 'quiet'>>;
  layout: Broadcast<DotLayout>;
  whole: DotRegion;
}

export class DottedChart extends Perspective {
  readonly time: TimeAxis;
  readonly sort: keyof typeof SORT_KEYS;
  readonly colour: string;
  readonly region: DotRegion;
  /** How many events lie in the region. */
  readonly events: number;
  /** Each colour, with its events in the region. */
  readonly legend: (DotColour & { count: number })[];
  readonly dots: Dots;
  /** The id of each row's case, where each row has a line of the grid to itself. Otherwise it is empty. */
  readonly caseIds: string[];
  /** @internal */
  declare readonly basis: ChartBasis;

  /** @internal */
  constructor(basis: ChartBasis, region: DotRegion, dots: Dots, caseIds: string[]) {
    super(basis.log, basis.notices);
    withHidden(this, { basis });
    ({ time: this.time, sort: this.sort, colour: this.colour } = basis.settings);
    [this.region, this.dots, this.caseIds] = [region, dots, caseIds];
    this.legend = basis.layout.value.colouring.colours.map((colour) => ({ ...colour, count: 0 }));
    dots.counts.forEach((count, at) => (this.legend[dots.colours[at]].count += count));
    this.events = this.legend.reduce((sum, { count }) => sum + count, 0);
  }

  /** The chart of a part, with its dots counted afresh. */
  async zoom(selection: DotSelection): Promise<DottedChart> {
    return countRegion(this.basis, this.regionOf('zoom', selection));
  }

  /** The cases with an event in a part of the chart. `colours` narrows that to the events with these labels. */
  cases(selection: DotSelection & { colours?: string | readonly string[] } = {}): EventLog {
    const region = this.regionOf('cases', selection, { colours: 'texts' });
    const labels = selection.colours === undefined ? undefined : [selection.colours].flat();
    const unknown = labels?.find((wanted) => !this.legend.some(({ label }) => label === wanted));
    if (unknown !== undefined)
      throw new RangeError(`The chart has no colour ${quoted(unknown)}. See its legend.`);
    const colours = labels && [...this.legend.keys()].filter((at) => labels.includes(this.legend[at].label));
    const { log, layout } = this.basis;
    const kept = log.blocks.mapPartitionsWithIndex((partition, blocks) =>
      keepInRegion(blocks, partition, layout.value, region, colours),
    );
    return new EventLog(log.origin, kept);
  }

  private regionOf(caller: string, selection: DotSelection, more: { colours?: 'texts' } = {}): DotRegion {
    const bound = this.time === 'absolute' ? 'any' : { min: 0 };
    checkOptions(caller, selection, { from: bound, to: bound, firstRow: COUNT, lastRow: COUNT, ...more });
    const { from, to } = readPeriod(this.log, selection, this.region);
    const { firstRow = this.region.firstRow, lastRow = this.region.lastRow } = selection;
    return { from, to, firstRow, lastRow: Math.min(lastRow, this.basis.whole.lastRow) };
  }
}

printAs(
  DottedChart,
  ({ events, region, time, sort, colour }) =>
    `DottedChart: ${events} events in ${rowCount(region)} rows (time: ${time}, sort: ${sort}, colour: ${colour})`,
);

const rowCount = ({ firstRow, lastRow }: DotRegion): number => Math.max(0, lastRow - firstRow + 1);

/** Every event of the log at a glance: a row for each case, and a dot for each event. */
export async function dottedChart(log: EventLog, options: DottedChartOptions = {}): Promise<DottedChart> {
  checkOptions('dottedChart', options, {
    time: ['absolute', 'relative', 'position'],
    sort: Object.keys(SORT_KEYS),
    colour: 'text',
    quiet: 'boolean',
  });
  const known = await survey(log);
  const { time = known.hasTimes ? 'absolute' : 'position', colour = 'activity' } = options;
  const { sort = time === 'absolute' ? 'start' : 'duration' } = options;
  const attribute = colour === 'activity' ? undefined : findAttribute(known, colour, 'dottedChart');
  const sc = log.blocks.context;
  const parts = await sc.runJob(log.blocks, (blocks) => measureCases([...blocks], time, attribute), {
    name: 'sort cases',
  });
  const { rows, whole } = arrange(parts, time, sort);
  const colouring = chooseColours(
    parts.map(({ values }) => values),
    attribute,
  );

  const untimed = parts.reduce((sum, { untimedEvents }) => sum + untimedEvents, 0);
  const notices =
    untimed > 0
      ? [`Events with no timestamp, and so no dot: ${untimed}. { time: 'position' } shows them.`]
      : [];
  announce('dottedChart', notices, options.quiet);
  const settings = { time, sort, colour: attribute?.name ?? colour };
  return countRegion(
    { log, notices, settings, layout: sc.broadcast({ time, colouring, rows }), whole },
    whole,
  );
}

/** @internal */
export function measureCases(
  blocks: LogBlock[],
  time: TimeAxis,
  attribute?: AttributeName,
): CaseSpans & { values: ReturnType<typeof countValues> } {
  return { ...caseSpans(blocks, time), values: countValues(blocks, attribute) };
}

/** Gives each case with a dot its row. Ties keep the log's order. */
function arrange(
  parts: CaseSpans[],
  time: TimeAxis,
  sort: keyof typeof SORT_KEYS,
): { rows: Int32Array[]; whole: DotRegion } {
  const keys = new Float64Array(parts.reduce((sum, { firsts }) => sum + firsts.length, 0));
  const order: number[] = [];
  let [from, to, position] = [Infinity, -Infinity, 0];
  for (const { firsts, lasts } of parts) {
    for (let index = 0; index < firsts.length; index++, position++) {
      if (firsts[index] > lasts[index]) continue;
      const origin = time === 'relative' ? firsts[index] : 0;
      from = Math.min(from, firsts[index] - origin);
      to = Math.max(to, lasts[index] - origin);
      keys[position] = SORT_KEYS[sort](firsts[index], lasts[index]);
      order.push(position);
    }
  }
  const rows = new Int32Array(keys.length).fill(-1);
  order.sort((a, b) => keys[a] - keys[b]).forEach((at, row) => (rows[at] = row));
  let first = 0;
  return {
    rows: parts.map(({ firsts }) => rows.slice(first, (first += firsts.length))),
    whole: {
      ...(order.length > 0 ? { from, to } : { from: 0, to: 0 }),
      firstRow: 0,
      lastRow: order.length - 1,
    },
  };
}

/** @internal */
export async function countRegion(basis: ChartBasis, region: DotRegion): Promise<DottedChart> {
  const { log, layout } = basis;
  const [width, height] = [GRID.width, Math.min(GRID.height, rowCount(region))];
  const grid = { region, width, height };
  const parts = await log.blocks.context.runJob(
    log.blocks,
    (blocks, partition) => countDots(blocks, partition, layout.value, grid),
    { name: 'count dots' },
  );
  const colours = layout.value.colouring.colours.length;
  const all = new Uint32Array(width * height * colours);
  const caseIds: string[] = [];
  for (const part of parts) {
    part.slots.forEach((slot, at) => (all[slot] += part.counts[at]));
    for (const [row, id] of part.caseIds) caseIds[row - region.firstRow] = id;
  }
  const { slots, counts } = filledSlots(all);
  const cells = slots.map((slot) => slot / colours);
  const dots = { width, height, cells, colours: new Uint8Array(slots.map((slot) => slot % colours)), counts };
  return new DottedChart(basis, region, dots, caseIds);
}
