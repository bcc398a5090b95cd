/** An event log: its size and shape, and its variants as coloured strips that can be selected. */
import { range, sum } from 'd3';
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
import { count, duration, percent, whole } from './parts/format.js';
import { swatch } from './parts/legend.js';
import { drawAttributes, drawCases, type LogDetails } from './parts/log-tables.js';
import { drawPlot } from './parts/plot.js';
import type { Axis } from './parts/scales.js';
import { abbreviate, canSpell, codeLegend, drawStrip, wrappedStrip, type Chip } from './parts/strips.js';
import { shorten, widestText } from './parts/text.js';
import { activityClass } from './theme.js';
import type { Frame, View, ViewEvents, ViewState } from './view.js';

export interface LogSelection {
  /** Positions in `log.variants()`, where 0 is the most frequent. */
  variants: number[];
  /** The page of variants that is shown, from 0. */
  page: number;
  /** What is shown below the overview. */
  tab: 'variants' | 'cases' | 'attributes';
  /** The order and the page of the list of cases, which are those of the selected variants. */
  caseOrder: 'log' | 'earliest' | 'longest' | 'shortest' | 'most events';
  casePage: number;
  /** The case that is open. */
  caseId: string | null;
}

export const variantsPerPage = 12;

export interface VariantData {
  /** Its position in `log.variants()`. */
  rank: number;
  /** The first of its activities, as positions in `activities`. */
  steps: number[];
  length: number;
}

export interface LogData extends LogDetails {
  title: string;
  notes: string[];
  cases: number;
  events: number;
  activityCount: number;
  /** The most frequent, and those that `variants` uses, most frequent first. */
  activities: { name: string; events: number; rank: number; code?: string; colour?: number }[];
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
  const { times } = data;
  paragraph(element, 'headline', describeLog(data));
  const span =
    times &&
    `From ${times.from} to ${times.to} (${times.timeZone}). Cases last ${duration(times.medianMs)} at the median, ${duration(times.meanMs)} on average and ${duration(times.maxMs)} at most.`;
  paragraph(element, 'span', span ?? '');
  paragraph(element, 'note', data.notes.join(' '));
  drawOverview(optionalPart(element, 'overview', data.cases > 0).attr('class', 'columns'), width, data);

  const tab = data.caseList ? selection.tab : 'variants';
  const tabs = { variants: 'Variants', cases: 'Cases', attributes: 'Attributes' };
  const buttons = Object.entries(tabs).map(([name, label]) => ({
    label,
    pressed: name === tab,
    press: () => events.select({ tab: name as typeof tab }),
  }));
  toolbar(element, state, data.caseList ? buttons : []);
  const [variants, cases, attributes] = Object.keys(tabs).map((name) =>
    optionalPart(element, name, name === tab),
  );
  if (tab === 'variants') exploreVariants(variants, state, events);
  if (tab === 'cases') drawCases(cases, state, data, selection, events.select);
  if (tab === 'attributes') drawAttributes(attributes, data);
};
export default eventLog;

function drawOverview(parent: Box, width: number, data: LogData): void {
  const { lengths, times } = data;
  const plots = times ? 2 : 1;
  const names = widestText(
    data.activities.slice(0, 8).map(({ name }) => name),
    11,
  );
  const wanted = Math.max(names + 130, width / (plots + 1));
  const isBeside = width - wanted >= plots * 204;
  drawActivities(parent, isBeside ? wanted : width, data);
  const size = {
    width: Math.floor(isBeside ? (width - wanted) / plots - 25 : columnWidth(width, 200, plots)),
    height: 132,
  };
  const histogram = (title: string, x: Axis, { points, binWidth }: LogData['lengths']) =>
    drawPlot(
      parent,
      title,
      {
        type: 'histogram',
        title,
        x,
        y: { title: 'Cases' },
        series: [{ name: 'Cases', points, look: 0 }],
        binWidth,
      },
      size,
    );
  histogram('Case length', { title: 'Events in the case', whole: true }, lengths);
  if (times) histogram('Case duration', { title: `Duration (${times.unit})` }, times);
}

