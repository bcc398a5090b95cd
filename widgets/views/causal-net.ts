/** A causal net: dependencies as arcs, and on them the bindings that tell a choice from parallel steps. */
import { max, sum } from 'd3';
import { arrow, arrowKey, canvas, roomOf } from './parts/canvas.js';
import { toolbar } from './parts/controls.js';
import { add, label, paragraph, round, status, tooltip, type Mark } from './parts/dom.js';
import { count, list, whole } from './parts/format.js';
import type { Point, Route } from './parts/graph-layout.js';
import { legend } from './parts/legend.js';
import { drawMapNodes, endKeys, layOutMap } from './parts/map-figure.js';
import { end, start, visiblePaths } from './parts/map-paths.js';
import { pointAlong } from './parts/routes.js';
import { thresholdSliders, type Thresholds } from './parts/thresholds.js';
import type { View } from './view.js';

export interface CausalNetSelection extends Thresholds {
  /** How many of the most frequent activities to show. With a log, the net is mined again from those. */
  activities: number;
  /** The percentage of the arcs to show, beyond those that keep the net connected. */
  paths: number;
  /** What the arcs are labelled with. A causal net has no times, so `time` shows frequencies. */
  measure: 'dependency' | 'frequency' | 'time';
  /** The activity whose bindings are spelled out. */
  activity: string | null;
}

/** Nodes are positions among the activities, or `start` and `end`. */
export type BindingData = [nodes: number[], count: number];

export interface CausalNetData {
  /** Most frequent first, as are their bindings. */
  activities: { name: string; events: number; joins: BindingData[]; splits: BindingData[] }[];
  activityCount: number;
  /** How many activities the slider can reach, if the net can be mined again. */
  most?: number;
  arcs: [from: number, to: number, count: number, dependency: number, longDistance: boolean][];
  start: BindingData[];
  end: BindingData[];
}

/** More joined bindings than this on one side of a box cannot be told apart. */
const mostRings = 3;
const ringStep = 7;

