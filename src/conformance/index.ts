export { align } from './align.js';
export { alignTrace } from './align-trace.js';
export type {
  Alignment,
  AlignmentStatus,
  AlignOptions,
  CaseAlignment,
  LowerBound,
  Move,
  MoveCost,
  MoveCosts,
  SearchOptions,
  VariantAlignment,
} from './alignment.js';
export type { AlignmentResult } from './alignment-result.js';
export type { ActivityDeviations, AlignmentSummary } from './alignment-summary.js';
export {
  compareFootprints,
  type FootprintComparison,
  type FootprintDifference,
} from './compare-footprints.js';
export {
  compareModels,
  type CompareOptions,
  type ModelComparison,
  type ModelQuality,
} from './compare-models.js';
export { decompose, type DecomposeOptions, type PartialModel } from './decompose.js';
export { generalization } from './generalization.js';
export { precision } from './replay/precision.js';
export type { TimeLimit } from './replay/time-limit.js';
export { tokenReplay } from './replay/token-replay.js';
export type { Replay, TokenReplayResult, Tokens } from './replay/token-replay-result.js';
export { simplicity } from './simplicity.js';
export { sumOfDifferences } from './sum-of-differences.js';
