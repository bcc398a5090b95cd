import type { EventLog } from '../../src/log/event-log.js';
import { abbreviate } from '../../widgets/views/parts/strips.js';

/** How an activity looks in every view of its log. */
export interface ActivityLook {
  /** Its abbreviation. */
  code: string;
  /** For `activityClass`. */
  colour: number;
}

const known = new WeakMap<object, Map<string, ActivityLook>>();

/**
 * Filters keep the names that a log was read with, also those that no event has any more. So a log and all that is
 * filtered from it agree, whichever is shown first.
 */
export async function activityLooks(log: EventLog): Promise<Map<string, ActivityLook>> {
  if (!known.has(log)) {
    const parts = await log.blocks.context.runJob(
      log.blocks,
      (blocks) => [...new Set([...blocks].flatMap(({ activityNames }) => activityNames))],
      { name: 'activities' },
    );
    const names = [...new Set(parts.flat())];
    const codes = abbreviate(names);
    known.set(log, new Map(names.map((name, colour) => [name, { code: codes[colour], colour }])));
  }
  return known.get(log)!;
}
