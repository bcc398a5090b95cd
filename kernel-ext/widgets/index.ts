/** The table of views. No value belongs to two of them, so their order does not matter. */
export { alignmentsView } from './alignments.js';
export { alphaView } from './alpha-stepper.js';
export { causalNetView } from './causal-net.js';
export { logView } from './event-log.js';
export { footprintView } from './footprint.js';
export { hadiView } from './hadi.js';
export { instanceGraphView } from './instance-graph.js';
export { jobsView } from './jobs.js';
export { meshView } from './mesh.js';
export { netView } from './petri-net.js';
export { processMapView } from './process-map.js';
export { treeView } from './process-tree.js';
export { reachabilityView } from './reachability.js';
export { tableView } from './table.js';
