export { causalRelation } from './causal-relation.js';
export { readInstanceGraphs, type StoredGraph } from './g-format.js';
export {
  type InstanceGraph,
  instanceGraph,
  type InstanceGraphStage,
  type InstanceGraphSteps,
  instanceGraphSteps,
  type MappedMove,
} from './instance-graph.js';
export { instanceGraphs } from './instance-graphs.js';
export type { CaseGraph, InstanceGraphs } from './instance-graphs-result.js';
export type { SaveOptions, SaveReport } from './save.js';
