/** The eight steps of Alpha, with the footprint, the pairs and the growing net lit together. */
import { least, range, sum } from 'd3';
import { pager, toolbar, type Control } from './parts/controls.js';
import {
  actionable,
  figure,
  group,
  label,
  optionalPart,
  paragraph,
  part,
  rectangle,
  scrollbar,
  shortPart,
  status,
  type Box,
} from './parts/dom.js';
import { drawFootprint, tableSize, type Cell, type Table } from './parts/footprint-figure.js';
import { count, list, whole } from './parts/format.js';
import { legend } from './parts/legend.js';
import {
  describeNet,
  drawNet,
  netHeight,
  netKeys,
  transitionKey,
  type NodeLook,
} from './parts/net-figure.js';
import { wrap } from './parts/text.js';
import type { NetData } from './parts/token-game.js';
import type { Frame, View } from './view.js';

export interface AlphaSelection {
  /** From 1 to 8. */
  step: number;
  /** Mines only the variants whose share of the cases is above this percentage. */
  minPercent: number;
  /** The position of the lit pair in the step's list. */
  pair: number | null;
}

export interface PairData {
  /** Positions among the activities. */
  from: number[];
  to: number[];
  /** The position of its place in the net, which only a maximal pair has. */
  place: number | null;
}

export interface AlphaData extends Table {
  start: number[];
  end: number[];
  /** The first of step 4's pairs, and whether there are more. */
  pairs: PairData[];
  morePairs: boolean;
  /** The first of step 5's pairs, and how many there are. */
  maximalPairs: PairData[];
  maximalCount: number;
  net: NetData;
  /** Absent when the steps do not know their log. */
  variants?: { kept: number; total: number; cases: number; stops: number[] };
}

const titles = ['Activities', 'Starts', 'Ends', 'Pairs', 'Maximal pairs', 'Places', 'Arcs', 'Net'];
const pageSize = 10;

const alphaStepper: View<AlphaData, AlphaSelection> = (element, state, events) => {
  const { data, selection, width } = state;
  const { step } = selection;
  const { activities, net, variants } = data;
  const pairs = step < 4 ? [] : step === 4 ? data.pairs : data.maximalPairs;
  const lit = selection.pair === null ? undefined : pairs[selection.pair];
  const light = (index: number) =>
    events.select({ pair: index < 0 || index === selection.pair ? null : index });

  const go = (to: number) => events.select({ step: to, pair: step > 4 && to > 4 ? selection.pair : null });
  paragraph(element, 'headline', `Alpha, step ${step} of 8: ${titles[step - 1].toLowerCase()}`);
  toolbar(
    element,
    state,
    titles.map((title, i) => ({
      label: `${i + 1} ${title}`,
      pressed: step === i + 1,
      press: () => go(i + 1),
    })),
    'steps',
  );
  toolbar(
    element,
    state,
    variants && variants.stops.length > 1 ? shareControls(variants, selection.minPercent, events.select) : [],
  );
  status(element, explain(data, step));
  const nameOf = (place: number) =>
    net.initial[place] ? 'source' : net.final?.[place] ? 'sink' : `p${place}`;
  const forNet = netHeight(state, net, { place: (place) => ({ name: nameOf(place) }) }) + 20;
  const beside = width >= 640;
  const roomFor = (withNet: boolean) => ({
    width: beside ? width - 300 : width,
    height: state.height - 260 - (withNet ? forNet : 0),
  });
  // A large log has room for its footprint or its net, so each step shows the one that it is about.
  const hasRoom = tableSize(data, roomFor(true)).isWhole;
  const showsTable = step >= 4 && (hasRoom || step <= 5);
  const panels = optionalPart(element, 'panels', showsTable).attr('class', 'columns');
  if (showsTable) {
    const room = roomFor(hasRoom);
    const table = tableSize(data, room);
    const left = beside && table.isWhole ? Math.max(300, Math.ceil(table.width)) : room.width;
    const covers = ({ from, to }: PairData, [row, column]: Cell) => from.includes(row) && to.includes(column);
    const inPair = (row: number, column: number) =>
      !!lit &&
      (covers(lit, [row, column]) ||
        [lit.from, lit.to].some((set) => set.includes(row) && set.includes(column)));
    drawFootprint(part(panels, 'table'), { ...state, width: left }, data, {
      room,
      caption: 'Footprint',
      selected: lit && [lit.from[0], lit.to[0]],
      lit: inPair,
      choose: (cell) => light(pairs.findIndex((pair) => covers(pair, cell))),
    });
    drawPairs(
      part(panels, 'pairs'),
      { ...state, width: beside ? Math.min(640, width - left - 28) : width, height: room.height },
      data,
      pairs,
      selection,
      light,
    );
  }

  paragraph(element, 'pair', lit ? `A = ${setOf(data, lit.from)}, B = ${setOf(data, lit.to)}` : '');

  const transition = (index: number): NodeLook => {
    const activity = activities.indexOf(net.transitions[index].label!);
    if (step === 2 || step === 3) {
      return (step === 2 ? data.start : data.end).includes(activity)
        ? { style: 'good', badge: step === 2 ? 'I' : 'O' }
        : {};
    }
    if (lit?.from.includes(activity)) return { style: 'accent', badge: 'A' };
    return lit?.to.includes(activity) ? { style: 'warn', badge: 'B' } : {};
  };
  const place = (index: number): NodeLook => {
    const pair = pairs.findIndex(({ place }) => place === index);
    const action = {
      key: `p${index}`,
      description: `Place ${net.places[index]}`,
      pressed: lit?.place === index,
      run: () => light(pair),
    };
    return {
      hidden: step < 6,
      name: nameOf(index),
      style: lit?.place === index ? 'accent' : undefined,
      action: pair < 0 ? undefined : action,
    };
  };
  const focus = net.transitions.findIndex((_, index) => transition(index).badge);
  const netBox = optionalPart(element, 'net', hasRoom || !showsTable);
  if (showsTable && !hasRoom) return;
  drawNet(netBox, state, net, {
    marking: step === 8 ? net.initial : undefined,
    transition,
    place,
    arc: (index) =>
      lit?.place === index ? { hidden: step < 7, style: 'accent', thickness: 2.2 } : { hidden: step < 7 },
    focus: focus < 0 ? undefined : focus,
  });
  legend(netBox, width, [
    ...(step === 8 ? netKeys(net) : [transitionKey('transition', '')]),
    step === 2 && transitionKey('start activity', 'good', 'I'),
    step === 3 && transitionKey('end activity', 'good', 'O'),
    !!lit && transitionKey('in A', 'accent', 'A'),
    !!lit && transitionKey('in B', 'warn', 'B'),
  ]);
};
export default alphaStepper;

