import { withHidden } from '../engine/printing.js';
import { hashKey, scramble } from '../engine/records/keys.js';
import type { EventLog } from '../log/event-log.js';

/** What every perspective on a log has. */
export abstract class Perspective {
  declare readonly log: EventLog;
  /** What was assumed or left out. */
  readonly notices: string[];

  /** @internal */
  constructor(log: EventLog, notices: string[]) {
    withHidden(this, { log });
    this.notices = notices;
  }
}

export function announce(caller: string, notices: string[], quiet = false): string[] {
  if (!quiet) for (const notice of notices) console.warn(`${caller}: ${notice}`);
  return notices;
}

/** A number in [0, 1) that depends on the id alone, so that a draw of cases is the same on any workers. */
export function lotOf(caseId: string, seed = 1): number {
  return scramble(scramble(hashKey(caseId)) + scramble(seed)) / 2 ** 32;
}
