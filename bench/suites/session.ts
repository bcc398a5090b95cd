import { deepStrictEqual } from 'node:assert';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../src/engine/random.js';
import { SparkSession } from '../../src/index.js';
import type { SessionTask } from '../contestants/session.js';
import { median, runOurs, runPeer } from '../harness.js';
import type { Measurement, Row, Suite } from '../harness.js';

const ours = (input: SessionTask): Promise<Measurement> => runOurs('session', input);

function compare(task: string, mine: Measurement, name: string, peer: Measurement, least?: number): Row {
  deepStrictEqual(mine.answer, peer.answer, `${task}: the answers differ`);
  const text =
    least && (least >= 1 ? `at least ${least}×` : `within ${(1 / least).toFixed(1)} times the peer`);
  return {
    task,
    ours: mine,
    peer: { name, ...peer },
    target: text ? { text, met: peer.seconds / mine.seconds >= least } : undefined,
  };
}

/** Ten million words from a vocabulary of 50,000, with Zipf's frequencies. */
function writeText(path: string): string {
  const random = seededRandom(1);
  const word = (): string => `w${Math.floor(50_000 ** random()).toString(36)}ord`;
  writeFileSync(
    path,
    Array.from({ length: 1_000_000 }, () => Array.from({ length: 10 }, word).join(' ')).join('\n'),
  );
  return path;
}

async function writeTable(folder: string, format: string, rows: number): Promise<string> {
  const spark = SparkSession.builder().master('local[2]').getOrCreate();
  const table = spark
    .range(rows)
    .selectExpr("concat('group ', id * 7919 % 1000) AS k", 'id % 977 AS n', 'round(rand(1) * 100, 3) AS x');
  await table.write.format(format).option('header', true).save(folder);
  await spark.stop();
  return join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('part-'))!,
  );
}

async function againstPySpark(title: string, input: SessionTask): Promise<Row> {
  // The peer's memory is in its JVM and workers, which its report does not see.
  const peer = { ...(await runPeer('pyspark', 'pyspark_jobs', { ...input, repeats: 3 })), peakMb: undefined };
  return compare(title, await ours({ ...input, repeats: 3 }), 'PySpark local[2]', peer, 3);
}

async function againstDuckDb(title: string, path: string, most: number): Promise<Row> {
  const input = { path, repeats: 9 };
  return compare(
    title,
    await ours({ task: 'groupBy', ...input }),
    'bare DuckDB',
    await ours({ task: 'bareGroupBy', ...input }),
    1 / most,
  );
}

async function withinBudget(title: string, task: SessionTask['task']): Promise<Row> {
  const budgetMb = 256;
  const input = { task, repeats: 1, config: { 'flintlab.memoryBudget': `${budgetMb}m` } };
  const idle = await ours({ ...input, size: 100 });
  const loaded = await ours({ ...input, size: 5 * budgetMb * 1024 });
  const text = `within ${budgetMb} MB above the ${Math.round(idle.peakMb!)} MB of a tiny job`;
  return { task: title, ours: loaded, target: { text, met: loaded.peakMb! - idle.peakMb! <= budgetMb } };
}

const rows: Record<string, (title: string, scratch: string) => Promise<Row>> = {
  async 'CPU-bound map, two workers'(title) {
    const input = { task: 'cpu', size: 3_000_000 } as const;
    return compare(title, await ours(input), 'one worker', await ours({ ...input, master: 'local[1]' }), 1.7);
  },
  'Word count, 10 million words': (title, scratch) =>
    againstPySpark(title, { task: 'wordCount', path: writeText(join(scratch, 'words.txt')) }),
  'Join, 2 million with 500,000 pairs': (title) => againstPySpark(title, { task: 'join', size: 2_000_000 }),
  'Group-by, 30 million rows of Parquet': async (title, scratch) =>
    againstDuckDb(title, await writeTable(join(scratch, 'parquet'), 'parquet', 30e6), 1.2),
  'Group-by, 5 million rows of CSV': async (title, scratch) =>
    againstDuckDb(title, await writeTable(join(scratch, 'csv'), 'csv', 5e6), 2),
  'reduceByKey of five times the budget': (title) => withinBudget(title, 'spillReduce'),
  'sortByKey of five times the budget': (title) => withinBudget(title, 'spillSort'),
  async 'Rounds 1,601 to 2,000 of a loop'(title) {
    const [whole, start] = [
      await ours({ task: 'loop', size: 100, repeats: 20 }),
      await ours({ task: 'loop', size: 100, repeats: 5 }),
    ];
    const lastFour = (run: Measurement): Measurement => ({
      ...run,
      seconds: 4 * median(run.repetitions!.slice(-4)),
    });
    return compare(title, lastFour(whole), 'rounds 101 to 500', lastFour(start), 1 / 1.2);
  },
  async 'Overhead of one stage'(title) {
    const input = { task: 'stages', size: 10, repeats: 7 } as const;
    const perStage = (run: Measurement): Measurement => ({
      ...run,
      seconds: run.seconds / input.size,
      peakMb: undefined,
    });
    const cluster = await ours({ ...input, master: 'local-cluster[2,1,1024]' });
    return compare(title, perStage(await ours(input)), 'flintlab on Spark, two executors', perStage(cluster));
  },
};

const suite: Suite = async function* ({ scratch, only }) {
  for (const [title, measure] of Object.entries(rows))
    if (!only || only.test(title)) yield await measure(title, scratch);
};

export default suite;
