import { setTimeout } from 'node:timers/promises';
import { checkOptions } from '../input/check-options.js';
import { NO_ATTRIBUTES } from '../log/attributes/attribute-table.js';
import type { LogBlock } from '../log/block.js';
import { requireLog } from '../log/coded-variants.js';
import type { EventLog } from '../log/event-log.js';
import { dateOf, type EventStream, type StreamEvent } from './stream-event.js';

export interface ReplayOptions {
  /** By default the events come as fast as they are taken. */
  eventsPerSecond?: number;
}

/** A log's events as they would have come: in time order, the cases interleaved, and each case's last one marked. */
export function replayLog(log: EventLog, options: ReplayOptions = {}): EventStream {
  requireLog(log);
  checkOptions('replayLog', options, { eventsPerSecond: { min: 0.001 } });
  const { eventsPerSecond = Infinity } = options;
  const notices: string[] = [];
  return {
    notices,
    async *[Symbol.asyncIterator]() {
      const blocks = await log.blocks.map((block) => withoutAttributes(block)).collect();
      const empty = blocks.flatMap(({ caseIds, starts }) =>
        caseIds.filter((_, at) => starts[at] === starts[at + 1]),
      );
      if (empty.length > 0) notices[0] = `Cases with no events, which a stream cannot show: ${empty.length}.`;
      let due: number | undefined;
      for (const event of inTimeOrder(blocks)) {
        if (eventsPerSecond < Infinity) {
          due ??= performance.now();
          if (due > performance.now()) await setTimeout(due - performance.now());
          due += 1000 / eventsPerSecond;
        }
        yield event;
      }
    },
  };
}

export function withoutAttributes(block: LogBlock): LogBlock {
  return { ...block, caseAttributes: NO_ATTRIBUTES, eventAttributes: NO_ATTRIBUTES };
}

/** A case keeps its own order: an event with no time, or with too early a one, comes right after the one before it. */
function* inTimeOrder(blocks: LogBlock[]): Generator<StreamEvent> {
  const total = blocks.reduce((sum, { times }) => sum + times.length, 0);
  const [due, owners] = [new Float64Array(total), new Int32Array(total)];
  const cases: { block: LogBlock; caseId: string; next: number; end: number }[] = [];
  const taken = new Set<string>();
  let position = 0;
  for (const block of blocks) {
    block.caseIds.forEach((id, index) => {
      // Two cases may share an id in a log, but in a stream they would be one.
      let caseId = id;
      for (let repeat = cases.length + 1; taken.has(caseId); repeat++) caseId = `${id} (${repeat})`;
      taken.add(caseId);
      const [next, end] = [block.starts[index], block.starts[index + 1]];
      const times = block.times.subarray(next, end);
      let time = times.find((each) => !Number.isNaN(each)) ?? -Number.MAX_VALUE;
      for (const each of times) {
        due[position] = time = each > time ? each : time;
        owners[position++] = cases.length;
      }
      cases.push({ block, caseId, next, end });
    });
  }
  for (const at of Array.from(due.keys()).sort((a, b) => due[a] - due[b])) {
    const owner = cases[owners[at]];
    const [{ activityNames, activities, times, ends }, event] = [owner.block, owner.next++];
    yield {
      caseId: owner.caseId,
      activity: activityNames[activities[event]],
      timestamp: dateOf(times[event]),
      end: dateOf(ends?.[event]),
      last: owner.next === owner.end,
    };
  }
}
