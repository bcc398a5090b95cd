export type { Drift } from './find-drifts.js';
export { followLog, type FollowOptions } from './follow-log.js';
export { replayLog } from './replay-log.js';
export { streamDiscovery, type StreamDiscovery, type StreamOptions } from './stream-discovery.js';
export type { StreamEvent } from './stream-event.js';
