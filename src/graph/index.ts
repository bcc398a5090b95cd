export { type Counter, ExactSet, FlajoletMartin, HyperLogLog } from './counters/counters.js';
export { graphOf, meshGraph, pathGraph, powerLawGraph, randomGraph } from './generators.js';
export { exactDiameter, Graph, type GraphSummary } from './graph.js';
export { hadi, type HadiOptions } from './hadi/hadi.js';
export { type HadiIteration, HadiResult, type HadiSettings, type VertexRadius } from './hadi/result.js';
export type { GraphPartitioner } from './partitioners.js';
export {
  type EdgeContext,
  type PregelProgram,
  PropertyGraph,
  type Superstep,
  type Triplet,
} from './property-graph.js';
export type { VertexId } from './topology.js';
export { readGraph, type ReadGraphOptions } from './read/read-graph.js';
