/** A process map: which activity directly follows which, simplified by two sliders. */
import { max, sum } from 'd3';
import { arrow, arrowKey, canvas, roomOf } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import {
  actionable,
  add,
  group,
  label,
  optionalPart,
  paragraph,
  rectangle,
  status,
  tooltip,
} from './parts/dom.js';
import { count, duration, list, percent, whole } from './parts/format.js';
import { fits, type Size } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { drawMapNodes, endKeys, layOutMap, pathsSlider, type MapLayout } from './parts/map-figure.js';
import { bypassed, end, start, visiblePaths, type Path } from './parts/map-paths.js';
import { moveCases, stopCases, type MovingCases } from './parts/moving-cases.js';
import { textWidth } from './parts/text.js';
import type { View } from './view.js';

export interface ProcessMapSelection {
  /** How many of the most frequent activities to show. The paths are counted as if the log had no others. */
  activities: number;
  /** The percentage of their paths to show, beyond those that keep the map connected. */
  paths: number;
  /** Events, cases, the mean or the median wait on a path, or how long activities last. */
  measure: 'frequency' | 'cases' | 'time' | 'median' | 'service';
  /** The activity whose paths are lit. */
  activity: string | null;
  /** The lit path, as its two activities. Null is the start in the first place, and the end in the second. */
  path: [from: string | null, to: string | null] | null;
  /** Moves cases through the map: at their own dates, or all from one start. */
  moving: 'none' | 'by date' | 'together';
  /** Where their clock stands, from 0 to 1,000. */
  clock: number;
}

export interface ProcessMapData {
  /** The most frequent ones, in that order. */
  activities: [name: string, events: number, cases?: number][];
  activityCount: number;
  pathCount: number;
  /** Among all of `activities`, most frequent first. */
  paths: Path[];
  /** True if `paths` had to pass by activities with no log to count in. */
  estimated?: boolean;
  /** With a log: the paths among the first 1, 2, 3… activities, and their number. A large map has only some. */
  levels?: ({ paths: Path[]; count: number } | null)[];
  /** By the two nodes of a path, with a space between them. */
  medians?: { activities: number; ms: Record<string, number> };
  service?: ([meanMs: number, medianMs: number] | null)[];
  moving?: MovingCases;
}

function levelOf(data: ProcessMapData, activities: number) {
  const counted = data.levels?.[activities - 1];
  if (counted) return { ...counted, estimated: false };
  if (activities >= data.activities.length)
    return { paths: data.paths, count: data.pathCount, estimated: !!data.estimated };
  const paths = bypassed(data.paths, activities);
  return { paths, count: paths.length, estimated: true };
}

const serviceText = (times?: [number, number] | null) => (times ? duration(times[0]) : '');

function layOutLevel(data: ProcessMapData, activities: number, paths: Path[], room: Size): MapLayout {
  return layOutMap(
    {
      activities: data.activities
        .slice(0, activities)
        .map(([name, events], i) => ({ name, figures: [whole(events), serviceText(data.service?.[i])] })),
      paths: paths.map(([from, to, times, ms]) => ({
        from,
        to,
        count: times,
        figures: [amount(times), ms === null ? '' : '8.8 min'],
      })),
      gap: 10,
    },
    room,
  );
}

/** An estimate can be a fraction. */
const amount = (times: number) => (times < 0.5 ? '<1' : whole(times));

/** The most activities that fit the room, and then as many of their paths as still fit and can be followed. */
export function detailToFit(
  data: ProcessMapData,
  room: Size,
): Pick<ProcessMapSelection, 'activities' | 'paths'> {
  const fitting = (activities: number, percent: number) => {
    const paths = visiblePaths(levelOf(data, activities).paths, percent);
    const isClear = percent === 0 || paths.length <= Math.max(24, 2.2 * activities);
    return isClear && fits(layOutLevel(data, activities, paths, room), room);
  };
  let activities = Math.max(1, Math.min(data.activities.length, 24));
  while (activities > 1 && !fitting(activities, 0)) activities--;
  return {
    activities,
    paths: [100, 75, 50, 35, 20, 10, 5].find((percent) => fitting(activities, percent)) ?? 0,
  };
}

