import type { Marking } from '../../src/petri/petri-net.js';
import type { ReachabilityGraph } from '../../src/petri/reachability.js';
import { count } from '../../widgets/views/parts/format.js';
import type { ReachabilityData, ReachabilitySelection } from '../../widgets/views/reachability.js';
import { presenter, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

export const reachabilityView: ViewOf<ReachabilityGraph, Widget<ReachabilitySelection>> = (value, options) =>
  isReachabilityGraph(value) && [reachabilityPresenter(value), options];

const mostMarkings = 60;

function isReachabilityGraph(value: unknown): value is ReachabilityGraph {
  const { markings, edges, complete } = (value ?? {}) as Partial<ReachabilityGraph>;
  return Array.isArray(markings) && Array.isArray(edges) && typeof complete === 'boolean';
}

function reachabilityPresenter({ markings, edges, complete, finalMarking }: ReachabilityGraph): AnyPresenter {
  const tokens = (marking: Marking) =>
    JSON.stringify(
      Object.entries(marking)
        .filter(([, count]) => count > 0)
        .sort(),
    );
  const shown = markings.slice(0, mostMarkings);
  const moving = new Set(edges.map(({ from }) => from));
  const data: ReachabilityData = {
    headline: `Reachability graph: ${complete ? '' : 'more than '}${count(markings.length, 'marking')}, ${count(edges.length, 'firing')}${shown.length < markings.length ? `; the first ${shown.length} markings` : ''}`,
    markings: shown.map((marking, index) => ({
      text: `[${Object.entries(marking)
        .map(([place, tokens]) => (tokens > 1 ? `${tokens}·${place}` : place))
        .join(', ')}]`,
      dead: complete && !moving.has(index),
      final: finalMarking ? tokens(marking) === tokens(finalMarking) : undefined,
    })),
    edges: edges.flatMap(({ from, to, label }): ReachabilityData['edges'] =>
      from < shown.length && to < shown.length ? [[from, to, label ?? 'τ']] : [],
    ),
  };
  return presenter<ReachabilityData, ReachabilitySelection>({
    kind: 'reachability',
    selection: { marking: null },
    load: () => data,
    check: ({ marking }) => requireWithin('marking', marking, 0, shown.length - 1),
    describe: () => data.headline,
  });
}
