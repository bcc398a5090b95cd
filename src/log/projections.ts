// The log projected onto its first so many activities of a ranking, as a process map shows it. Leaving an activity
// out joins what came before it to what came after, so every case still runs from the start to the end.
import { endOf, selectCases, type LogBlock } from './block.js';
import { EventLog } from './event-log.js';
import { serviceTime } from './statistics.js';

/** Other nodes are positions in the ranking. */
const [START, END] = [-2, -1];

export interface ProjectedPath {
  from: number;
  to: number;
  count: number;
  /** The cases that take it at least once. */
  cases: number;
  /** The waits that could be measured, and their sum. */
  waits: number;
  totalMs: number;
}

type Step = (from: number, to: number, waitMs: number, index: number) => void;

/** Calls `step` for each path that each case takes. The wait is NaN where there is none to measure. */
function walk(block: LogBlock, kept: string[], step: Step): void {
  const { activities, starts, times, ends } = block;
  const nodeOf = Int32Array.from(block.activityNames, (name) => kept.indexOf(name));
  for (let index = 0; index + 1 < starts.length; index++) {
    let from = START;
    let last = -1;
    for (let event = starts[index]; event < starts[index + 1]; event++) {
      const to = nodeOf[activities[event]];
      if (to < 0) continue;
      const wait = last < 0 ? NaN : times[event] - endOf(block, last);
      // Work that starts before the last has ended has not waited.
      step(from, to, wait < 0 && ends && ends[last] >= times[last] ? 0 : wait, index);
      from = to;
      last = event;
    }
    step(from, END, NaN, index);
  }
}

const cellOf = (from: number, to: number, size: number) => (from - START) * (size + 2) + to - START;

/** For the first 1, 2, 3… activities: four numbers for each pair of nodes. */
export function countProjections(blocks: Iterable<LogBlock>, ranked: string[]): Float64Array[] {
  const levels = ranked.map((_, level) => new Float64Array(4 * (level + 3) ** 2));
  for (const block of blocks) {
    levels.forEach((sums, level) => {
      const lastCase = new Int32Array(sums.length / 4).fill(-1);
      walk(block, ranked.slice(0, level + 1), (from, to, waitMs, index) => {
        const cell = cellOf(from, to, level + 1);
        sums[4 * cell]++;
        if (lastCase[cell] !== index) sums[4 * cell + 1]++;
        lastCase[cell] = index;
        if (Number.isNaN(waitMs)) return;
        sums[4 * cell + 2]++;
        sums[4 * cell + 3] += waitMs;
      });
    });
  }
  return levels;
}

/** The paths among the first 1, 2, 3… of the `ranked` activities. The start is -2, and the end -1. */
export async function projectedPaths(log: EventLog, ranked: string[]): Promise<ProjectedPath[][]> {
  const parts = await log.blocks.context.runJob(log.blocks, (blocks) => countProjections(blocks, ranked), {
    name: 'paths',
  });
  return ranked.map((_, level) => {
    const paths: ProjectedPath[] = [];
    for (let from = START; from <= level; from++) {
      for (let to = END; to <= level; to++) {
        const [count, cases, waits, totalMs] = [0, 1, 2, 3].map((field) =>
          parts.reduce((sum, part) => sum + part[level][4 * cellOf(from, to, level + 1) + field], 0),
        );
        if (count > 0) paths.push({ from, to, count, cases, waits, totalMs });
      }
    }
    return paths;
  });
}

export function waitsByPath(block: LogBlock, kept: string[]): [string, Float64Array][] {
  const waits = new Map<number, { key: string; list: number[] }>();
  walk(block, kept, (from, to, waitMs) => {
    if (Number.isNaN(waitMs)) return;
    const cell = cellOf(from, to, kept.length);
    if (!waits.has(cell)) waits.set(cell, { key: `${from} ${to}`, list: [] });
    waits.get(cell)!.list.push(waitMs);
  });
  return Array.from(waits.values(), ({ key, list }) => [key, new Float64Array(list)]);
}

/** The median wait on each path among the `kept` activities, by its two nodes with a space between them. */
export async function medianWaits(log: EventLog, kept: string[]): Promise<Map<string, number>> {
  const rows = await log.blocks
    .flatMap((block) => waitsByPath(block, kept))
    .groupByKey()
    .map((waits) => serviceTime(waits))
    .collect();
  return new Map(rows.map(({ activity: path, medianMs }) => [path, medianMs]));
}

export function keepByPath(block: LogBlock, kept: string[], from: number, to: number): LogBlock {
  const takesIt = new Uint8Array(block.caseIds.length);
  walk(block, kept, (one, other, _, index) => void (one === from && other === to && (takesIt[index] = 1)));
  return selectCases(block, (index) => takesIt[index]);
}

/** The whole cases that take a path among the `kept` activities. */
export function casesOnPath(log: EventLog, kept: string[], from: number, to: number): EventLog {
  return new EventLog(
    log.origin,
    log.blocks.map((block) => keepByPath(block, kept, from, to)),
  );
}

/** For each case, its timed events among the `kept` activities. */
export function timedSteps(block: LogBlock, kept: string[]): [node: number, start: number, end: number][][] {
  const nodeOf = block.activityNames.map((name) => kept.indexOf(name));
  return block.caseIds.map((_, index) => {
    const steps: [number, number, number][] = [];
    for (let event = block.starts[index]; event < block.starts[index + 1]; event++) {
      const node = nodeOf[block.activities[event]];
      if (node >= 0 && !Number.isNaN(block.times[event]))
        steps.push([node, block.times[event], endOf(block, event)]);
    }
    return steps;
  });
}