function shareControls(
  variants: NonNullable<AlphaData['variants']>,
  minPercent: number,
  select: (change: Partial<AlphaSelection>) => void,
): Control[] {
  const { stops, kept, total, cases } = variants;
  const value = least(range(stops.length), (i) => Math.abs(stops[i] - minPercent))!;
  return [
    {
      label: 'Variants with a share above',
      needsKernel: true,
      min: 0,
      max: stops.length - 1,
      value,
      describe: (i) => `${i === value ? minPercent : stops[i]}%`,
      slide: (i) => select({ minPercent: stops[i], pair: null }),
    },
    `${whole(kept)} of ${count(total, 'variant')}, ${count(cases, 'case')}`,
  ];
}

function setOf({ activities }: AlphaData, positions: number[]): string {
  const names = positions.map((i) => activities[i]);
  return `{${list(names, 12)}}`;
}

function explain(data: AlphaData, step: number): string {
  const names = (positions: number[]) => setOf(data, positions);
  const pairCount = `${data.morePairs ? 'more than ' : ''}${count(data.pairs.length, 'pair')}`;
  return [
    `Every activity in the log becomes a transition: ${names([...data.activities.keys()])}.`,
    `Some case starts with each of ${names(data.start)}.`,
    `Some case ends with each of ${names(data.end)}.`,
    `In a pair (A, B), each activity of A causes (→) each of B, and within A and within B all are unrelated (#). The footprint gives ${pairCount}.`,
    `A pair that lies inside another adds nothing, which leaves ${count(data.maximalCount, 'pair')}.`,
    `Each maximal pair becomes a place. With a source and a sink, that makes ${count(data.maximalCount + 2, 'place')}.`,
    'Arcs lead from A to its place and on to B, from the source to the start activities, and from the end activities to the sink.',
    `A token in the source completes the net: ${describeNet(data.net)}.`,
  ][step - 1];
}

function drawPairs(
  parent: Box,
  frame: Frame,
  data: AlphaData,
  pairs: PairData[],
  { step, pair: lit }: AlphaSelection,
  light: (index: number) => void,
): void {
  const page = Math.floor((lit ?? 0) / pageSize);
  const shown = pairs.slice(page * pageSize, (page + 1) * pageSize);
  const cut = step === 4 ? data.morePairs : pairs.length < data.maximalCount;
  const caption =
    (step === 4 ? 'Pairs (A, B)' : 'Maximal pairs (A, B)') + (cut ? `: the first ${pairs.length}` : '');
  const [width, left] = [frame.width - scrollbar, step >= 6 ? 40 : 8];
  const set = (positions: number[]) => positions.map((position) => data.activities[position]).join(', ');
  const texts = shown.map(({ from, to }) => `({${set(from)}}, {${set(to)}})`);
  const rows = texts.map((text) => wrap(text, width - left - 12));
  const heightOf = (lines: string[]) => lines.length * 16 + 8;
  const box = shortPart(parent, 'list').style('max-height', `${frame.height + 30}px`);
  const svg = figure(box, 'pairs', {
    width,
    height: Math.max(24, sum(rows, heightOf)) + 4,
    caption,
    description: caption,
  });
  if (shown.length === 0) label(svg, 6, 15, 'none', 'muted');
  rows.forEach((lines, i) => {
    const index = page * pageSize + i;
    const row = group(svg, 2, sum(rows.slice(0, i), heightOf) + 14);
    actionable(row, {
      key: String(index),
      description: texts[i],
      pressed: index === lit,
      run: () => light(index),
    });
    rectangle(
      row,
      0,
      -11,
      width - 4,
      heightOf(lines) - 2,
      index === lit ? 'shape accent thin' : 'panel',
    ).attr('rx', 3);
    if (step >= 6) label(row, 8, 0, `p${index + 1}`, 'small muted');
    lines.forEach((text, line) => label(row, left, line * 16, text));
  });
  const paging = {
    page,
    size: pageSize,
    total: pairs.length,
    has: () => true,
    turn: (to: number) => light(to * pageSize),
  };
  toolbar(parent, frame, pager(paging, 'Pairs'));
}
