// Apart from model.ts, so that saved views draw even where Jupyter's widget manager is missing.
import type { FlintlabModel } from './model.js';

/** The models whose kernel is alive, by id. An `open` event tells of each new one. */
export const liveModels = new Map<string, FlintlabModel>();
export const modelEvents = new EventTarget();
