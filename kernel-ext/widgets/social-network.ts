import { maxIndex, sum } from 'd3';
import type { EventLog } from '../../src/log/event-log.js';
import { SocialNetwork, socialNetwork } from '../../src/perspectives/people/social-network.js';
import {
  describeNetwork,
  kinds,
  ways,
  type SocialData,
  type SocialSelection,
} from '../../widgets/views/social-network.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';

export interface SocialNetworkWidget extends Widget<SocialSelection> {
  /** The cases behind what was picked; with nothing, the whole log. */
  readonly log: EventLog;
}

export const socialNetworkView: ViewOf<SocialNetwork, SocialNetworkWidget> = (value, options) =>
  value instanceof SocialNetwork && [socialPresenter(value), options];

const [mostResources, mostNames] = [36, 2000];

function socialPresenter(first: SocialNetwork): AnyPresenter {
  const networks = new Map([[first.kind, first]]);
  const selected = ({ kind, picked }: SocialSelection): EventLog => {
    if (!picked) return first.log;
    if (!networks.has(kind))
      throw new Error("The network is being drawn again. Await the view's ready first.");
    return networks.get(kind)!.cases(picked);
  };
  return presenter<SocialData, SocialSelection>({
    kind: 'social-network',
    selection: {
      kind: first.kind,
      show: 'graph',
      resources: 20,
      links: 40,
      around: null,
      page: 0,
      picked: null,
    },
    dependsOn: ['kind', 'around'],
    async load({ kind, around }) {
      if (!networks.has(kind))
        networks.set(kind, await socialNetwork(first.log, { ...first.options, kind, quiet: true }));
      return socialData(networks.get(kind)!, around);
    },
    check({ kind, show, resources, links, around, page, picked }) {
      requireOneOf('kind', kind, Object.keys(kinds));
      requireOneOf('show', show, Object.keys(ways));
      requireWithin('resources', resources, 1, mostResources);
      requireWithin('links', links, 0);
      requireWithin('page', page, 0);
      requireOneOf('around', around, [null, ...first.resources]);
      if (picked) first.cases(picked);
    },
    describe: (data) => [describeNetwork(data), ...data.notes].join('\n'),
    properties: { log: selected },
  });
}

function socialData(
  { kind, directed, resources, edges, table, roles, notices }: SocialNetwork,
  around: string | null,
): SocialData {
  const events = table.counts.map((row) => sum(row));
  const closeness = new Map([[around, Infinity]]);
  for (const { from, to, count, similarity = count } of edges) {
    const other = from === around ? to : to === around ? from : undefined;
    if (other !== undefined) closeness.set(other, (closeness.get(other) ?? 0) + similarity);
  }
  const busiest = [...resources.keys()].sort((a, b) => events[b] - events[a]);
  const shown = (
    around === null
      ? busiest
      : busiest
          .filter((at) => closeness.has(resources[at]))
          .sort((a, b) => closeness.get(resources[b])! - closeness.get(resources[a])!)
  ).slice(0, mostResources);
  const position = new Map(shown.map((at, index) => [resources[at], index]));
  const mainRole = (name: string) =>
    maxIndex(roles, (role) => role.resources.find(({ resource }) => resource === name)?.count);
  return {
    kind,
    directed,
    resources: shown.map((at) => [resources[at], events[at], mainRole(resources[at])]),
    edges: edges
      .filter(({ from, to }) => position.has(from) && position.has(to))
      .map(({ from, to, count, similarity = count }): SocialData['edges'][number] => [
        position.get(from)!,
        position.get(to)!,
        similarity,
      ])
      .sort((a, b) => b[2] - a[2]),
    activities: table.activities
      .map((name, activity): [string, number[]] => [name, shown.map((at) => table.counts[at][activity])])
      .sort((a, b) => sum(b[1]) - sum(a[1])),
    roles: roles.map((role) => ({
      ...role,
      resources: role.resources.slice(0, 5).map(({ resource }) => resource),
      resourceCount: role.resources.length,
    })),
    totals: { resources: resources.length, edges: edges.length },
    names: [
      ...new Set([
        ...busiest.slice(0, mostNames).map((at) => resources[at]),
        ...(around === null ? [] : [around]),
      ]),
    ].sort(),
    notes: notices,
  };
}
