/** The attributes and the cases of a log, as tables whose text the kernel has written. */
import type { Frame } from '../view.js';
import { pager, toolbar } from './controls.js';
import { optionalPart, paragraph, part, type Box } from './dom.js';
import { count, whole } from './format.js';

export const casesPerPage = 10;

export const caseOrders = ['log', 'earliest', 'longest', 'shortest', 'most events'] as const;
export type CaseOrder = (typeof caseOrders)[number];

export interface OpenCase {
  caseId: string;
  attributes: string;
  /** How many events it has, of which `events` are the first. */
  length: number;
  events: string[][];
}

/** Views saved by version 0.1 have none of these. */
export interface LogDetails {
  /** Absent if the log has no timestamps. `points` are a histogram of the cases' durations, in `unit`. */
  times?: Record<'from' | 'to' | 'timeZone' | 'unit', string> &
    Record<'medianMs' | 'meanMs' | 'maxMs' | 'binWidth', number> & { points: [number, number][] };
  attributes?: string[][];
  attributeCount?: number;
  /** `selected` if they are only the cases of the selected variants. */
  caseList?: { page: number; total: number; selected: boolean; rows: string[][] };
  open?: OpenCase;
}

interface CaseChoice {
  caseOrder: CaseOrder;
  casePage: number;
  caseId: string | null;
}

/** Leaves out the columns that are empty. The last one wraps. */
function drawTable(parent: Box, head: string[], numbers: string[], rows: string[][]): Box {
  const box = part(parent, 'rows').attr('class', 'scroll rows').attr('tabindex', 0).text('');
  const table = box.append('table');
  const columns = [...head.keys()].filter((column) => column === 0 || rows.some((row) => row[column]));
  const classOf = (column: number) =>
    numbers.includes(head[column]) ? 'number' : column === head.length - 1 ? 'prose' : null;
  const heading = table.append('thead').append('tr');
  for (const column of columns)
    heading.append('th').attr('scope', 'col').attr('class', classOf(column)).text(head[column]);
  const body = table.append('tbody');
  for (const row of rows) {
    const line = body.append('tr');
    for (const column of columns) line.append('td').attr('class', classOf(column)).text(row[column]);
  }
  return box;
}

export function drawAttributes(parent: Box, { attributes = [], attributeCount = 0 }: LogDetails): void {
  const cut =
    attributes.length < attributeCount ? `The first ${attributes.length} of ${whole(attributeCount)}.` : '';
  paragraph(
    parent,
    'note',
    attributeCount === 0 ? 'The log has no attributes besides activities and times.' : cut,
  );
  drawTable(
    optionalPart(parent, 'table', attributeCount),
    ['Attribute', 'Of', 'Type', 'Count', 'Values'],
    ['Count'],
    attributes,
  );
}

export function drawCases(
  parent: Box,
  frame: Frame,
  { caseList, open: loaded }: LogDetails,
  { caseOrder, caseId }: CaseChoice,
  select: (change: Partial<CaseChoice>) => void,
): void {
  const { page, total, selected, rows } = caseList!;
  const open = caseId === null ? undefined : loaded;
  const hadFocus = !frame.still && parent.node()!.querySelector('.rows:focus-within');
  toolbar(parent, frame, [
    open
      ? { label: 'All cases', press: () => select({ caseId: null }) }
      : {
          label: 'Order',
          needsKernel: true,
          value: caseOrder,
          options: caseOrders.map((order) => [order, order === 'log' ? 'as in the log' : `${order} first`]),
          choose: (order) => select({ caseOrder: order as CaseOrder, casePage: 0 }),
        },
    {
      label: 'Case id',
      needsKernel: true,
      value: caseId ?? '',
      enter: (id) => select({ caseId: id || null }),
    },
    ...(open
      ? []
      : pager({ page, size: casesPerPage, total, turn: (casePage) => select({ casePage }) }, 'Cases')),
  ]);
  const cut = open && open.events.length < open.length ? `, the first ${open.events.length} shown` : '';
  const about = open && `Case ${open.caseId}: ${count(open.length, 'event')}${cut}. ${open.attributes}`;
  paragraph(
    parent,
    'about',
    about ?? (selected ? `The ${count(total, 'case')} of the selected variants.` : ''),
  );
  const box = open
    ? drawTable(parent, ['#', 'Activity', 'Time', 'Lasts', 'Attributes'], ['#', 'Lasts'], open.events)
    : drawTable(parent, ['Case', 'Events', 'Start', 'Duration'], ['Events', 'Duration'], rows);
  if (!open && !frame.still) {
    box
      .selectAll('td:first-child')
      .data(rows)
      .text('')
      .append('button')
      .attr('type', 'button')
      .attr('aria-label', ([id]) => `Open case ${id}`)
      .attr('aria-disabled', !frame.live)
      .attr('data-needs-kernel', frame.live ? null : '')
      .text(([id]) => id)
      .on('click', (_, [id]) => frame.live && select({ caseId: id }));
  }
  if (hadFocus) box.node()!.focus({ preventScroll: true });
}
