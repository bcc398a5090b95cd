import { range } from 'd3';
import { checkOptions } from '../../src/input/check-options.js';
import type { EventLog } from '../../src/log/event-log.js';
import { pairSums, shareIn, type Drift } from '../../src/streams/find-drifts.js';
import { StreamDiscovery } from '../../src/streams/stream-discovery.js';
import { end, start, type Path } from '../../widgets/views/parts/map-paths.js';
import {
  describeDrift,
  describeStream,
  type Pair,
  type StreamData,
  type StreamSelection,
} from '../../widgets/views/stream.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { netData } from './net-data.js';

export interface StreamWidget extends Widget<StreamSelection> {
  /** The cases in the window now, or those of them with the picked activity or path. */
  readonly log: EventLog;
}

export const streamView: ViewOf<StreamDiscovery, StreamWidget> = (value, options) =>
  value instanceof StreamDiscovery && [streamPresenter(value), options];

const [mostActivities, mostPaths, mostChanges, mostLines, mostPoints] = [24, 150, 8, 4, 40];
const refreshMs = 400;

function streamPresenter(stream: StreamDiscovery): AnyPresenter {
  let [loadedAt, loadMs] = [-1, 0];
  return presenter<StreamData, StreamSelection>({
    kind: 'stream',
    selection: { show: 'map', paths: 20, drift: null, picked: null },
    dependsOn: ['show', 'drift'],
    async load(selection) {
      const began = performance.now();
      const { status, counts, notices, error } = stream;
      const drifts = stream.drifts();
      const position = Math.min(selection.drift ?? Infinity, drifts.length - 1);
      const drift =
        position < 0
          ? null
          : { position, at: drifts[position].at, changes: drifts[position].changes.slice(0, mostChanges) };
      const { activities, paths, omitted } = mapOf(stream, drift);
      const notes = [
        ...(status === 'failed' ? [String(error)] : []),
        ...(omitted > 0 && selection.show === 'map'
          ? [`The map leaves out the ${omitted} rarest activities.`]
          : []),
        ...notices,
      ];
      const history = historyOf(stream, drift);
      const net = selection.show === 'net' ? netData(await stream.net()) : null;
      [loadedAt, loadMs] = [counts.events, performance.now() - began];
      return {
        status,
        counts,
        activities,
        paths,
        net,
        drifts: drifts.map(({ at }) => at),
        drift,
        history,
        notes,
      };
    },
    watch(reload, signal) {
      const look = () => {
        if (signal.aborted || stream.status !== 'running') return;
        if (stream.counts.events !== loadedAt) reload();
        // Most of the time belongs to the stream, however large its window.
        setTimeout(look, Math.max(refreshMs, 5 * loadMs)).unref();
      };
      setTimeout(look, refreshMs).unref();
      void stream.settled.then(() => signal.aborted || reload());
    },
    check({ show, paths, drift, picked }) {
      requireOneOf('show', show, ['map', 'net']);
      requireWithin('paths', paths, 0, 100);
      requireWithin('drift', drift, 0);
      if (picked === null || typeof picked === 'string') return;
      checkOptions('picked', picked, { from: 'any', to: 'any' });
      if (!(picked.from ?? picked.to))
        throw new TypeError('picked is an activity, a path { from, to }, or null.');
    },
    describe: (data) => [describeStream(data), describeDrift(data), ...data.notes].join('\n'),
    requests: { stop: () => stream.stop() },
    properties: { log: ({ picked }) => casesWith(stream.log(), picked) },
  });
}

function casesWith(log: EventLog, picked: StreamSelection['picked']): EventLog {
  if (picked === null) return log;
  if (typeof picked === 'string') return log.filterActivities(picked, { keep: 'cases' });
  const { from, to } = picked;
  if (from && to) return log.filterFollows({ from, to, directly: true });
  return from ? log.filterEndActivities(from) : log.filterStartActivities(to!);
}

function mapOf(
  stream: StreamDiscovery,
  drift: Drift | null,
): Pick<StreamData, 'activities' | 'paths'> & { omitted: number } {
  const graph = stream.directlyFollows();
  const changes: Pair[] = drift?.changes ?? [];
  const ranked = graph.activities.toSorted((a, b) => b.count - a.count).map(({ activity }) => activity);
  const wanted = new Set([
    ...ranked.slice(0, mostActivities),
    ...changes.flatMap(({ from, to }) => [from, to]),
  ]);
  const names = stream.state.activities.names.filter((name) => wanted.has(name));
  const counted = [
    ...graph.edges,
    ...Object.entries(graph.start).map(([to, count]) => ({ from: null, to, count })),
    ...Object.entries(graph.end).map(([from, count]) => ({ from, to: null, count })),
  ].filter(({ from, to }) => [from, to].every((name) => name === null || wanted.has(name)));
  const isAmong = (pairs: Pair[], { from, to }: Pair) =>
    pairs.some((other) => other.from === from && other.to === to);
  const gone = changes
    .filter((change) => !isAmong(counted, change))
    .map(({ from, to }) => ({ from, to, count: 0 }));
  return {
    activities: names.map((name) => [
      name,
      graph.activities.find(({ activity }) => activity === name)?.count ?? 0,
    ]),
    paths: [...counted.sort((a, b) => b.count - a.count), ...gone]
      .filter((pair, at) => at < mostPaths || isAmong(changes, pair))
      .map(({ from, to, count }): Path => [
        from === null ? start : names.indexOf(from),
        to === null ? end : names.indexOf(to),
        count,
        null,
      ]),
    omitted: ranked.filter((name) => !wanted.has(name)).length,
  };
}

/** The paths out of the activity that drifted most clearly, or else the busiest of those that are a choice. */
function historyOf({ state }: StreamDiscovery, drift: Drift | null): StreamData['history'] {
  const [periods, { names }] = [state.settledPeriods, state.activities];
  const step = Math.ceil(periods / mostPoints);
  const all = pairSums(state.history, periods).map((sums) => ({
    sums,
    from: names[sums.from] || null,
    to: names[sums.to] || null,
  }));
  const chosen = drift
    ? drift.changes
        .filter(({ from }) => from === drift.changes[0].from)
        .map(({ from, to }) => all.find((pair) => pair.from === from && pair.to === to)!)
    : all
        .filter(({ sums }) => sums.own[periods] > 0 && shareIn(sums, [0, periods]) < 1)
        .sort((a, b) => b.sums.own[periods] - a.sums.own[periods]);
  return chosen.slice(0, mostLines).map(({ sums, from, to }) => ({
    from,
    to,
    points: range(0, periods, step).flatMap((first): [number, number][] => {
      const last = Math.min(periods, first + step);
      const share = shareIn(sums, [first, last]);
      return Number.isNaN(share)
        ? []
        : [[((first + last) / 2) * state.history.length, Math.round(1000 * share) / 10]];
    }),
  }));
}
