import { alignments } from './alignments.js';
import { alphaStepper } from './alpha-stepper.js';
import { chart } from './chart.js';
import { eventLog } from './event-log.js';
import { footprint } from './footprint.js';
import { hadi } from './hadi.js';
import { instanceGraph } from './instance-graph.js';
import { jobs } from './jobs.js';
import { mesh } from './mesh.js';
import { petriNet } from './petri-net.js';
import { processMap } from './process-map.js';
import { processTree } from './process-tree.js';
import { reachability } from './reachability.js';
import { table } from './table.js';
import type { View, ViewEvents, ViewState } from './view.js';

/** Saved notebooks name views by these keys. */
const views = {
  alignments,
  'alpha-stepper': alphaStepper,
  chart,
  'event-log': eventLog,
  footprint,
  hadi,
  'instance-graph': instanceGraph,
  jobs,
  mesh,
  'petri-net': petriNet,
  'process-map': processMap,
  'process-tree': processTree,
  reachability,
  table,
};

export type ViewKind = keyof typeof views;

export function drawView(
  kind: string,
  element: HTMLElement,
  state: ViewState<unknown, object>,
  events: ViewEvents<object>,
): void {
  if (!Object.hasOwn(views, kind)) throw new Error(`"${kind}" comes from a newer flintlab.`);
  (views[kind as ViewKind] as unknown as View<unknown, object>)(element, state, events);
}
