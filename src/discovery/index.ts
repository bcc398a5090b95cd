export type { AlphaOptions } from './alpha-pairs.js';
export { alphaPlus } from './alpha-plus.js';
export { alpha, alphaStep, alphaSteps, type AlphaPlace, type AlphaSteps } from './alpha.js';
export type { HeuristicsOptions } from './dependency-graph.js';
export { dependencyMatrix, type DependencyMatrix } from './dependency-matrix.js';
export { directlyFollows, type DirectlyFollowsGraph } from './directly-follows.js';
export { footprint, type Footprint, type Relation } from './footprint.js';
export {
  causalNet,
  causalNetToPetriNet,
  heuristicsMiner,
  type Binding,
  type CausalNet,
} from './heuristics-miner.js';
export { inductiveMiner, inductiveTree, type InductiveOptions } from './inductive-miner.js';
export type { ActivityPair } from './pair-search.js';
export { parseTree } from './parse-tree.js';
export {
  formatTree,
  netToTree,
  treeToNet,
  type Cut,
  type CutRule,
  type ProcessTree,
} from './process-tree.js';
export { splitMiner, type SplitOptions } from './split-miner.js';
