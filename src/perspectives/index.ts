export { decisionRules } from './decisions/decision-rules.js';
export type { Decision, DecisionOptions, DecisionRules } from './decisions/decision-rules.js';
export type { DecisionTree } from './decisions/decision-tree.js';
export { socialNetwork, type SocialNetwork, type SocialNetworkOptions } from './people/social-network.js';
export { dottedChart, type DottedChart, type DottedChartOptions } from './time/dotted-chart.js';
export { netPerformance, type NetPerformance } from './time/net-performance.js';
export { performanceSpectrum, type PerformanceSpectrum } from './time/performance-spectrum.js';