const causalNet: View<CausalNetData, CausalNetSelection> = (element, state, events) => {
  const { data, selection } = state;
  const { activities } = data;
  const arcs = visiblePaths(data.arcs, selection.paths);
  const chosen = activities.findIndex(({ name }) => name === selection.activity);
  const nameOf = (node: number) => activities[node]?.name ?? (node === start ? 'the start' : 'the end');
  const some = activities.length < data.activityCount ? `${whole(activities.length)} of ` : '';
  paragraph(
    element,
    'headline',
    `Causal net: ${some}${count(data.activityCount, 'activity', 'activities')}, ${count(arcs.length, 'arc')}`,
  );
  const byDependency = selection.measure === 'dependency';
  toolbar(element, state, [
    ...thresholdSliders(selection, events.select),
    !!data.most && {
      label: 'Activities',
      needsKernel: true,
      min: 1,
      max: data.most,
      value: selection.activities,
      describe: whole,
      slide: (activities) => events.select({ activities, activity: null }),
    },
    {
      label: 'Arcs show',
      value: byDependency ? 'dependency' : 'frequency',
      options: [
        ['dependency', 'dependency'],
        ['frequency', 'frequency'],
      ],
      choose: (measure) => events.select({ measure: measure as CausalNetSelection['measure'] }),
    },
  ]);

  const sides = [
    { node: start, out: true, bindings: data.start },
    { node: end, out: false, bindings: data.end },
    ...activities.flatMap(({ joins, splits }, node) => [
      { node, out: true, bindings: splits },
      { node, out: false, bindings: joins },
    ]),
  ].map((side) => ({ ...side, joined: side.bindings.filter(([nodes]) => nodes.length > 1) }));
  const rings = (out: boolean) =>
    Math.min(
      mostRings,
      max(sides, (side) => (side.out === out ? side.joined.length : 0))!,
    );
  // No dependency reaches 1, so none is rounded to it.
  const figures = ([, , times, dependency]: (typeof arcs)[number]) => [
    Math.min(0.99, dependency).toFixed(2),
    whole(times),
  ];
  const layout = layOutMap(
    {
      activities: activities.map(({ name, events }) => ({ name, figures: [whole(events)] })),
      paths: arcs.map((arc) => ({ from: arc[0], to: arc[1], figures: figures(arc) })),
      gap: 18 + ringStep * (rings(true) + rings(false)),
    },
    roomOf(state),
  );
  const focus = layout.centreOf(chosen < 0 ? start : chosen);
  const content = canvas(element, state, { ...layout, focus, description: 'Causal net' });

  const most = max(arcs, ([, , times]) => times) || 1;
  const fade = (...nodes: number[]) => (chosen >= 0 && !nodes.includes(chosen) ? 'faded' : '');
  arcs.forEach(([from, to, times, dependency, longDistance], index) => {
    const edge = arrow(
      content,
      layout.edges[index],
      `${fade(from, to)} ${longDistance ? 'dashed' : ''}`.trim(),
      1 + (1.8 * times) / most,
    );
    tooltip(
      edge,
      `${nameOf(from)} → ${nameOf(to)}: dependency ${dependency.toFixed(3)}, ${count(times, 'time')}`,
    );
  });
  const routes = new Map(arcs.map(([from, to], index) => [`${from} ${to}`, layout.edges[index]]));
  const spell = ([nodes, times]: BindingData) => `${nodes.map(nameOf).join(' and ')} (${whole(times)})`;
  for (const { node, out, bindings, joined } of sides) {
    for (const binding of bindings) {
      const ring = joined.indexOf(binding) + 1;
      const along = binding[0].map((other) => routes.get(out ? `${node} ${other}` : `${other} ${node}`));
      if (ring > mostRings || along.includes(undefined)) continue;
      const distance = out ? 5 + ring * ringStep : -11 - ring * ringStep;
      const mark = drawBinding(
        content,
        (along as Route[]).map((route) => pointAlong(route, distance)),
        layout.centreOf(node),
      );
      tooltip(
        mark.classed('faded', !!fade(node)),
        `${out ? 'After' : 'Before'} ${nameOf(node)}: ${spell(binding)}`,
      );
    }
  }
  drawMapNodes(content, layout, (node) => ({
    figure: whole(activities[node].events),
    style: node === chosen ? 'accent' : '',
    action: {
      key: String(node),
      description: `${nameOf(node)}, ${count(activities[node].events, 'event')}`,
      pressed: node === chosen,
      run: () => events.select({ activity: node === chosen ? null : nameOf(node) }),
    },
  }));
  arcs.forEach((arc, index) =>
    label(
      content,
      ...layout.edges[index].label!,
      figures(arc)[byDependency ? 0 : 1],
      `small middle halo ${fade(arc[0], arc[1])}`.trim(),
    ),
  );

  legend(element, state.width, [
    ...endKeys(),
    {
      text: 'this arc alone: a choice',
      draw: (sample) => void drawBinding(sample, [[0, 0]], [0, -9]),
      width: 10,
    },
    {
      text: 'these arcs together: in parallel',
      draw: (sample) =>
        void drawBinding(
          sample,
          [
            [-9, 0],
            [9, 0],
          ],
          [0, -20],
        ),
    },
    arrowKey('width: frequency', '', 2.4),
    arcs.some((arc) => arc[4]) && arrowKey('long distance', 'dashed'),
  ]);
  const undrawn = sum(sides, ({ joined }) => Math.max(0, joined.length - mostRings));
  const spellAll = (bindings: BindingData[]) => list(bindings.map(spell), 12, '; or ');
  const hint = state.still ? '' : 'Click an activity to list its bindings.';
  status(
    element,
    chosen >= 0
      ? `Before ${nameOf(chosen)}: ${spellAll(activities[chosen].joins)}.\nAfter it: ${spellAll(activities[chosen].splits)}.`
      : `${undrawn ? `Not drawn: ${count(undrawn, 'rarer parallel binding')}. ` : ''}${hint}`,
  );
};
export default causalNet;

/** A dot on each arc, joined by a line that bows around the node at `centre`. */
function drawBinding(parent: Mark, dots: Point[], [x, y]: Point): Mark {
  const mark = add(parent, 'g', { class: dots.length > 1 ? 'binding together' : 'binding' });
  const [aheadX, aheadY] = [sum(dots, (dot) => dot[0] - x), sum(dots, (dot) => dot[1] - y)];
  const angle = ([dx, dy]: Point) =>
    Math.atan2(aheadX * (dy - y) - aheadY * (dx - x), aheadX * (dx - x) + aheadY * (dy - y));
  const [first, ...rest] = dots.toSorted((a, b) => angle(a) - angle(b));
  const bows = rest.map((dot, i) => {
    const before = rest[i - 1] ?? first;
    const radius = round(1.6 * Math.hypot(dot[0] - before[0], dot[1] - before[1]));
    return `A${radius},${radius} 0 0 1 ${dot.map(round)}`;
  });
  if (bows.length > 0)
    add(mark, 'path', { d: `M${first.map(round)}${bows.join('')}`, class: 'wire', 'stroke-width': 1.6 });
  for (const [cx, cy] of dots) add(mark, 'circle', { cx, cy, r: 2.4 });
  return mark;
}
