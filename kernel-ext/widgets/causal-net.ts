import { miningOf } from '../../src/discovery/mined.js';
import { causalNet, type Binding, type CausalNet } from '../../src/discovery/heuristics-miner.js';
import type { BindingData, CausalNetData, CausalNetSelection } from '../../widgets/views/causal-net.js';
import { end, start } from '../../widgets/views/parts/map-paths.js';
import { thresholdNames } from '../../widgets/views/parts/thresholds.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { changedOptions, checkThresholds, thresholdsOf } from './remine.js';

export interface CausalNetWidget extends Widget<CausalNetSelection> {
  /** What was mined at the selected thresholds, from the selected number of activities. */
  readonly causalNet: CausalNet;
}

export const causalNetView: ViewOf<CausalNet, CausalNetWidget> = (value, options) =>
  isCausalNet(value) && [causalNetPresenter(value), options];

const mostActivities = 60;

function isCausalNet(value: unknown): value is CausalNet {
  const { activities, arcs, start, end } = value as Partial<CausalNet>;
  return [activities, arcs, start, end].every(Array.isArray);
}

const byFrequency = ({ activities }: CausalNet) => activities.toSorted((a, b) => b.count - a.count);

function causalNetPresenter(given: CausalNet): AnyPresenter {
  const mined = miningOf(given);
  const names = byFrequency(given).map(({ activity }) => activity);
  const most = Math.max(1, Math.min(names.length, mostActivities));
  let current = given;
  return presenter<CausalNetData, CausalNetSelection>({
    kind: 'causal-net',
    selection: {
      activities: most,
      paths: 100,
      measure: 'dependency',
      activity: null,
      ...thresholdsOf(given),
    },
    dependsOn: ['activities', ...thresholdNames],
    async load(selection) {
      const kept = names.slice(0, Math.min(selection.activities, most));
      const options = changedOptions(given, selection);
      current = given;
      if (mined && (options || kept.length < names.length))
        current = await causalNet(
          mined.log.filterActivities(kept, { keepEmptyCases: true }),
          options ?? mined.options,
        );
      return { ...causalNetData(current, kept), activityCount: names.length, most: mined && most };
    },
    check(selection) {
      checkThresholds(given, selection);
      requireWithin('activities', selection.activities, 1);
      requireWithin('paths', selection.paths, 0, 100);
      requireOneOf('measure', selection.measure, ['dependency', 'frequency', 'time']);
      requireOneOf('activity', selection.activity, [null, ...names]);
    },
    describe: () => `Causal net of ${current.activities.length} activities and ${current.arcs.length} arcs`,
    properties: { causalNet: () => current },
  });
}

function causalNetData(net: CausalNet, kept: string[]): Omit<CausalNetData, 'activityCount'> {
  const isKept = (name: string | null) => name === null || kept.includes(name);
  const nodeOf = (name: string | null, outer: number) => (name === null ? outer : kept.indexOf(name));
  const bindings = (all: Binding[], outer: number) =>
    all
      .filter(({ activities }) => activities.every(isKept))
      .map(({ activities, count }): BindingData => [activities.map((name) => nodeOf(name, outer)), count]);
  return {
    activities: kept.map((name) => {
      const { count, joins, splits } = net.activities.find(({ activity }) => activity === name)!;
      return { name, events: count, joins: bindings(joins, start), splits: bindings(splits, end) };
    }),
    arcs: net.arcs
      .filter(({ from, to }) => isKept(from) && isKept(to))
      .sort((a, b) => b.count - a.count)
      .map(({ from, to, count, dependency, longDistance }) => [
        nodeOf(from, start),
        nodeOf(to, end),
        count,
        Math.floor(dependency * 1e4 + 1e-9) / 1e4,
        !!longDistance,
      ]),
    start: bindings(net.start, end),
    end: bindings(net.end, start),
  };
}
