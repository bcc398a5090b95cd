export type { Attributes, AttributeValue } from './attribute.js';
export type { LogEvent, Trace } from './block.js';
export { EventLog, type LogSummary, type Variant } from './event-log.js';
export type { EventMatchOptions, MatchOptions, TimeFilter, ValueMatch, VariantFilter } from './filters.js';
export { logOf, type GivenCase } from './log-of.js';
export type { LogFormat, LogReading } from './log-origin.js';
export { readLog, toLog } from './read-log.js';
export type { ReadLogOptions, TableOptions } from './reading/options.js';
export type {
  ActivityCount,
  CaseDuration,
  DirectlyFollowsEdge,
  TimedEdge,
  WaitingTime,
} from './statistics.js';
export { writeLog } from './write-log.js';