function exploreVariants(
  element: Box,
  state: ViewState<LogData, LogSelection>,
  events: ViewEvents<LogSelection>,
): void {
  const { data, selection, width } = state;
  const counts = data.counts.flatMap(([cases, variants]) => new Array<number>(variants).fill(cases));
  const onPage = (page: number) =>
    data.variants.filter(({ rank }) => Math.floor(rank / variantsPerPage) === page);
  const chosen = new Set(selection.variants);
  const toggle = (rank: number) => events.select({ variants: toggled(selection.variants, rank) });
  const rows = onPage(selection.page);
  const keys = drawVariants(part(element, 'variants'), state, data, rows, counts, chosen, toggle);
  codeLegend(element, width, keys);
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
    chosen.size === 0 && 'Click variants to select them.',
  ]);

  const cases = sum(chosen, (rank) => counts[rank]);
  const summary = `Selected: ${count(chosen.size, 'variant')}, ${count(cases, 'case')} (${percent(cases / data.cases)}).`;
  status(element, chosen.size > 0 ? summary : '');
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
}

const styleOf = ({ rank, colour = rank }: LogData['activities'][number]) => activityClass(colour);

function chip({ activities }: LogData, step: number, text: string): Chip {
  return {
    text,
    style: styleOf(activities[step]),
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
    height: top.length * 16 + 4,
    caption,
    description: caption,
  });
  const left =
    Math.min(
      widestText(
        top.map(({ name }) => name),
        11,
      ),
      width - 110,
    ) + 8;
  top.forEach((activity, index) => {
    const { name, events } = activity;
    const row = tooltip(group(svg, left, index * 16 + 10), `${name}: ${count(events, 'event')}`);
    const length = ((width - left - 62) * events) / top[0].events;
    label(row, -6, 0, shorten(name, left - 8, 11), 'small end');
    rectangle(row, 0, -6.5, length, 13, styleOf(activity)).attr('rx', 2);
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
    height: rows.length * 22 + 18,
    description: caption,
  });
  const roomy = width >= 520;
  const casesAt =
    24 + widestText([whole(counts.length)], 11) + 12 + Math.max(34, widestText([whole(counts[0] ?? 0)]));
  const left = casesAt + (roomy ? 78 : 10);
  label(svg, casesAt, 8, 'Cases', 'small end muted');
  if (roomy) label(svg, casesAt + 12, 8, 'Share', 'small muted');
  label(svg, left, 8, caption, 'small muted');

  const names = data.activities.map(({ name }) => name);
  const strip = (texts: string[], { steps }: VariantData) =>
    steps.map((step) => chip(data, step, texts[step]));
  const spelled = canSpell(
    rows.map((row) => strip(names, row)),
    width - left,
  );
  const texts = spelled ? names : abbreviate(names).map((code, step) => data.activities[step].code ?? code);
  const used = new Set<number>();
  rows.forEach((variant, index) => {
    const { rank, steps, length } = variant;
    const row = group(svg, 0, index * 22 + 28);
    const description = `Variant ${rank + 1}, ${count(counts[rank], 'case')}: ${steps
      .slice(0, 30)
      .map((step) => names[step])
      .join(', ')}`;
    actionable(row, { key: String(rank), description, pressed: chosen.has(rank), run: () => toggle(rank) });
    rectangle(row, 1, -11, width - 2, 22, chosen.has(rank) ? 'soft-accent' : 'target');
    rectangle(row, 5, -6, 12, 12, 'shape hollow').attr('rx', 2);
    if (chosen.has(rank)) label(row, 11, -0.5, '✓', 'small strong middle');
    label(row, 24, 0, whole(rank + 1), 'small muted');
    label(row, casesAt, 0, whole(counts[rank]), 'end');
    if (roomy) {
      label(row, casesAt + 12, -3, percent(counts[rank] / data.cases), 'small muted');
      rectangle(row, casesAt + 12, 5, Math.max(1, (56 * counts[rank]) / counts[0]), 3, 'solid-accent');
    }
    const drawn = drawStrip(group(row, left, 0), strip(texts, variant), width - left - 4, length);
    for (const step of steps.slice(0, drawn)) used.add(step);
  });
  return [...names.keys()]
    .filter((step) => used.has(step) && texts[step] !== names[step])
    .map((step) => swatch(names[step], styleOf(data.activities[step]), texts[step], 'on-chip'));
}
