import { min, sum } from 'd3';
import type { DirectlyFollowsGraph } from '../../src/discovery/directly-follows.js';
import { once } from '../../src/engine/once.js';
import type { EventLog } from '../../src/log/event-log.js';
import { casesOnPath, medianWaits, projectedPaths, timedSteps } from '../../src/log/projections.js';
import { roomOf } from '../../widgets/views/parts/canvas.js';
import { bypassed, end, start, visiblePaths, type Path } from '../../widgets/views/parts/map-paths.js';
import { lastTick, type MovingCases } from '../../widgets/views/parts/moving-cases.js';
import {
  detailToFit,
  type ProcessMapData,
  type ProcessMapSelection,
} from '../../widgets/views/process-map.js';
import { usualPane } from '../../widgets/views/view.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { timeZoneOf } from './cases.js';

export interface ProcessMapWidget extends Widget<ProcessMapSelection> {
  /** The whole cases that take the selected path, or have the selected activity; with neither, the whole log. */
  readonly log: EventLog;
}

export const processMapView: ViewOf<DirectlyFollowsGraph, ProcessMapWidget> = (value, options) =>
  isDirectlyFollows(value) && [processMapPresenter(value), options];

const mostActivities = 60;
const mostPaths = 400;
/** With no more paths than this over all levels of detail, every level is saved with the view. */
const mostSavedPaths = 2500;
const [mostMovingCases, mostMovingEvents] = [500, 4000];

function isDirectlyFollows(value: unknown): value is DirectlyFollowsGraph {
  const { activities, edges, emptyCases } = (value ?? {}) as Partial<DirectlyFollowsGraph>;
  return Array.isArray(activities) && Array.isArray(edges) && typeof emptyCases === 'number';
}

/** For a graph that does not know its log, `load` is synchronous. */
export function processMapPresenter(graph: DirectlyFollowsGraph): AnyPresenter {
  const { log } = graph;
  const ranked = graph.activities.toSorted((a, b) => b.count - a.count);
  const names = ranked.slice(0, mostActivities).map(({ activity }) => activity);
  const given = (): ProcessMapData => {
    const paths = bypassed(pathsOf(graph, ranked), names.length);
    return {
      activities: names.map((name, node) => [name, ranked[node].count]),
      activityCount: ranked.length,
      pathCount: paths.length,
      paths: strongest(paths),
      estimated: names.length < ranked.length,
    };
  };
  const counted = log && once(() => countedData(log, names, ranked.length));
  const moving = log && once(() => movingCases(log, names));
  let wasMoving = false;
  const filtered = new Map<string, EventLog>();
  const nodeOf = (name: string | null, outer: number) => (name === null ? outer : names.indexOf(name));

  async function load({ activities, measure, moving: way }: ProcessMapSelection): Promise<ProcessMapData> {
    const data = await counted!();
    const kept = names.slice(0, activities);
    const isSmall = sum(data.levels!, (level) => level!.paths.length) <= mostSavedPaths;
    wasMoving ||= way !== 'none';
    return {
      ...data,
      levels: data.levels!.map((level, at) => (isSmall || at === kept.length - 1 ? level : null)),
      medians:
        measure === 'median'
          ? { activities: kept.length, ms: Object.fromEntries(await medianWaits(log!, kept)) }
          : undefined,
      moving: wasMoving ? await moving!() : undefined,
    };
  }

  return presenter<ProcessMapData, ProcessMapSelection>({
    kind: 'process-map',
    selection: {
      activities: Math.max(1, names.length),
      paths: 100,
      measure: 'frequency',
      activity: null,
      path: null,
      moving: 'none',
      clock: 0,
    },
    async start({ activity, path }) {
      const fitting = detailToFit(counted ? await counted() : given(), roomOf(usualPane));
      const needed = [activity, ...(path ?? [])].map((name) => nodeOf(name, 0) + 1);
      return { ...fitting, activities: Math.max(fitting.activities, ...needed) };
    },
    dependsOn: log && ['activities', 'measure', 'moving'],
    load: log ? load : given,
    check({ activities, paths, measure, activity, path, moving, clock }) {
      requireWithin('activities', activities, 1);
      requireWithin('paths', paths, 0, 100);
      requireOneOf('measure', measure, [
        'frequency',
        'time',
        ...(log ? (['cases', 'median', 'service'] as const) : []),
      ]);
      requireOneOf('activity', activity, [null, ...names]);
      if (path !== null && !(Array.isArray(path) && path.length === 2))
        throw new TypeError(
          "A path is two activities, as in ['order', 'pay']. Null is the start, or the end.",
        );
      for (const name of path ?? [])
        requireOneOf('An end of the path', name, [null, ...names.slice(0, activities)]);
      requireOneOf('moving', moving, ['none', ...(log ? (['by date', 'together'] as const) : [])]);
      requireWithin('clock', clock, 0, lastTick);
    },
    describe: ({ pathCount }) => `Process map of ${ranked.length} activities and ${pathCount} paths`,
    properties: {
      log({ activities, activity, path }) {
        if (!log)
          throw new Error(
            'This map does not know its log. Display the result of directlyFollows(log) itself.',
          );
        const key = JSON.stringify([activity, path, path && activities]);
        if (!filtered.has(key)) {
          const having = activity === null ? log : log.filterActivities(activity, { keep: 'cases' });
          filtered.set(
            key,
            path
              ? casesOnPath(having, names.slice(0, activities), nodeOf(path[0], start), nodeOf(path[1], end))
              : having,
          );
        }
        return filtered.get(key);
      },
    },
  });
}

