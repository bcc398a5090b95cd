/** An event log: its size and shape, and its variants as coloured strips that can be selected. */
import { median, range, sum } from 'd3';
import { pager, toolbar } from './parts/controls.js';
import {
  actionable,
  columnWidth,
  figure,
  group,
  label,
  optionalPart,
  paragraph,
  part,
  rectangle,
  status,
  toggled,
  tooltip,
  type Box,
} from './parts/dom.js';
import { count, percent, whole } from './parts/format.js';
import { legend, swatch } from './parts/legend.js';
import { drawPlot } from './parts/plot.js';
import { abbreviate, drawStrip, stripWidth, wrappedStrip, type Chip } from './parts/strips.js';
import { shorten, widestText } from './parts/text.js';
import { chipClass } from './theme.js';
import type { Frame, View } from './view.js';

export interface LogSelection {
  /** Positions in `log.variants()`, where 0 is the most frequent. */
  variants: number[];
  /** The page of variants that is shown, from 0. */
  page: number;
}

export const variantsPerPage = 12;

export interface VariantData {
  /** Its position in `log.variants()`. */
  rank: number;
  /** The first of its activities, as positions in `activities`. */
  steps: number[];
  length: number;
}

export interface LogData {
  title: string;
  notes: string[];
  cases: number;
  events: number;
  activityCount: number;
  /** The most frequent, and those that `variants` uses, most frequent first. */
  activities: { name: string; events: number; rank: number }[];
  /** A histogram of events per case. */
  lengths: { binWidth: number; points: [number, number][] };
  /** The cases of every variant, as runs: this many cases, for this many variants in a row. */
  counts: [cases: number, variants: number][];
  /** A few pages, around the current one. */
  variants: VariantData[];
}

export function describeLog({ title, cases, events, counts, activityCount }: LogData): string {
  const variants = count(
    sum(counts, ([, variants]) => variants),
    'variant',
  );
  return `${title}: ${count(cases, 'case')}, ${count(events, 'event')}, ${variants}, ${count(activityCount, 'activity', 'activities')}`;
}

const eventLog: View<LogData, LogSelection> = (element, state, events) => {
  const { data, selection, width } = state;
  const counts = data.counts.flatMap(([cases, variants]) => new Array<number>(variants).fill(cases));
  paragraph(element, 'headline', describeLog(data));
  paragraph(element, 'note', data.notes.join(' '));

  const panels = optionalPart(element, 'overview', data.cases > 0).attr('class', 'columns');
  const half = columnWidth(width, 300);
  drawActivities(panels, half, data);
  const series = [{ name: 'Cases', points: data.lengths.points, look: 0 }];
  const axes = { x: { title: 'Events in the case' }, y: { title: 'Cases' } };
  drawPlot(
    panels,
    'lengths',
    { type: 'histogram', title: 'Case length', ...axes, series, binWidth: data.lengths.binWidth },
    { width: half, height: 170 },
  );

  const onPage = (page: number) =>
    data.variants.filter(({ rank }) => Math.floor(rank / variantsPerPage) === page);
  const chosen = new Set(selection.variants);
  const toggle = (rank: number) => events.select({ variants: toggled(selection.variants, rank) });
  const rows = onPage(selection.page);
  const keys = drawVariants(part(element, 'variants'), state, data, rows, counts, chosen, toggle);
  legend(element, width, keys);
  const covering = () => {
    let covered = 0;
    return range(counts.findIndex((cases) => (covered += cases) >= 0.8 * data.cases) + 1);
  };
  toolbar(element, state, [
    ...pager(
      {
        page: selection.page,
        size: variantsPerPage,
        total: counts.length,
        has: (page) => onPage(page).length > 0,
        turn: (page) => events.select({ page }),
      },
      'Variants',
    ),
    { label: 'Select 80% of the cases', press: () => events.select({ variants: covering() }) },
    { label: 'Clear', disabled: chosen.size === 0, press: () => events.select({ variants: [] }) },
  ]);

  const cases = sum(chosen, (rank) => counts[rank]);
  const summary = `Selected: ${count(chosen.size, 'variant')}, ${count(cases, 'case')} (${percent(cases / data.cases)}).`;
  status(element, chosen.size > 0 ? summary : state.still ? '' : 'Click variants to select them.');
  const latest = rows.find(({ rank }) => rank === selection.variants.at(-1));
  const detail = optionalPart(element, 'detail', latest);
  if (latest) {
    const cut =
      latest.steps.length < latest.length
        ? `, the first ${latest.steps.length} of ${whole(latest.length)} events`
        : '';
    const chips = latest.steps.map((step) => chip(data, step, data.activities[step].name));
    wrappedStrip(detail, { caption: `Variant ${whole(latest.rank + 1)}${cut}`, width, chips });
  }
};
export default eventLog;

