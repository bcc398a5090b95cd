import type { DirectlyFollowsGraph } from '../../src/discovery/directly-follows.js';
import type { CausalNet } from '../../src/discovery/heuristics-miner.js';
import { end, start, type ProcessMapSelection } from '../../widgets/views/process-map.js';
import type { Path, ProcessMapData } from '../../widgets/views/process-map.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

export const processMapView: ViewOf<DirectlyFollowsGraph | CausalNet, Widget<ProcessMapSelection>> = (
  value,
  options,
) => (isDirectlyFollows(value) || isCausalNet(value)) && [processMapPresenter(value), options];

const mostActivities = 60;
const mostPaths = 400;

function isDirectlyFollows(value: unknown): value is DirectlyFollowsGraph {
  const { activities, edges, emptyCases } = (value ?? {}) as Partial<DirectlyFollowsGraph>;
  return Array.isArray(activities) && Array.isArray(edges) && typeof emptyCases === 'number';
}

function isCausalNet(value: unknown): value is CausalNet {
  const { activities, arcs, start, end } = (value ?? {}) as Partial<CausalNet>;
  return [activities, arcs, start, end].every(Array.isArray);
}

export function processMapPresenter(graph: DirectlyFollowsGraph | CausalNet): AnyPresenter {
  const ranked = [...graph.activities].sort((a, b) => b.count - a.count).slice(0, mostActivities);
  const position = new Map(ranked.map(({ activity }, index) => [activity, index]));
  const edges: { from: string | null; to: string | null; count: number; waiting?: { meanMs: number } }[] =
    'arcs' in graph
      ? graph.arcs
      : [
          ...graph.edges,
          ...Object.entries(graph.start).map(([to, count]) => ({ from: null, to, count })),
          ...Object.entries(graph.end).map(([from, count]) => ({ from, to: null, count })),
        ];
  const all = edges
    .filter(({ from, to }) => [from, to].every((name) => name === null || position.has(name)))
    .sort((a, b) => b.count - a.count)
    .map(({ from, to, count, waiting }): Path => [
      position.get(from!) ?? start,
      position.get(to!) ?? end,
      count,
      waiting ? Math.round(waiting.meanMs) : null,
    ]);
  const strongest = (path: Path) =>
    [0, 1].some((side) => all.find((other) => other[0] !== other[1] && other[side] === path[side]) === path);
  const paths = all.filter((path, index) => index < mostPaths || strongest(path));
  const activities = ranked.map(({ activity, count }): [string, number] => [activity, count]);
  return presenter<ProcessMapData, ProcessMapSelection>({
    kind: 'process-map',
    selection: {
      activities: Math.min(Math.max(1, ranked.length), 16),
      paths: 'arcs' in graph || paths.length <= 24 ? 100 : 5,
      measure: 'frequency',
      activity: null,
    },
    load: () => ({ activities, activityCount: graph.activities.length, pathCount: edges.length, paths }),
    check(selection) {
      requireWithin('activities', selection.activities, 1);
      requireWithin('paths', selection.paths, 0, 100);
      requireOneOf('measure', selection.measure, ['frequency', 'time']);
      requireOneOf('activity', selection.activity, [null, ...position.keys()]);
    },
    describe: () => `Process map of ${graph.activities.length} activities and ${edges.length} paths`,
  });
}
