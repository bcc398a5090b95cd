/** A stream's process map or model as it is now, and how its paths have fared since it began. */
import { max } from 'd3';
import type { Drift } from '../../src/streams/find-drifts.js';
import type { StreamStatus } from '../../src/streams/stream-discovery.js';
import { arrow, arrowKey, canvas } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import { actionable, add, label, optionalPart, paragraph, status } from './parts/dom.js';
import { count, list, percent, whole } from './parts/format.js';
import { legend } from './parts/legend.js';
import { drawMapNodes, layOutMap, pathsSlider } from './parts/map-figure.js';
import { visiblePaths, type Path } from './parts/map-paths.js';
import { drawNet } from './parts/net-figure.js';
import { drawPlot, seriesKey } from './parts/plot.js';
import type { NetData } from './parts/token-game.js';
import type { View, ViewEvents, ViewState } from './view.js';

/** Null is the start of the case in `from`, and its end in `to`. */
export interface Pair {
  from: string | null;
  to: string | null;
}

export interface StreamSelection {
  show: 'map' | 'net';
  /** The percentage of the map's paths to show, beyond those that keep it connected and those that drifted. */
  paths: number;
  /** The position of the drift that is marked; with null, the latest is. */
  drift: number | null;
  /** The activity or the path that was clicked. */
  picked: string | Pair | null;
}

export interface StreamData {
  status: StreamStatus;
  counts: { events: number; cases: number; remembered: number };
  /** In the order in which they first came, so that the map holds still. */
  activities: [name: string, events: number][];
  /** Most frequent first. Those that the marked drift did away with are there, with a count of 0. */
  paths: Path[];
  net: NetData | null;
  /** Where each drift is, and the marked one. */
  drifts: number[];
  drift: (Drift & { position: number }) | null;
  /** The shares of a few paths over time. */
  history: (Pair & { points: [events: number, percent: number][] })[];
  notes: string[];
}

const nameOf = ({ from, to }: Pair) => `${from ?? 'start'} → ${to ?? 'end'}`;

export function describeStream({ status: now, counts: { events, cases, remembered } }: StreamData): string {
  const window = remembered < events ? `, the latest ${whole(remembered)} remembered` : '';
  return `Stream ${now}: ${count(events, 'event')} of ${count(cases, 'case')}${window}`;
}

export function describeDrift({ drift }: StreamData): string {
  if (!drift) return 'No drift so far.';
  const changes = drift.changes.map(
    (change) => `${nameOf(change)} from ${percent(change.before)} to ${percent(change.after)}`,
  );
  return `Drift at about event ${whole(drift.at)}: ${list(changes, 3)}.`;
}

const stream: View<StreamData, StreamSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { drift, drifts, net } = data;
  paragraph(element, 'headline', describeStream(data));
  toolbar(element, state, [
    {
      label: 'Show',
      value: selection.show,
      options: [
        ['map', 'process map'],
        ['net', 'Petri net'],
      ],
      needsKernel: true,
      choose: (show) => events.select({ show: show as 'map' | 'net' }),
    },
    !net && pathsSlider(selection.paths, (paths) => events.select({ paths })),
    drifts.length > 1 && {
      label: 'Drift',
      value: String(selection.drift ?? ''),
      options: [
        ['', 'the latest'],
        ...drifts.map((at, position): [string, string] => [String(position), `at ${whole(at)}`]),
      ],
      needsKernel: true,
      choose: (position) => events.select({ drift: position ? Number(position) : null }),
    },
    data.status === 'running' && { label: 'Stop', needsKernel: true, press: () => events.request('stop') },
  ]);
  const [mapBox, netBox] = [optionalPart(element, 'map', !net), optionalPart(element, 'model', net)];
  if (net) drawNet(netBox, state, net, { marking: net.initial, place: () => ({ name: '' }) });
  else drawMap(mapBox.node()!, state, events);
  paragraph(element, 'drift', describeDrift(data), drift ? 'strong' : 'note');

  const series = data.history.map((pair, look) => ({ name: nameOf(pair), points: pair.points, look }));
  const history = optionalPart(element, 'history', series.length > 0);
  const rules = drifts.map((x, position) => ({
    x,
    text: position === drift?.position ? 'drift' : undefined,
  }));
  const axes = {
    x: { title: 'Events', include: [0, data.counts.events] },
    y: { title: 'Share (%)', include: [0, 100] },
  };
  drawPlot(history, 'plot', { type: 'line', ...axes, series, rules }, { width: state.width, height: 150 });
  legend(
    history,
    state.width,
    series.map((one) => seriesKey(one, 'line')),
  );
  paragraph(element, 'notes', data.notes.join(' '), 'note');
  const { picked } = selection;
  status(
    element,
    picked === null
      ? ''
      : `Selected: the remembered cases with ${typeof picked === 'string' ? picked : nameOf(picked)}.`,
  );
};
export default stream;

function drawMap(
  parent: HTMLElement,
  state: ViewState<StreamData, StreamSelection>,
  events: ViewEvents<StreamSelection>,
): void {
  const { data, selection } = state;
  const pairOf = ([from, to]: Path): Pair => ({
    from: data.activities[from]?.[0] ?? null,
    to: data.activities[to]?.[0] ?? null,
  });
  const changeOf = (path: Path) =>
    data.drift?.changes.find(({ from, to }) => from === pairOf(path).from && to === pairOf(path).to);
  const usual = new Set(
    visiblePaths(
      data.paths.filter((path) => path[2] > 0),
      selection.paths,
    ),
  );
  // The layout is given no counts and a fixed order, so that it moves only when a path comes or goes.
  const paths = data.paths
    .filter((path) => usual.has(path) || changeOf(path))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const figures = [whole(data.counts.remembered).replace(/\d/g, '0')];
  const layout = layOutMap(
    {
      activities: data.activities.map(([name]) => ({ name, figures })),
      paths: paths.map(([from, to]) => ({ from, to, figures })),
      gap: 12,
    },
    { width: state.width - 2, height: state.height - 440 },
  );
  const content = canvas(parent, state, { ...layout, focus: layout.nodes[0], description: 'Process map' });

  const pick = (what: string | Pair, description: string) => {
    const pressed = JSON.stringify(what) === JSON.stringify(selection.picked);
    return {
      key: JSON.stringify(what),
      description,
      pressed,
      run: () => events.select({ picked: pressed ? null : what }),
    };
  };
  const most = max(paths, (path) => path[2]) || 1;
  paths.forEach((path, at) => {
    const [route, change, action] = [
      layout.edges[at],
      changeOf(path),
      pick(pairOf(path), `${nameOf(pairOf(path))}: ${count(path[2], 'time')}`),
    ];
    const style = action.pressed
      ? 'accent'
      : !change
        ? ''
        : change.after > change.before
          ? 'good'
          : 'warn dashed';
    const edge = actionable(add(content, 'g'), action);
    arrow(edge, route, style, (change ? 1.6 : 1) + (3 * path[2]) / most);
    if (route.label) label(edge, ...route.label, whole(path[2]), 'small middle halo');
  });
  drawMapNodes(content, layout, (at) => {
    const [name, times] = data.activities[at];
    const action = pick(name, `${name}, ${count(times, 'event')}`);
    return {
      figure: whole(times),
      style: action.pressed ? 'accent' : times === 0 ? 'hollow dashed' : '',
      action,
    };
  });
  legend(
    parent,
    state.width,
    data.drift
      ? [arrowKey('more often since the drift', 'good', 2), arrowKey('less often', 'warn dashed', 2)]
      : [],
  );
}
