export * from './engine/index.js';
export * from './dataframe/index.js';
export * from './log/index.js';
export * from './petri/index.js';
export * from './discovery/index.js';
export * from './conformance/index.js';
export * from './instance-graphs/index.js';
export * from './graph/index.js';
