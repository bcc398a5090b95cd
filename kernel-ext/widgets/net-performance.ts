import type { EventLog } from '../../src/log/event-log.js';
import { NetPerformance } from '../../src/perspectives/time/net-performance.js';
import { describeTimes, measures, statistics } from '../../widgets/views/net-performance.js';
import type { NetPerformanceData, NetPerformanceSelection } from '../../widgets/views/net-performance.js';
import { presenter, requireOneOf, type AnyPresenter } from '../display/presenter.js';
import type { ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { netData } from './net-data.js';

export interface NetPerformanceWidget extends Widget<NetPerformanceSelection> {
  /** The cases that pass the selected node, or the slowest quarter of its passages; with none, the whole log. */
  readonly log: EventLog;
}

export const netPerformanceView: ViewOf<NetPerformance, NetPerformanceWidget> = (value, options) =>
  value instanceof NetPerformance && [netPerformancePresenter(value), options];

function netPerformancePresenter(result: NetPerformance): AnyPresenter {
  const { net, transitions, places, notices } = result;
  const waits = new Map([
    ...transitions.map(({ id, waiting }) => [id, waiting] as const),
    ...places.map(({ id, sojourn }) => [id, sojourn] as const),
  ]);
  return presenter<NetPerformanceData, NetPerformanceSelection>({
    kind: 'net-performance',
    selection: { measure: 'waiting', statistic: 'mean', node: null, slowest: false },
    load: () => ({ net: netData(net), transitions, places, notes: notices }),
    check({ measure, statistic, node }) {
      requireOneOf('measure', measure, Object.keys(measures));
      requireOneOf('statistic', statistic, Object.keys(statistics));
      requireOneOf('node', node, [null, ...waits.keys()]);
    },
    describe: (data) => [describeTimes(data), ...notices].join('\n'),
    properties: {
      log: ({ node, slowest }) =>
        node === null
          ? result.log
          : result.cases({ node, minMs: slowest ? (waits.get(node)?.upperQuartileMs ?? 0) : undefined }),
    },
  });
}
