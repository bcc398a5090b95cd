/** A Petri net with its waiting times, service times and branching shares. */
import { max, maxIndex } from 'd3';
import type { Durations } from '../../src/perspectives/durations.js';
import type { PlacePerformance, TransitionPerformance } from '../../src/perspectives/time/net-performance.js';
import { arrowKey } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import { paragraph, status } from './parts/dom.js';
import { count, duration, percent } from './parts/format.js';
import { legend } from './parts/legend.js';
import { drawNet, placeKey, transitionKey, type NodeLook } from './parts/net-figure.js';
import type { NetData } from './parts/token-game.js';
import type { View } from './view.js';

export const measures = { waiting: 'waiting time', service: 'service time', sojourn: 'time in places' };
export const statistics = { mean: 'mean', median: 'median', max: 'longest', total: 'total' };

export interface NetPerformanceSelection {
  measure: keyof typeof measures;
  statistic: keyof typeof statistics;
  /** The id of a transition or a place. */
  node: string | null;
  /** Whether only the slowest quarter there is selected. */
  slowest: boolean;
}

export interface NetPerformanceData {
  net: NetData;
  transitions: TransitionPerformance[];
  places: PlacePerformance[];
  notes: string[];
}

export function describeTimes({ transitions }: NetPerformanceData): string {
  const worst = transitions.toSorted((a, b) => (b.waiting?.totalMs ?? 0) - (a.waiting?.totalMs ?? 0))[0];
  return `Times on the net${worst?.waiting?.totalMs ? `: most waiting is for ${worst.label}` : ''}`;
}

const netPerformance: View<NetPerformanceData, NetPerformanceSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { transitions, places } = data;
  const { measure, statistic } = selection;
  const transition = transitions.find(({ id }) => id === selection.node);
  const place = places.find(({ id }) => id === selection.node);
  const hasService = transitions.some(({ service }) => service);
  paragraph(element, 'headline', describeTimes(data));
  toolbar(element, state, [
    {
      label: 'Show',
      value: measure,
      options: Object.entries(measures).filter(([key]) => key !== 'service' || hasService || key === measure),
      choose: (value) => events.select({ measure: value as typeof measure }),
    },
    {
      label: 'As',
      value: statistic,
      options: Object.entries(statistics),
      choose: (value) => events.select({ statistic: value as typeof statistic }),
    },
    {
      label: 'Select only the slowest quarter',
      pressed: selection.slowest,
      disabled: !(transition?.waiting ?? place?.sojourn),
      press: () => events.select({ slowest: !selection.slowest }),
    },
  ]);

  const timeOf = (node: Partial<Record<typeof measure, Durations | null>>) =>
    node[measure]?.[`${statistic}Ms`];
  const longest = max([...transitions, ...places], timeOf) || Infinity;
  const look = (node: TransitionPerformance | PlacePerformance, description: string): NodeLook => {
    const [ms, pressed] = [timeOf(node), node.id === selection.node];
    const run = () => events.select({ node: pressed ? null : node.id, slowest: false });
    return {
      note: ms === undefined || (measure === 'sojourn' && ms === 0) ? undefined : duration(ms),
      style: pressed ? 'accent' : ms! >= longest / 2 ? 'warn' : ms! >= longest / 10 ? 'warn thin' : '',
      action: { key: node.id, description, pressed, run },
    };
  };
  const sharesOf = (id: string) =>
    new Set(
      places
        .flatMap(({ branches }) =>
          branches.length > 1 ? branches.filter((branch) => branch.transition === id) : [],
        )
        .map(({ share }) => percent(share)),
    );
  const busiest = max(transitions, (one) => one.count) || 1;
  drawNet(element, state, data.net, {
    transition: (at) => ({
      ...look(transitions[at], describeTransition(transitions[at])),
      over: [...sharesOf(transitions[at].id)].join(' / '),
    }),
    place: (at) => ({ ...look(places[at], describePlace(places[at], data)), name: '' }),
    arc: (_, at) => ({ thickness: 0.8 + 2.7 * Math.sqrt(transitions[at].count / busiest) }),
    focus: Math.max(0, transition ? transitions.indexOf(transition) : maxIndex(transitions, timeOf)),
  });
  const key = measure === 'sojourn' ? placeKey : transitionKey;
  legend(element, state.width, [
    key('at least half the longest', 'warn'),
    key('at least a tenth', 'warn thin'),
    arrowKey('width: how often; a percentage: the share of a choice', '', 3),
  ]);
  paragraph(element, 'notes', data.notes.join(' '), 'note');
  status(element, transition ? describeTransition(transition) : place ? describePlace(place, data) : '');
};
export default netPerformance;

function figures(what: string, times: Durations | null): string {
  if (!times) return '';
  const { meanMs, medianMs, upperQuartileMs, maxMs } = times;
  return ` ${what}: mean ${duration(meanMs)}, median ${duration(medianMs)}, slowest quarter ${duration(upperQuartileMs)} to ${duration(maxMs)}, measured ${count(times.count, 'time')}.`;
}

function describeTransition({
  id,
  label,
  count: fired,
  missing,
  waiting,
  service,
}: TransitionPerformance): string {
  const lacking = missing > 0 ? `, and was missing ${count(missing, 'time')}` : '';
  return `${label ?? `Silent transition ${id}`} fired ${count(fired, 'time')}${lacking}.${figures('Waiting', waiting)}${figures('Service', service)}`;
}

function describePlace(
  { id, sojourn, branches }: PlacePerformance,
  { transitions }: NetPerformanceData,
): string {
  const nameOf = (wanted: string) => transitions.find((one) => one.id === wanted)!.label ?? 'a silent step';
  const shares = branches.map(({ transition, share }) => `${percent(share)} to ${nameOf(transition)}`);
  return `Place ${id}.${figures('A token stays', sojourn)}${branches.length > 1 ? ` Then ${shares.join(', ')}.` : ''}`;
}
