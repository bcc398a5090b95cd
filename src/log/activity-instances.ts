// Joins the start and the complete event of each execution of an activity into one event with a duration.
import { columnsOf, renumbered, textsOf, type AttributeTable } from './attributes/attribute-table.js';
import { Numbering, selectEvents, type LogBlock } from './block.js';
import { transitionOf, type Transition } from './lifecycle.js';
import { durationsByActivity } from './statistics.js';

const INSTANCE_KEYS = ['concept:instance', 'activity_instance_id', 'activity_instance'];
const RESOURCE_KEYS = ['org:resource', 'resource', 'Resource'];

interface Matching {
  /** With the transitions taken out of the names, and an end for each start that was closed. */
  timed: LogBlock & { ends: Float64Array };
  transitions: Transition[];
  /** By event: the start that it closes, or -1. */
  startOf: Int32Array;
}

/** An event with no partner stays, with no end. Other steps of the lifecycle are dropped. */
export function pairEvents(block: LogBlock, lifecycleKey: string): LogBlock {
  const matching = matchEvents(block, lifecycleKey);
  if (!matching) return block;
  const { timed, transitions, startOf } = matching;
  const stays = (event: number): boolean =>
    startOf[event] < 0 &&
    (timed.ends[event] >= timed.times[event] ||
      (transitions[event] !== 'between' && transitions[event] !== 'abort'));
  return selectEvents(
    { ...timed, eventAttributes: withCompletions(block.eventAttributes, startOf) },
    stays,
    true,
  );
}

/** The durations of `pairEvents`, without the work of joining the events. It is a recipe, as `changeEach` is. */
export function* instanceDurations(
  [blocks]: [Iterable<LogBlock>],
  _: number,
  lifecycleKey: string,
): Generator<[string, Float64Array]> {
  for (const block of blocks) yield* durationsByActivity(matchEvents(block, lifecycleKey)?.timed ?? block);
}

/**
 * A complete event closes the open start of its activity that has its instance id; or else the oldest by its resource;
 * or else the oldest. Undefined if there is nothing to pair.
 */
function matchEvents(block: LogBlock, lifecycleKey: string): Matching | undefined {
  const { starts, times, eventAttributes } = block;
  const textsAt = (keys: string[]) => textsOf(eventAttributes, times.length, keys);
  const stated = textsAt([lifecycleKey]);
  const transitions = stated.map((text) => transitionOf(text));
  const mayBeInNames = block.activityNames.some((name) => name.includes('+'));
  if (!mayBeInNames && transitions.every((transition) => transition === 'complete')) return undefined;
  const named = mayBeInNames ? withoutTransitions(block, stated) : block;
  const { activities } = named;

  const ends = block.ends?.slice() ?? new Float64Array(times.length).fill(NaN);
  const startOf = new Int32Array(times.length).fill(-1);
  const isClosed = new Uint8Array(times.length);
  // Resources matter only where several starts are open at once.
  let resources: (string | undefined)[] | undefined;
  /** Pairs events of one case that have the same number in `groups`, or none for -1. */
  const pair = (groups: Int32Array): void => {
    const open: (number[] | undefined)[] = [];
    for (let event = 0, index = 0; event < times.length; event++) {
      while (event >= starts[index + 1]) index++;
      if (groups[event] < 0 || isClosed[event] || startOf[event] >= 0 || !Number.isNaN(ends[event])) continue;
      const waiting = (open[groups[event]] ??= []);
      if (waiting.length > 0 && waiting[0] < starts[index]) waiting.length = 0;
      if (transitions[event] === 'start') waiting.push(event);
      else if ((transitions[event] === 'complete' || transitions[event] === 'abort') && waiting.length > 0) {
        const start =
          waiting.length === 1
            ? waiting.pop()!
            : takeOwn(waiting, (resources ??= textsAt(RESOURCE_KEYS)), event);
        startOf[event] = start;
        isClosed[start] = 1;
        if (times[event] >= times[start]) ends[start] = times[event];
      }
    }
  };
  if (eventAttributes.stored.some(({ key }) => INSTANCE_KEYS.includes(key))) {
    const [instances, groups] = [textsAt(INSTANCE_KEYS), new Numbering()];
    pair(
      activities.map((code, event) =>
        instances[event] ? groups.numberOf(`${code} ${instances[event]}`) : -1,
      ),
    );
  }
  pair(activities);
  return { timed: { ...named, ends }, transitions, startOf };
}

function takeOwn(waiting: number[], resources: (string | undefined)[], event: number): number {
  const own = waiting.findIndex((start) => resources[start] === resources[event]);
  return waiting.splice(Math.max(own, 0), 1)[0];
}

/** A classifier may have put the transition into the name. */
function withoutTransitions(block: LogBlock, stated: (string | undefined)[]): LogBlock {
  const names = new Numbering();
  const activities = block.activities.map((code, event) => {
    const name = block.activityNames[code];
    return names.numberOf(
      name.endsWith(`+${stated[event]}`) ? name.slice(0, -stated[event]!.length - 1) : name,
    );
  });
  return { ...block, activityNames: names.names, activities };
}

/** Each start gets its completion's attributes, which replace its own of the same key. */
function withCompletions(table: AttributeTable, startOf: Int32Array): AttributeTable {
  const columns = columnsOf(table);
  const rowOfByKey = new Map<string, Int32Array>();
  const joinedRows = startOf.map((start, event) => (start < 0 ? event : start));
  for (const { key, rows } of columns) {
    const rowOf = rowOfByKey.get(key) ?? rowOfByKey.set(key, joinedRows.slice()).get(key)!;
    for (const row of rows) if (startOf[row] >= 0) rowOf[startOf[row]] = -1;
  }
  return {
    stored: columns
      .map((column) => renumbered(column, rowOfByKey.get(column.key)!))
      .filter(({ rows }) => rows.length > 0),
  };
}
