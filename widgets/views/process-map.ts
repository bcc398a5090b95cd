/** A process map: which activity directly follows which, simplified by two sliders. */
import { max, range } from 'd3';
import { arrow, arrowKey, canvas, centredLines } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import {
  actionable,
  add,
  group,
  label,
  paragraph,
  rectangle,
  status,
  tooltip,
  type Mark,
} from './parts/dom.js';
import { count, duration, list, whole } from './parts/format.js';
import { layOut, type Point } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { textWidth, widestText, wrapName } from './parts/text.js';
import type { View } from './view.js';

export interface ProcessMapSelection {
  /** How many of the most frequent activities to show. */
  activities: number;
  /** The percentage of their paths to show, beyond those that keep the map connected. */
  paths: number;
  measure: 'frequency' | 'time';
  /** The activity whose paths are lit. */
  activity: string | null;
}

/** Ends are positions among the activities, or `start` and `end`. */
export type Path = [from: number, to: number, count: number, meanMs: number | null];
export const [start, end] = [-2, -1];

export interface ProcessMapData {
  /** The most frequent ones, in that order. */
  activities: [name: string, events: number][];
  activityCount: number;
  pathCount: number;
  /** Most frequent first. */
  paths: Path[];
}

/** Each activity keeps its strongest way in from the start and out to the end, as a spanning tree does. */
export function visiblePaths(all: Path[], activities: number, percent: number): Path[] {
  const paths = all.filter(([from, to]) => from < activities && to < activities);
  const kept = new Set<Path>();
  for (const [root, near, far] of [
    [start, 0, 1],
    [end, 1, 0],
  ]) {
    const reached = new Set<unknown>([root]);
    for (;;) {
      const next = paths.find((path) => reached.has(path[near]) && !reached.has(path[far]));
      if (!next) break;
      kept.add(next);
      reached.add(next[far]);
    }
  }
  const rest = paths.filter((path) => !kept.has(path));
  for (const path of rest.slice(0, Math.round((rest.length * percent) / 100))) kept.add(path);
  return paths.filter((path) => kept.has(path));
}