function chip({ activities }: LogData, step: number, text: string): Chip {
  return {
    text,
    style: chipClass(activities[step].rank),
    textStyle: 'on-chip',
    description: activities[step].name,
  };
}

function drawActivities(parent: Box, width: number, { activities, activityCount }: LogData): void {
  const top = activities.slice(0, 8);
  const caption =
    top.length < activityCount
      ? `Events of the ${top.length} most frequent activities`
      : 'Events by activity';
  const svg = figure(parent, 'activities', {
    width,
    height: top.length * 20 + 4,
    caption,
    description: caption,
  });
  const left =
    Math.min(
      widestText(
        top.map(({ name }) => name),
        11,
      ),
      width * 0.42,
    ) + 8;
  top.forEach(({ name, events, rank }, index) => {
    const row = tooltip(group(svg, left, index * 20 + 12), `${name}: ${count(events, 'event')}`);
    const length = ((width - left - 62) * events) / top[0].events;
    label(row, -6, 0, shorten(name, left - 8, 11), 'small end');
    rectangle(row, 0, -8, length, 16, chipClass(rank)).attr('rx', 2);
    label(row, length + 5, 0, whole(events), 'small muted');
  });
}

/** Gives the legend that the strips need. */
function drawVariants(
  parent: Box,
  { width }: Frame,
  data: LogData,
  rows: VariantData[],
  counts: number[],
  chosen: Set<number>,
  toggle: (rank: number) => void,
) {
  const caption = 'Variants, most frequent first';
  const svg = figure(parent, 'variants', {
    width,
    height: rows.length * 26 + 22,
    caption,
    description: caption,
  });
  const roomy = width >= 520;
  const casesAt =
    24 + widestText([whole(counts.length)], 11) + 12 + Math.max(34, widestText([whole(counts[0] ?? 0)]));
  const left = casesAt + (roomy ? 78 : 10);
  label(svg, casesAt, 8, 'Cases', 'small end muted');
  if (roomy) label(svg, casesAt + 12, 8, 'Share', 'small muted');

  const names = data.activities.map(({ name }) => name);
  const strip = (texts: string[], { steps }: VariantData) =>
    steps.map((step) => chip(data, step, texts[step]));
  const short = names.map((name) => shorten(name, 150, 11));
  const spelled = (median(rows, (row) => stripWidth(strip(short, row))) ?? 0) <= (width - left) * 0.85;
  const texts = spelled ? short : abbreviate(names);
  rows.forEach((variant, index) => {
    const { rank, steps, length } = variant;
    const row = group(svg, 0, index * 26 + 32);
    const description = `Variant ${rank + 1}, ${count(counts[rank], 'case')}: ${steps
      .slice(0, 30)
      .map((step) => names[step])
      .join(', ')}`;
    actionable(row, { key: String(rank), description, pressed: chosen.has(rank), run: () => toggle(rank) });
    rectangle(row, 1, -13, width - 2, 26, chosen.has(rank) ? 'soft-accent' : 'target');
    rectangle(row, 5, -6, 12, 12, 'shape hollow').attr('rx', 2);
    if (chosen.has(rank)) label(row, 11, -0.5, '✓', 'small strong middle');
    label(row, 24, 0, whole(rank + 1), 'small muted');
    label(row, casesAt, 0, whole(counts[rank]), 'end');
    if (roomy) {
      label(row, casesAt + 12, -3, percent(counts[rank] / data.cases), 'small muted');
      rectangle(row, casesAt + 12, 5, Math.max(1, (56 * counts[rank]) / counts[0]), 4, 'solid-accent');
    }
    drawStrip(group(row, left, 0), strip(texts, variant), width - left - 4, length);
  });
  const used = new Set(rows.flatMap(({ steps }) => steps.slice(0, Math.ceil((width - left) / 24))));
  const coded = [...names.keys()].filter((step) => !spelled && used.has(step) && texts[step] !== names[step]);
  return coded
    .slice(0, 40)
    .map((step) => swatch(names[step], chipClass(data.activities[step].rank), texts[step], 'on-chip'));
}
