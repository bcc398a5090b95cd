// Turns rows in any order into cases in order of first appearance. One shuffle brings each case's rows together;
// a second deals the cases out in order. Rows travel as typed arrays, and keep their file order throughout.
import { eventsPerBlock, Numbering, sortByTime, type LogBlock } from '../block.js';
import type { RowBatch } from './row-collector.js';

/** `firstSeen` is the position in the file of each case's first row, however the rows were batched. */
export interface RankedBatch extends RowBatch {
  firstSeen: Float64Array;
  /** Orders batches as the file does. */
  rank: number;
}

/** Cases that still have their rows' positions and payloads. */
export type GroupedBlock = LogBlock & Pick<RowBatch, 'positions' | 'payloads'>;

export function* rankBatches(partition: number, batches: Iterable<RowBatch>): Generator<RankedBatch> {
  let rank = partition * 2 ** 32;
  for (const batch of batches) {
    const firstSeen = new Float64Array(batch.caseIds.length);
    for (let row = batch.cases.length - 1; row >= 0; row--) firstSeen[batch.cases[row]] = rank + row;
    yield { ...batch, rank, firstSeen };
    rank += batch.cases.length;
  }
}

/** The rows at `rows`, which are positions in `batch`. */
function pickRows(batch: RowBatch, rows: Int32Array): Omit<RowBatch, 'caseIds'> {
  const [cases, activities, times] = [
    new Int32Array(rows.length),
    new Int32Array(rows.length),
    new Float64Array(rows.length),
  ];
  for (let at = 0; at < rows.length; at++) {
    cases[at] = batch.cases[rows[at]];
    activities[at] = batch.activities[rows[at]];
    times[at] = batch.times[rows[at]];
  }
  const { activityNames, positions, payloads } = batch;
  return {
    ...{ activityNames, cases, activities, times },
    positions: positions && Float64Array.from(rows, (row) => positions[row]),
    payloads: payloads && Array.from(rows, (row) => payloads[row]),
  };
}

/** A stable counting sort of the rows by the group of their case. */
function rowsByGroup(cases: Int32Array, groupOfCase: Int32Array, groupCount: number) {
  const starts = new Int32Array(groupCount + 1);
  for (let row = 0; row < cases.length; row++) starts[groupOfCase[cases[row]] + 1]++;
  for (let group = 0; group < groupCount; group++) starts[group + 1] += starts[group];
  const next = starts.slice();
  const rows = new Int32Array(cases.length);
  for (let row = 0; row < cases.length; row++) rows[next[groupOfCase[cases[row]]]++] = row;
  return { rows, starts };
}

function* split(
  batch: RankedBatch,
  targets: Int32Array,
  targetCount: number,
): Generator<[number, RankedBatch]> {
  const { rows, starts } = rowsByGroup(batch.cases, targets, targetCount);
  const members = Array.from({ length: targetCount }, (): number[] => []);
  const renumbered = targets.map((target, index) => members[target].push(index) - 1);
  for (const [target, cases] of members.entries()) {
    if (cases.length === 0) continue;
    const part = pickRows(batch, rows.subarray(starts[target], starts[target + 1]));
    for (let row = 0; row < part.cases.length; row++) part.cases[row] = renumbered[part.cases[row]];
    const caseIds = cases.map((index) => batch.caseIds[index]);
    yield [
      target,
      {
        ...part,
        caseIds,
        rank: batch.rank,
        firstSeen: Float64Array.from(cases, (index) => batch.firstSeen[index]),
      },
    ];
  }
}

export function splitByCaseId(batch: RankedBatch, targetCount: number): Iterable<[number, RankedBatch]> {
  const targets = Int32Array.from(batch.caseIds, (id) => {
    let hash = 0x811c9dc5;
    for (let at = 0; at < id.length; at++) hash = Math.imul(hash ^ id.charCodeAt(at), 0x01000193);
    return ((hash ^ (hash >>> 15)) >>> 0) % targetCount;
  });
  return split(batch, targets, targetCount);
}

/** Target i gets the cases first seen before `bounds[i]`, and the last target the rest. */
export function splitByFirstSeen(batch: RankedBatch, bounds: number[]): Iterable<[number, RankedBatch]> {
  let target = 0;
  const targets = Int32Array.from(batch.firstSeen, (rank) => {
    while (target < bounds.length && rank >= bounds[target]) target++;
    return target;
  });
  return split(batch, targets, bounds.length + 1);
}

/** Joins batches in file order. Cases come out in order of first appearance if they went in by file position. */
export function mergeBatches(given: Iterable<RankedBatch>): RankedBatch {
  const batches = [...given].sort((a, b) => a.rank - b.rank);
  if (batches.length === 1) return batches[0];
  const total = batches.reduce((sum, { times }) => sum + times.length, 0);
  const [caseIds, names, firstSeen] = [new Numbering(), new Numbering(), [] as number[]];
  const [cases, activities, times] = [new Int32Array(total), new Int32Array(total), new Float64Array(total)];
  const positions = batches[0]?.positions && new Float64Array(total);
  let at = 0;
  for (const batch of batches) {
    const caseNumbers = Int32Array.from(batch.caseIds, (id) => caseIds.numberOf(id));
    const nameNumbers = Int32Array.from(batch.activityNames, (name) => names.numberOf(name));
    caseNumbers.forEach((number, index) => (firstSeen[number] ??= batch.firstSeen[index]));
    times.set(batch.times, at);
    positions?.set(batch.positions!, at);
    for (let row = 0; row < batch.cases.length; row++, at++) {
      cases[at] = caseNumbers[batch.cases[row]];
      activities[at] = nameNumbers[batch.activities[row]];
    }
  }
  return {
    ...{ caseIds: caseIds.names, activityNames: names.names, cases, activities, times, positions },
    payloads: batches[0]?.payloads && batches.flatMap(({ payloads }) => payloads!),
    firstSeen: new Float64Array(firstSeen),
    rank: batches[0]?.rank ?? 0,
  };
}

/** The rank of the case at every `step`-th row, to choose bounds that share the rows out evenly. */
export function sampleRanks({ cases, firstSeen }: RankedBatch, step: number): number[] {
  const ranks: number[] = [];
  for (let row = 0; row < cases.length; row += step) ranks.push(firstSeen[cases[row]]);
  return ranks;
}

/** The cases of a batch that holds all their rows. */
export function* groupedBlocks(batch: RankedBatch, byTime: boolean): Generator<GroupedBlock> {
  const order = [...batch.caseIds.keys()].sort((a, b) => batch.firstSeen[a] - batch.firstSeen[b]);
  const placeOf = new Int32Array(order.length);
  order.forEach((index, place) => (placeOf[index] = place));
  const { rows, starts } = rowsByGroup(batch.cases, placeOf, order.length);
  const keys = byTime ? batch.times : batch.positions;
  if (keys)
    for (let place = 0; place < order.length; place++)
      sortByTime(rows, starts[place], starts[place + 1], keys);

  const blockRows = eventsPerBlock(Boolean(batch.payloads));
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && starts[end] - starts[first] < blockRows) end++;
    const { cases, ...columns } = pickRows(batch, rows.subarray(starts[first], starts[end]));
    const caseIds = order.slice(first, end).map((index) => batch.caseIds[index]);
    yield { ...columns, caseIds, starts: starts.slice(first, end + 1).map((start) => start - starts[first]) };
  }
}
