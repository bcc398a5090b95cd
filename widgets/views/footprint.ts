/** A footprint table, with the evidence behind a cell, a model to compare with, and the net beside it. */
import { toolbar } from './parts/controls.js';
import { optionalPart, paragraph, part, status } from './parts/dom.js';
import {
  differingCells,
  drawFootprint,
  followsReader,
  relationReader,
  relations,
  tableSize,
} from './parts/footprint-figure.js';
import type { Cell, Table } from './parts/footprint-figure.js';
import { count, list, percent, whole } from './parts/format.js';
import { drawNet, netHeight, type NodeLook } from './parts/net-figure.js';
import type { NetData } from './parts/token-game.js';
import type { View } from './view.js';

export interface FootprintSelection {
  /** The activity of the selected cell's row. */
  from: string | null;
  /** The activity of its column. */
  to: string | null;
  /** Whether to mark where the log and the model differ. */
  compare: boolean;
  /** Whether the net is shown. Null shows it if there is room beside the whole table. */
  showNet: boolean | null;
}

/** How often one activity directly follows another, and a few cases where it does. */
export interface Evidence {
  from: string;
  to: string;
  count: number;
  caseIds: string[];
}

export interface FootprintData extends Table {
  /** How many activities there are beyond those in the table. */
  omitted: number;
  ofLog: boolean;
  /** For every pair if there are few, and otherwise for the selected cell only. */
  evidence: Evidence[];
  evidenceIsComplete: boolean;
  net?: NetData;
}

const mostForNet = 380;

const footprint: View<FootprintData, FootprintSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { activities, net } = data;
  const size = activities.length;
  const table = selection.compare ? data : { ...data, model: undefined };
  const position = [selection.from, selection.to].map((name) => activities.indexOf(name!)) as Cell;
  const selected = position.includes(-1) ? undefined : position;
  const choose = ([row, column]: Cell) => events.select({ from: activities[row], to: activities[column] });

  const differing = differingCells(data);
  const agreement = `; ${count(differing.length, 'cell')} of ${whole(size * size)} differ from the model (${percent(1 - differing.length / (size * size || 1))} agree)`;
  const omitted = data.omitted ? `, and ${whole(data.omitted)} more that are not shown` : '';
  paragraph(
    element,
    'headline',
    `Footprint of ${count(size, 'activity', 'activities')}${omitted}${data.model === undefined ? '' : agreement}`,
  );
  const forNet = net ? Math.min(mostForNet, netHeight(state, net) + 70) : 0;
  const roomFor = (withNet: boolean) => ({
    width: state.width,
    height: state.height - 170 - (withNet ? forNet : 0),
  });
  const hasRoom = state.still || (forNet < mostForNet && tableSize(data, roomFor(true)).isWhole);
  const showNet = !!net && (selection.showNet ?? hasRoom);
  const after = ([row, column]: Cell) => row * size + column > position[0] * size + position[1];
  toolbar(element, state, [
    data.model !== undefined && {
      label: 'Compare with the model',
      pressed: selection.compare,
      press: () => events.select({ compare: !selection.compare }),
    },
    !!net &&
      (!hasRoom || !showNet) && {
        label: 'Show the net',
        pressed: showNet,
        press: () => events.select({ showNet: !showNet }),
      },
    differing.length > 0 && {
      label: 'Next difference',
      press: () => choose(differing.find(after) ?? differing[0]),
    },
    data.ofLog &&
      !data.evidenceIsComplete &&
      !state.live && { label: 'Counts and cases', needsKernel: true, press() {} },
  ]);
  drawFootprint(part(element, 'table'), state, table, {
    room: roomFor(showNet && !state.still),
    selected,
    choose,
  });
  status(
    element,
    selected ? explain(data, selected) : state.still ? '' : 'Click a cell to see what is behind it.',
  );

  const netBox = optionalPart(element, 'net', showNet);
  if (!showNet) return;
  const between = new Set(placesBetween(net, selection.from, selection.to));
  const transition = (index: number): NodeLook => {
    const { id, label } = net.transitions[index];
    if (label === null) return {};
    // The first click takes the row, and the next the column.
    const run = () =>
      events.select(
        selection.from !== null && selection.from === selection.to
          ? { to: label }
          : { from: label, to: label },
      );
    const badge = label === selection.from ? '1' : label === selection.to ? '2' : undefined;
    return {
      style: badge && 'accent',
      badge,
      action: { key: id, description: `Find ${label} in the table`, pressed: !!badge, run },
    };
  };
  const chosen = (index: number) => [selection.from, selection.to].includes(net.transitions[index].label);
  const focus = net.transitions.findIndex(({ label }) => label !== null && label === selection.from);
  drawNet(netBox, state, net, {
    marking: net.initial,
    caption: state.still
      ? 'The model'
      : 'The model: click one transition for the row (1), then another for the column (2)',
    transition,
    place: (index) => (between.has(index) ? { style: 'accent' } : {}),
    arc: (place, index) => (between.has(place) && chosen(index) ? { style: 'accent', thickness: 2.2 } : {}),
    focus: focus < 0 ? undefined : focus,
  });
};
export default footprint;

function placesBetween(net: NetData, a: string | null, b: string | null): number[] {
  const places = (label: string | null, side: string) =>
    net.arcs
      .filter(([, t, role]) => role === side && label !== null && net.transitions[t].label === label)
      .map(([place]) => place);
  const joining = (first: string | null, second: string | null) =>
    places(first, 'out').filter((place) => places(second, 'in').includes(place));
  return [...joining(a, b), ...joining(b, a)];
}

function explain(data: FootprintData, [row, column]: Cell): string {
  const { activities, follows, model, evidence } = data;
  const sign = (bits: string) => relations[relationReader(bits, activities.length)(row, column)].sign;
  const direction = (first: number, second: number) => {
    const [a, b] = [activities[first], activities[second]];
    if (!followsReader(follows, activities.length)(first, second)) return `${b} never directly follows ${a}.`;
    const found = evidence.find(({ from, to }) => from === a && to === b);
    if (!found) return `${b} ${data.ofLog ? 'directly follows' : 'can directly follow'} ${a}.`;
    return `${b} directly follows ${a} ${count(found.count, 'time')}, as in ${found.caseIds.length > 1 ? 'cases' : 'case'} ${list(found.caseIds)}.`;
  };
  const inModel = model === undefined ? '' : ` in the log, and ${sign(model)} in the model`;
  const directions =
    row === column ? [direction(row, row)] : [direction(row, column), direction(column, row)];
  return `${activities[row]} ${sign(follows)} ${activities[column]}${inModel}. ${directions.join(' ')}`;
}