function pathsOf(graph: DirectlyFollowsGraph, ranked: DirectlyFollowsGraph['activities']): Path[] {
  const node = new Map(ranked.map(({ activity }, index) => [activity, index]));
  const all = [
    ...graph.edges.map(({ from, to, count, waiting }) => [
      node.get(from),
      node.get(to),
      count,
      waiting ? Math.round(waiting.meanMs) : null,
    ]),
    ...Object.entries(graph.start).map(([to, count]) => [start, node.get(to), count, null]),
    ...Object.entries(graph.end).map(([from, count]) => [node.get(from), end, count, null]),
    [start, end, graph.emptyCases, null],
  ];
  return all.filter((path) => !path.includes(undefined) && path[2]! > 0) as Path[];
}

/** The most frequent paths, and those that keep the map connected. */
function strongest(paths: Path[]): Path[] {
  const needed = new Set(visiblePaths(paths, 0));
  return paths.filter((path, index) => index < mostPaths || needed.has(path));
}

async function countedData(log: EventLog, names: string[], activityCount: number): Promise<ProcessMapData> {
  const [projections, counts, service] = await Promise.all([
    projectedPaths(log, names),
    log.activityCounts(),
    log.serviceTimes(),
  ]);
  const levels = projections.map((found) => {
    const paths = found
      .sort((a, b) => b.count - a.count)
      .map(({ from, to, count, cases, waits, totalMs }): Path => [
        from,
        to,
        count,
        waits ? Math.round(totalMs / waits) : null,
        cases,
      ]);
    return { paths: strongest(paths), count: paths.length };
  });
  const rowOf = <Row extends { activity: string }>(rows: Row[], name: string) =>
    rows.find(({ activity }) => activity === name);
  return {
    activities: names.map((name) => [name, rowOf(counts, name)!.count, rowOf(counts, name)!.cases]),
    activityCount,
    pathCount: levels.at(-1)?.count ?? 0,
    paths: levels.at(-1)?.paths ?? [],
    levels,
    service: names.map((name) => {
      const row = rowOf(service, name);
      return row ? [Math.round(row.meanMs), Math.round(row.medianMs)] : null;
    }),
  };
}

async function movingCases(log: EventLog, names: string[]): Promise<MovingCases> {
  const { cases: total, events } = await log.summary();
  const wanted = Math.min(mostMovingCases, Math.ceil((mostMovingEvents * total) / (events || 1)));
  const cases = await log
    .sample(wanted)
    .blocks.flatMap((block) => timedSteps(block, names))
    .collect();
  const since = min(cases.flat(), ([, start]) => start) ?? 0;
  return {
    total,
    since,
    timeZone: timeZoneOf(log),
    cases: cases.map((steps) =>
      steps.map(([node, start, end]) => [node, Math.round(start - since), Math.round(end - since)]),
    ),
  };
}