const processMap: View<ProcessMapData, ProcessMapSelection> = (element, state, events) => {
  const { data, selection } = state;
  const shown = data.activities.slice(0, selection.activities);
  const paths = visiblePaths(data.paths, shown.length, selection.paths);
  const timed = data.paths.some(([, , , ms]) => ms !== null);
  const byTime = timed && selection.measure === 'time';
  const chosen = shown.findIndex(([name]) => name === selection.activity);

  paragraph(
    element,
    'headline',
    `Process map: ${whole(shown.length)} of ${count(data.activityCount, 'activity', 'activities')}, ${whole(paths.length)} of ${count(data.pathCount, 'path')}`,
  );
  toolbar(element, state, [
    {
      label: 'Activities',
      min: 1,
      max: data.activities.length,
      value: shown.length,
      describe: whole,
      slide: (activities) => events.select({ activities }),
    },
    {
      label: 'Paths',
      min: 0,
      max: 100,
      value: selection.paths,
      describe: (value) => `${value}%`,
      slide: (paths) => events.select({ paths }),
    },
    timed && {
      label: 'Measure',
      value: selection.measure,
      options: [
        ['frequency', 'frequency'],
        ['time', 'mean time'],
      ],
      choose: (measure) => events.select({ measure: measure as ProcessMapSelection['measure'] }),
    },
  ]);

  const value = ([, , times, ms]: Path) => (byTime ? (ms ?? 0) : times);
  const text = ([, , times, ms]: Path) => (!byTime ? whole(times) : ms === null ? '' : duration(ms));
  const lines = shown.map(([name]) => wrapName(name, 140, 2));
  const countWidths = shown.map(([, times]) => textWidth(whole(times), 11) + 6);
  const boxes = lines.map((texts, i) => ({
    width: widestText(texts) + countWidths[i] + 16,
    height: texts.length * 15 + 13,
  }));
  // Room for either measure, so that switching moves nothing.
  const labelWidth = ([, , times, ms]: Path) =>
    Math.max(textWidth(whole(times), 11), ms === null ? 0 : textWidth(duration(ms), 11)) + 4;
  const node = (at: number) => at - start;
  const layout = layOut({
    nodes: [...range(2).map(() => ({ width: 24, height: 24, round: true })), ...boxes],
    edges: paths.map((path) => ({
      from: node(path[0]),
      to: node(path[1]),
      weight: path[2],
      labelWidth: labelWidth(path),
    })),
    direction: 'TB',
    gaps: [18, 18],
  });
  const focus = layout.nodes[chosen < 0 ? 0 : node(chosen)];
  const content = canvas(element, state, { ...layout, focus, description: 'Process map', maxHeight: 900 });

  const most = max(paths, value) || 1;
  const labels: [Point, string, string][] = [];
  paths.forEach((path, index) => {
    const [from, to] = path;
    const faded = chosen >= 0 && from !== chosen && to !== chosen ? 'faded' : '';
    const tone = value(path) < most / 3 ? '' : byTime ? 'warn' : 'accent';
    const route = layout.edges[index];
    const edge = arrow(
      content,
      route,
      `${tone} ${faded} ${from < 0 || to < 0 ? 'dashed' : ''}`.trim(),
      1 + (from === to ? 2 : 4) * (value(path) / most),
    );
    tooltip(
      edge,
      `${shown[from]?.[0] ?? 'Start'} → ${shown[to]?.[0] ?? 'End'}: ${count(path[2], 'time')}${path[3] === null ? '' : `, ${duration(path[3])} on average`}`,
    );
    if (route.label) labels.push([route.label, text(path), faded]);
  });
  for (const [at, words, faded] of labels.filter(([, words]) => words)) {
    const tag = group(content, ...at);
    rectangle(tag, -textWidth(words, 11) / 2, -6, textWidth(words, 11), 12, 'paper');
    label(tag, 0, -0.4, words, `small middle ${faded}`.trim());
  }
  drawEnd(group(content, ...layout.nodes[0]), start);
  drawEnd(group(content, ...layout.nodes[1]), end);
  for (const i of range(shown.length).sort((a, b) => layout.nodes[node(a)][1] - layout.nodes[node(b)][1])) {
    const [[name, times], { width, height }] = [shown[i], boxes[i]];
    const box = group(content, ...layout.nodes[node(i)]);
    const tone = i === chosen ? 'accent' : !byTime && times >= shown[0][1] / 2 ? 'accent thin' : '';
    rectangle(box, -width / 2, -height / 2, width, height, `shape ${tone}`.trim()).attr('rx', 6);
    centredLines(group(box, -countWidths[i] / 2, 0), lines[i], i === chosen ? 'strong' : '');
    label(box, width / 2 - 8, 0, whole(times), 'small end muted');
    const run = () => events.select({ activity: i === chosen ? null : name });
    actionable(box, {
      key: name,
      description: `${name}, ${count(times, 'event')}`,
      pressed: i === chosen,
      run,
    });
  }

  legend(element, state.width, [
    {
      text: 'start',
      draw: (sample) => drawEnd(sample.append<SVGElement>('g').attr('transform', 'scale(.7)'), start),
    },
    {
      text: 'end',
      draw: (sample) => drawEnd(sample.append<SVGElement>('g').attr('transform', 'scale(.7)'), end),
    },
    arrowKey(
      `width: ${byTime ? 'mean time between the two' : 'how often one directly follows the other'}`,
      byTime ? 'warn' : 'accent',
      3,
    ),
  ]);
  status(element, chosen < 0 ? '' : neighbours(data, chosen));
};
export default processMap;

function drawEnd(at: Mark, which: number): void {
  add(at, 'circle', { r: 12, class: which === start ? 'shape good' : 'shape other' });
  add(
    at,
    'path',
    which === start
      ? { d: 'M-3.5,-5.5L6,0L-3.5,5.5Z', class: 'solid-good' }
      : { d: 'M-4.5,-4.5h9v9h-9z', class: 'solid-other' },
  );
}

function neighbours({ activities, paths }: ProcessMapData, activity: number): string {
  const side = (near: 0 | 1, far: 0 | 1, outer: string) =>
    list(
      paths
        .filter((path) => path[near] === activity)
        .map((path) => `${activities[path[far]]?.[0] ?? outer} (${whole(path[2])})`),
      4,
    );
  return `${activities[activity][0]} comes after ${side(1, 0, 'the start')}, and before ${side(0, 1, 'the end')}.`;
}