const measures = {
  frequency: { name: 'frequency', width: 'how often one directly follows the other' },
  cases: { name: 'case frequency', width: 'cases in which one directly follows the other' },
  time: { name: 'mean time', width: 'mean time between the two' },
  median: { name: 'median time', width: 'median time between the two' },
  service: { name: 'service time', width: 'frequency. In a box: how long the activity lasts on average' },
};

const processMap: View<ProcessMapData, ProcessMapSelection> = (element, state, events) => {
  const { data, selection } = state;
  const shown = data.activities.slice(0, selection.activities);
  const level = levelOf(data, shown.length);
  const paths = visiblePaths(level.paths, selection.paths);
  const timed = data.paths.some(([, , , ms]) => ms !== null);
  const offered = {
    frequency: true,
    cases: !!data.levels,
    time: timed,
    median: timed && !!data.levels && (state.live || !!data.medians),
    service: !!data.service?.some(Boolean),
  };
  const measure = offered[selection.measure] ? selection.measure : 'frequency';
  const byTime = measure === 'time' || measure === 'median';
  const nameOf = (node: number) => shown[node]?.[0] ?? null;
  const chosen = shown.findIndex(([name]) => name === selection.activity);
  const chosenPath = level.paths.find(
    ([from, to]) => nameOf(from) === selection.path?.[0] && nameOf(to) === selection.path[1],
  );

  paragraph(
    element,
    'headline',
    `Process map: ${whole(shown.length)} of ${count(data.activityCount, 'activity', 'activities')}, ${whole(paths.length)} of ${count(level.count, 'path')}`,
  );
  const moving = selection.moving ?? 'none';
  toolbar(element, state, [
    {
      label: 'Activities',
      min: 1,
      max: data.activities.length,
      value: shown.length,
      needsKernel: measure === 'median' || (state.live && data.levels?.includes(null)),
      describe: whole,
      slide: (activities) =>
        events.select({ activities, path: null, activity: chosen < activities ? selection.activity : null }),
    },
    pathsSlider(selection.paths, (paths) => events.select({ paths })),
    (timed || offered.cases) && {
      label: 'Measure',
      value: measure,
      options: Object.entries(measures).flatMap(([key, { name }]): [string, string][] =>
        offered[key as typeof measure] ? [[key, name]] : [],
      ),
      choose: (key) => events.select({ measure: key as typeof measure }),
    },
    timed &&
      !!data.levels && {
        label: 'Moving cases',
        needsKernel: !data.moving,
        value: moving,
        options: [
          ['none', 'none'],
          ['by date', 'by date'],
          ['together', 'started together'],
        ],
        choose: (way) => events.select({ moving: way as typeof moving, clock: 0 }),
      },
  ]);
  const sample = moving === 'none' ? undefined : data.moving;
  const player = optionalPart(element, 'player', sample).node()!;

  const medians = data.medians?.activities === shown.length ? data.medians.ms : {};
  const value = ([from, to, times, ms, cases]: Path) =>
    ({ frequency: times, service: times, cases, time: ms, median: medians[`${from} ${to}`] })[measure] ??
    null;
  const describe = ([from, to, times, ms, cases]: Path) =>
    `${nameOf(from) ?? 'Start'} → ${nameOf(to) ?? 'End'}: ${count(Math.round(times), 'time')}` +
    (cases ? ` in ${count(cases, 'case')}` : '') +
    (ms === null ? '' : `, ${duration(ms)} on average`);
  const layout = layOutLevel(data, shown.length, paths, roomOf(state));
  const focus = layout.centreOf(chosen < 0 ? start : chosen);
  const content = canvas(element, state, { ...layout, focus, description: 'Process map' });

  const most = max(paths, value) || 1;
  const isFaded = (path: Path) =>
    chosenPath ? path !== chosenPath : chosen >= 0 && path[0] !== chosen && path[1] !== chosen;
  const choose = (path: Path) => () =>
    events.select({ path: path === chosenPath ? null : [nameOf(path[0]), nameOf(path[1])], activity: null });
  paths.forEach((path, index) => {
    const [[from, to], share] = [path, Math.max(0, value(path) ?? 0) / most];
    const tone = share < 1 / 3 && path !== chosenPath ? '' : byTime ? 'warn' : 'accent';
    const style = [tone, isFaded(path) && 'faded', (from < 0 || to < 0) && 'dashed']
      .filter(Boolean)
      .join(' ');
    const edge = arrow(content, layout.edges[index], style, 1 + (from === to ? 2 : 3.5) * share);
    if (state.still) return;
    edge.select('.wire').clone().attr('class', 'reach').attr('stroke-width', 10);
    tooltip(edge, describe(path)).on('click', choose(path));
  });
  // Beneath the boxes, so that no dot hides a name.
  const dots = add(content, 'g');
  const figureOf = (node: number) =>
    (measure === 'service' ? data.service![node]?.[0] : shown[node][measure === 'cases' ? 2 : 1]) ?? 0;
  const highest = max(shown.keys(), figureOf)!;
  drawMapNodes(content, layout, (node) => ({
    figure: measure === 'service' ? serviceText(data.service![node]) : whole(figureOf(node)),
    style:
      node === chosen
        ? 'accent'
        : byTime || figureOf(node) <= highest / 2
          ? ''
          : `${measure === 'service' ? 'warn' : 'accent'} thin`,
    action: {
      key: `activity ${node}`,
      description: `${shown[node][0]}, ${count(shown[node][1], 'event')}`,
      pressed: node === chosen,
      run: () => events.select({ activity: node === chosen ? null : shown[node][0], path: null }),
    },
  }));
  paths.forEach((path, index) => {
    const text = value(path) === null ? '' : (byTime ? duration : amount)(value(path)!);
    const tag = group(content, ...layout.edges[index].label!, isFaded(path) ? 'faded' : undefined);
    rectangle(tag, -textWidth(text, 11) / 2 - 2, -7, textWidth(text, 11) + 4, 14, 'target');
    label(tag, 0, -0.4, text, 'small middle halo');
    actionable(tag, {
      key: `path ${path[0]} ${path[1]}`,
      description: describe(path),
      pressed: path === chosenPath,
      run: choose(path),
    });
  });
  if (!sample) stopCases(player);
  else {
    const routes = new Map(paths.map(([from, to], index) => [`${from} ${to}`, layout.edges[index]]));
    moveCases(player, state, dots, sample, {
      together: moving === 'together',
      tick: selection.clock,
      activities: shown.length,
      spotOf: (node) => [layout.centreOf(node)[0] - layout.boxes[node].width / 2, layout.centreOf(node)[1]],
      routeOf: (from, to) => routes.get(`${from} ${to}`),
      keep: (clock) => events.select({ clock }),
    });
  }

  const flow = (some: Path[]) => sum(some, ([, , times]) => times);
  const casesAt = (side: 0 | 1, node: number) =>
    count(Math.round(flow(level.paths.filter((path) => path[side] === node))), 'case');
  legend(element, state.width, [
    ...endKeys(`start: ${casesAt(0, start)}`, `end: ${casesAt(1, end)}`),
    arrowKey(`width: ${measures[measure].width}`, byTime ? 'warn' : 'accent', 3),
  ]);
  const hidden = flow(level.paths) - flow(paths);
  const notes = [
    level.estimated && 'With no log at hand, the paths around hidden activities are estimates.',
    hidden > 0 && `Hidden paths carry ${percent(hidden / flow(level.paths))} of the steps.`,
    !state.still && !!data.levels && 'Click an activity or a path: its cases are the widget’s log.',
  ];
  status(
    element,
    chosenPath
      ? `${describe(chosenPath)}.`
      : chosen >= 0
        ? explain(data, level.paths, chosen)
        : notes.filter(Boolean).join(' '),
  );
};
export default processMap;

function explain({ activities, service }: ProcessMapData, paths: Path[], activity: number): string {
  const [[name, , cases], times] = [activities[activity], service?.[activity]];
  const side = (near: 0 | 1, far: 0 | 1, outer: string) =>
    list(
      paths
        .filter((path) => path[near] === activity)
        .map((path) => `${activities[path[far]]?.[0] ?? outer} (${amount(path[2])})`),
      4,
    );
  return [
    `${name} comes after ${side(1, 0, 'the start')}, and before ${side(0, 1, 'the end')}.`,
    cases && `It is in ${count(cases, 'case')}.`,
    times && `It lasts ${duration(times[0])} on average; the median is ${duration(times[1])}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
