export { type Counter, ExactSet, FlajoletMartin, HyperLogLog } from './counters/counters.js';
export { graphOf, meshGraph, pathGraph, powerLawGraph, randomGraph } from './generators.js';
export { exactDiameter, type Graph, type GraphSummary } from './graph.js';
export { hadi, type HadiOptions } from './hadi/hadi.js';
export type { HadiIteration, HadiResult, HadiSettings, VertexRadius } from './hadi/result.js';
export type { GraphPartitioner } from './partitioners.js';
export type { EdgeContext, PregelProgram, PropertyGraph, Superstep, Triplet } from './property-graph.js';
export type { VertexId } from './topology.js';
export { readGraph, type ReadGraphOptions } from './read/read-graph.js';
