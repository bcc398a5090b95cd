import { AlignmentResult } from '../../src/conformance/alignment-result.js';
import { FootprintComparison } from '../../src/conformance/compare-footprints.js';
import { TokenReplayResult } from '../../src/conformance/replay/token-replay-result.js';
import { tokenReplay } from '../../src/conformance/replay/token-replay.js';
import { DataFrame } from '../../src/dataframe/index.js';
import { isArqueroTable } from '../../src/dataframe/rows/arquero.js';
import { DependencyMatrix } from '../../src/discovery/dependency-matrix.js';
import { Footprint } from '../../src/discovery/footprint.js';
import { Graph } from '../../src/graph/graph.js';
import { HadiResult } from '../../src/graph/hadi/result.js';
import { InstanceGraphSteps } from '../../src/instance-graphs/instance-graph.js';
import { InstanceGraphs } from '../../src/instance-graphs/instance-graphs-result.js';
import { EventLog } from '../../src/log/event-log.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { AnyPresenter } from '../display/presenter.js';
import { eraseHadiProgress } from '../display/progress.js';
import { alignmentsPresenter } from './alignments.js';
import { alphaPresenter, isAlphaSteps } from './alpha-stepper.js';
import { logPresenter } from './event-log.js';
import { footprintPresenter } from './footprint.js';
import { hadiPresenter } from './hadi.js';
import { graphsPresenter, isInstanceGraph, plainGraphPresenter, stepsPresenter } from './instance-graph.js';
import { isJob, jobsPresenter } from './jobs.js';
import { meshPresenter } from './mesh.js';
import { isNet } from './net-data.js';
import { netPresenter } from './petri-net.js';
import { isCausalNet, isDirectlyFollows, processMapPresenter } from './process-map.js';
import { isTree, treePresenter } from './process-tree.js';
import { isReachabilityGraph, reachabilityPresenter } from './reachability.js';
import { tablePresenter } from './table.js';
import { arqueroSource, dataFrameSource, isRows, memorySource, rowsSource } from './table-source.js';

/** A view's presenter, and the selection to start from. */
export type Found = [presenter: AnyPresenter, selection: object];

/**
 * The view of a value, if it has one. Options that are not about what to show are the first selection.
 * Plain rows become a table only when they are passed to `display`, which `asked` tells.
 */
export function findPresenter(
  value: unknown,
  options: Record<string, unknown>,
  asked: boolean,
): Found | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (isNet(value)) {
    const { log, ...selection } = options;
    const start = selection.caseId || selection.fired ? { overlay: 'none', ...selection } : selection;
    return [netPresenter([value], log ? () => tokenReplay(log as EventLog, value) : undefined), start];
  }
  if (value instanceof TokenReplayResult) {
    return [
      netPresenter([value.net], async () => value),
      { overlay: options.caseId ? 'none' : 'deviations', ...options },
    ];
  }
  if (value instanceof Footprint) {
    const { net, ...selection } = options;
    if (net !== undefined && !isNet(net))
      throw new TypeError('`net` must be a Petri net. Is an await missing?');
    return [footprintPresenter(value, net as PetriNet | undefined), selection];
  }
  if (value instanceof Graph && value.side !== undefined) {
    const { partitions, ...selection } = options;
    return [meshPresenter(value, partitions as number | undefined), selection];
  }
  const found =
    presenterOf(value) ??
    (asked && isRows(value) ? tablePresenter(async () => rowsSource(value)) : undefined);
  return found && [found, options];
}

function presenterOf(value: object): AnyPresenter | undefined {
  if (value instanceof EventLog) return logPresenter(value);
  if (value instanceof DataFrame) return tablePresenter(() => dataFrameSource(value));
  if (value instanceof AlignmentResult) return alignmentsPresenter(value);
  if (value instanceof FootprintComparison)
    return footprintPresenter(value.logFootprint, value.net, value.modelFootprint);
  if (value instanceof InstanceGraphs) return graphsPresenter(value);
  if (value instanceof InstanceGraphSteps) return stepsPresenter(value);
  if (value instanceof DependencyMatrix) return tablePresenter(async () => dependencyTable(value));
  if (isArqueroTable(value)) return tablePresenter(async () => arqueroSource(value));
  if (isAlphaSteps(value)) return alphaPresenter(value);
  if (isDirectlyFollows(value) || isCausalNet(value)) return processMapPresenter(value);
  if (isTree(value)) return treePresenter(value);
  if (isInstanceGraph(value)) return plainGraphPresenter(value);
  if (isReachabilityGraph(value)) return reachabilityPresenter(value);

  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (items.length === 0) return undefined;
  if (items.every(isNet)) return netPresenter(items);
  if (items.every(isJob)) return jobsPresenter(items);
  return runsPresenter(value);
}

/** One result of HADI, a list of them, or an object that names them. */
function runsPresenter(value: object): AnyPresenter | undefined {
  const named = Object.getPrototypeOf(value) === Object.prototype;
  if (Array.isArray(value) ? !(value[0] instanceof HadiResult) : !named && !(value instanceof HadiResult))
    return undefined;
  const entries = value instanceof HadiResult ? [['', value] as const] : Object.entries(value);
  if (entries.length === 0 || !entries.every(([, result]) => result instanceof HadiResult)) return undefined;
  eraseHadiProgress();
  const runs = (entries as [string, HadiResult][]).map(([name, result]) => {
    const { graph, settings, iterations } = result;
    return { name: named ? name : undefined, graph, settings, iterations, result };
  });
  return hadiPresenter(runs);
}

function dependencyTable({ activities, values }: DependencyMatrix) {
  const columns = activities.map((_, column) => values.map((row) => Number(row[column].toFixed(3))));
  return memorySource(['⇒', ...activities], [activities, ...columns]);
}
