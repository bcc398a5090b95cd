import type { RDD } from '../../engine/rdd/rdd.js';
import { DateReader } from '../../input/date-reader.js';
import { quoted } from '../../input/input-error.js';
import type { SparkSession } from '../../session.js';
import type { LogBlock } from '../block.js';
import { decideGlobally } from '../decide-globally.js';
import { EventLog } from '../event-log.js';
import { parseExact } from '../exact-column.js';
import type { LogReading } from '../log-origin.js';
import {
  groupedBlocks,
  mergeBatches,
  rankBatches,
  sampleRanks,
  splitByCaseId,
  splitByFirstSeen,
} from './group-rows.js';
import type { GroupedBlock, RankedBatch } from './group-rows.js';
import { noticesOf } from './notes.js';
import type { ReadLogOptions } from './options.js';
import type { RowBatch, RowSettings } from './row-collector.js';
import { scanWithDates, type Scan } from './scan-file.js';
import { attributeColumns, attributeNames, type TablePlan } from './table-columns.js';
import { columnTypes, finishBlocks, watchColumns } from './table-details.js';

/** What differs between kinds of table. */
export interface Table {
  reading: Pick<LogReading, 'source' | 'format' | 'separator' | 'encoding' | 'sheet'>;
  plan: TablePlan;
  /** The first rows. */
  sample: unknown[][];
  /** Whether every cell is text, so that the attributes' types must be found. */
  isText: boolean;
  scan(settings: (withDetails: boolean) => RowSettings): Promise<Scan<RowBatch>>;
}

const ROWS_PER_PARTITION = { least: 50_000, most: 400_000 };

export async function tableLog(
  spark: SparkSession,
  table: Table,
  options: ReadLogOptions,
): Promise<EventLog> {
  const { plan, sample } = table;
  const { timestampFormat, timeZone = 'UTC', trim, incompleteRows, unreadableDates } = options;
  const names = (columns: number[]) => columns.map((column) => plan.columns[column]).join(' + ');
  const firstDates = new DateReader({});
  for (const row of sample) firstDates.readSpelling(String(row[plan.timestamp[0]]));
  const column = `the column ${quoted(names(plan.timestamp))}`;
  const scan = await scanWithDates(
    table.reading.source,
    column,
    options,
    !firstDates.evidence.monthFirst,
    (dayFirst) =>
      table.scan((withDetails) => ({
        ...{ plan, withDetails, isDefused: table.isText },
        options: { trim, incompleteRows, unreadableDates },
        dates: { timestampFormat, timeZone, dayFirst },
      })),
  );

  const { oddities, events } = scan.notes;
  const isUntimed = plan.timestamp.length === 0 || oddities.untimedEvents?.count === events;
  if (isUntimed) delete oddities.untimedEvents;
  const order = isUntimed ? 'file' : (options.order ?? (plan.exact >= 0 ? 'file' : 'time'));
  const { grouped, regroup } = await groupByCase(scan, order === 'time', options.partitions);
  const blocks = grouped.mapPartitions((all) => finishBlocks(all)).cache();
  const activities = await blocks.context.runJob(blocks, (all) => activityNamesOf(all), {
    name: 'group by case',
  });
  scan.release();

  let detailed: RDD<LogBlock> | undefined;
  const reading: LogReading = {
    ...table.reading,
    ...{
      caseId: names([plan.caseId]),
      activity: names(plan.activity),
      timestamp: names(plan.timestamp) || undefined,
    },
    ...{ timeZone, dates: scan.dates, order },
    notices: [
      ...plan.notices,
      ...noticesOf(scan.notes),
      ...lookAlikes(activities.flat()),
      ...(scan.notes.events === 0 ? ['The table has no rows.'] : []),
    ],
  };
  return new EventLog({ spark, reading }, blocks, () => {
    const rows = scan.detailed();
    return (detailed ??= withAttributes(regroup(rows), table, timeZone, scan.dayFirst));
  });
}

export function activityNamesOf(blocks: Iterable<LogBlock>): string[] {
  return [...new Set([...blocks].flatMap(({ activityNames }) => activityNames))];
}

/** Activities stay exactly as typed, so two spellings of one are worth a word. */
function lookAlikes(activities: string[]): string[] {
  const byLook = new Map<string, string>();
  for (const activity of new Set(activities)) {
    const look = activity.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
    const other = byLook.get(look);
    if (other !== undefined)
      return [
        `The activities ${quoted(other)} and ${quoted(activity)} differ only in letter case, spacing or how a letter is stored. They count as two.`,
      ];
    byLook.set(look, activity);
  }
  return [];
}

/** Groups the scanned rows, and gives a way to group a second reading of them into the same partitions. */
async function groupByCase(scan: Scan<RowBatch>, byTime: boolean, chosenCount?: number) {
  const { context } = scan.blocks;
  const rows = scan.notes.events;
  const busy = Math.max(1, Math.min(context.defaultParallelism, Math.floor(rows / ROWS_PER_PARTITION.least)));
  const count = chosenCount ?? busy * Math.max(1, Math.ceil(rows / busy / ROWS_PER_PARTITION.most));
  const gather = (pairs: RDD<[number, RankedBatch]>) =>
    pairs
      .partitionBy({ numPartitions: count, getPartition: (target: number) => target })
      .mapPartitions((all) => [mergeBatches(Array.from(all, (pair) => pair[1]))]);
  const byId = (batches: RDD<RowBatch>) => {
    const ranked = batches.mapPartitionsWithIndex(rankBatches);
    if (count === 1 && ranked.getNumPartitions() === 1)
      return ranked.mapPartitions((all) => [mergeBatches(all)]);
    return gather(ranked.flatMap((batch) => splitByCaseId(batch, count)));
  };

  const together = byId(scan.blocks);
  let bounds: number[] = [];
  if (count > 1) {
    const step = Math.ceil((rows + 1) / count / 100);
    const ranks = (await together.flatMap((batch) => sampleRanks(batch, step)).collect()).sort(
      (a, b) => a - b,
    );
    bounds = Array.from(
      { length: count - 1 },
      (_, index) => ranks[Math.floor(((index + 1) * ranks.length) / count)] ?? 0,
    );
  }
  const inOrder = (batches: RDD<RankedBatch>) =>
    (count > 1 ? gather(batches.flatMap((batch) => splitByFirstSeen(batch, bounds))) : batches).flatMap(
      (batch) => groupedBlocks(batch, byTime),
    );
  return { grouped: inOrder(together), regroup: (batches: RDD<RowBatch>) => inOrder(byId(batches)) };
}

function withAttributes(
  grouped: RDD<GroupedBlock>,
  { plan, sample, isText }: Table,
  timeZone: string,
  dayFirst?: boolean,
): RDD<LogBlock> {
  if (!isText) return grouped.mapPartitions((all) => finishBlocks(all));
  const names = attributeNames(plan.columns);
  const keys = [...attributeColumns(plan), plan.timestamp[0]].map((column) => names[column] ?? '');
  const declared = plan.exact >= 0 ? parseExact(String(sample[0]?.[plan.exact]))?.types : undefined;
  if (declared) {
    const types = declared.map((type) => ({ type }));
    return grouped.mapPartitions((all) => finishBlocks(all, { keys, types, timeZone }));
  }
  const decided = decideGlobally(
    grouped,
    (all) => watchColumns(all, keys.length),
    (parts) => new Array(parts.length).fill(columnTypes(parts, keys, dayFirst)),
  );
  return grouped.zipPartitions(decided, (all, [types]) => finishBlocks(all, { keys, types, timeZone }));
}
