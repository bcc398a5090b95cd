import { byNumber } from '../../engine/rdd/partitioners.js';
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
  earlierSightings,
  groupedBlocks,
  mergeBatches,
  rankBatches,
  sampleRanks,
  sightingsById,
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
        plan,
        withDetails,
        isDefused: table.isText,
        options: { trim, incompleteRows, unreadableDates },
        dates: { timestampFormat, timeZone, dayFirst },
      })),
  );

  const { oddities, events } = scan.notes;
  const isUntimed = plan.timestamp.length === 0 || oddities.untimedEvents?.count === events;
  if (isUntimed) delete oddities.untimedEvents;
  const order = isUntimed ? 'file' : (options.order ?? (plan.exact >= 0 ? 'file' : 'time'));
  const group = await planGrouping(scan, order === 'time', options.partitions);
  const blocks = group(scan.blocks)
    .mapPartitions((all) => finishBlocks(all))
    .cache();
  const activities = await blocks.context.runJob(blocks, (all) => activityNamesOf(all), {
    name: 'group by case',
  });
  scan.release();

  let detailed: RDD<LogBlock> | undefined;
  const reading: LogReading = {
    ...table.reading,
    caseId: names([plan.caseId]),
    activity: names(plan.activity),
    timestamp: names(plan.timestamp) || undefined,
    timeZone,
    dates: scan.dates,
    order,
    notices: [
      ...plan.notices,
      ...noticesOf(scan.notes),
      ...lookAlikes(activities.flat()),
      ...(scan.notes.events === 0
        ? [options.where ? 'No row meets { where }.' : 'The table has no rows.']
        : []),
    ],
  };
  return new EventLog({ spark, reading }, blocks, () => {
    const rows = scan.detailed();
    return (detailed ??= withAttributes(group(rows), table, timeZone, scan.dayFirst));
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

/** Gives a way to group the scanned rows, or a second reading of them, into the same partitions of cases. */
async function planGrouping(scan: Scan<RowBatch>, byTime: boolean, chosenCount?: number) {
  const { context } = scan.blocks;
  const rows = scan.notes.events;
  const busy = Math.max(1, Math.min(context.defaultParallelism, Math.floor(rows / ROWS_PER_PARTITION.least)));
  const count = chosenCount ?? busy * Math.max(1, Math.ceil(rows / busy / ROWS_PER_PARTITION.most));
  const sourceCount = scan.blocks.getNumPartitions();
  const send = <T>(pairs: RDD<[number, T]>, numPartitions: number) =>
    pairs.partitionBy(byNumber(numPartitions)).map((pair) => pair[1]);
  const blocksOf = (batches: RDD<RankedBatch>) =>
    batches.mapPartitions((all) => groupedBlocks(mergeBatches(all), byTime));
  if (count === 1 && sourceCount === 1)
    return (batches: RDD<RowBatch>) => blocksOf(batches.mapPartitions((all) => rankBatches(0, all, [])));

  const sightings = send(
    scan.blocks.mapPartitionsWithIndex((index, all) => sightingsById(index, all, count)),
    count,
  );
  const earlier = send(sightings.mapPartitions(earlierSightings), sourceCount)
    .mapPartitionsWithIndex((index, all) => [{ index, seen: [...all] }])
    .cache();
  const ranked = (batches: RDD<RowBatch>) =>
    batches.zipPartitions(earlier, (all, [{ index, seen }]) => rankBatches(index, all, seen));
  const step = Math.ceil((rows + 1) / count / 100);
  const ranks = await ranked(scan.blocks)
    .flatMap((batch) => sampleRanks(batch, step))
    .collect();
  ranks.sort((a, b) => a - b);
  const bounds = Array.from(
    { length: count - 1 },
    (_, index) => ranks[Math.floor(((index + 1) * ranks.length) / count)] ?? 0,
  );
  return (batches: RDD<RowBatch>) =>
    blocksOf(
      send(
        ranked(batches).flatMap((batch) => splitByFirstSeen(batch, bounds)),
        count,
      ),
    );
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
