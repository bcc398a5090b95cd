import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  alpha,
  logOf,
  observeJobs,
  readGraph,
  readLog,
  recordJobs,
  SparkSession,
  TaskContext,
} from 'flintlab';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { describeContracts } from '../../support/contracts.js';
import { useSession } from '../../support/session.js';
import { dataPath, describeWithData } from '../../support/shared-data.js';
import { descendants, useCluster, workersAreIsolated } from '../../support/spark-cluster.js';
import { itWritesAtUrls } from '../../support/url-writes.js';

// Hadoop's viewfs gives a URL to a folder that the driver and the workers can all see.
const shared = mkdtempSync(join(workersAreIsolated ? '/dev/shm' : tmpdir(), 'flintlab-shared-'));
afterAll(() => rmSync(shared, { recursive: true }));
const cluster = useCluster(() => ({
  'spark.hadoop.fs.viewfs.mounttable.test.link./shared': pathToFileURL(shared).href,
}));
const local = useSession();
const sc = () => cluster.session().sparkContext;
const executors = () =>
  cluster.workers.flatMap(({ pid }) => descendants(pid, /CoarseGrainedExecutorBackend/));
const runners = () => cluster.workers.flatMap(({ pid }) => descendants(pid, /runner-main/));

describe('a standalone cluster', () => {
  it.runIf(workersAreIsolated)('needs no disk in common with the driver', async () => {
    const file = fileURLToPath(import.meta.url);
    expect(
      await sc()
        .range(0, 2, 1, 2)
        .map(() => existsSync(file))
        .collect(),
    ).toEqual([false, false]);
    expect(await sc().textFile(file, 2).first()).toMatch(/^import .* from 'node:fs';$/);
  });

  it('gives Spark the text of expr untouched', async () => {
    const frame = cluster
      .session()
      .range(1)
      .as('r')
      .selectExpr("xpath_int('<a>7</a>', 'a') + r.id AS n", "collation('a' COLLATE UTF8_LCASE) c");
    expect(await frame.first()).toEqual({ n: 7, c: expect.stringContaining('UTF8_LCASE') });
  });

  it('leaves subqueries and generators in expr to Spark too, in syntax that only it knows', async () => {
    const spark = cluster.session();
    spark.range(4).createOrReplaceTempView('four');
    const frame = spark
      .range(1)
      .selectExpr('(FROM four |> AGGREGATE sum(id)) AS total', "explode(xpath('<a>7</a>', 'a/text()')) item");
    expect(await frame.collect()).toEqual([{ total: 6, item: '7' }]);
  });

  it('reuses an executor’s Node process', async () => {
    const pids = await sc()
      .range(0, 8, 1, 8)
      .map(() => process.pid)
      .collect();
    expect(new Set(pids).size).toBeLessThanOrEqual(2);
  });

  it('ends the Node process of an interrupted task', async () => {
    const interrupt = new AbortController();
    await sc().range(0, 2, 1, 2).count();
    const before = runners();
    const endless = sc()
      .range(0, 2, 1, 2)
      .foreach(
        () => {
          for (;;);
        },
        { signal: interrupt.signal },
      );
    setTimeout(() => interrupt.abort(), 3000);
    await expect(endless).rejects.toMatchObject({ name: 'AbortError' });
    const isAlive = (pid) => existsSync(`/proc/${pid}/fd/1`);
    await vi.waitFor(() => expect(before.filter((pid) => !isAlive(pid)).length).toBeGreaterThan(0), 30_000);
  });

  it('retries a task whose Node process dies', async () => {
    const crashOnce = (x) => (TaskContext.get().attemptNumber === 0 && x === 1 ? process.exit(3) : x);
    expect(await sc().range(0, 2, 1, 2).map(crashOnce).collect()).toEqual([0, 1]);
  });

  it('interrupts a query, and reports the stages of one that ends', async () => {
    const huge = cluster.session().sql('SELECT sum(id % 7) FROM range(1000000000000000)');
    await expect(huge.collect({ signal: AbortSignal.timeout(8000) })).rejects.toMatchObject({
      name: 'AbortError',
    });
    const { result, jobs } = await recordJobs(() => cluster.session().range(100).groupBy().sum().collect());
    expect(result).toEqual([{ 'sum(id)': 4950 }]);
    expect(jobs[0].stages[0]).toMatchObject({
      status: 'done',
      shuffleWriteRecords: jobs[0].stages[0].taskCount,
    });
  });

  it('passes settings on to Spark, and runs its own SQL', async () => {
    const [{ value }] = await cluster.session().sql('SET spark.sql.shuffle.partitions').collect();
    expect(value).toBe('2');
    expect(await cluster.session().sql("SELECT xpath_int('<a>7</a>', 'a') AS n").first()).toEqual({ n: 7 });
  });

  it('says so when an executor has no Node', async () => {
    cluster.session().conf.set('flintlab.executor.node', 'no-such-node');
    try {
      const failing = sc().range(0, 1, 1, 1).count();
      await expect(failing).rejects.toThrow(
        /Node could not be started on the executor.*flintlab.executor.node/,
      );
    } finally {
      cluster.session().conf.set('flintlab.executor.node', 'node');
    }
  });

  it('says so when the cluster has no room, or the bridge dies', async () => {
    // The same master under another name is another session, and the first one holds every core.
    const master = cluster.master.replace('127.0.0.1', 'localhost');
    const before = descendants(process.pid, /flintlab_bridge/);
    const starved = SparkSession.builder()
      .master(master)
      .config(cluster.settings)
      .config('flintlab.spark.timeoutSeconds', 2)
      .getOrCreate();
    await expect(starved.sparkContext.range(2).count()).rejects.toThrow(
      /gave no executor in 2 s. Check that it has workers/,
    );
    const waiting = starved.sparkContext.range(2).count();
    process.kill(
      descendants(process.pid, /flintlab_bridge/).find((pid) => !before.includes(pid)),
      'SIGKILL',
    );
    await expect(waiting).rejects.toThrow(/bridge to Apache Spark has ended.*spark.stop\(\)/);
    await starved.stop();
  });
});

describeContracts(cluster.session);

describe('at a Hadoop URL', () => {
  itWritesAtUrls(cluster.session, (name) => `viewfs://test/shared/${name}`);
  it('reads a large graph in place', async () => {
    writeFileSync(
      join(shared, 'path.txt'),
      Array.from({ length: 999 }, (_, at) => `${at} ${at + 1}\n`).join(''),
    );
    sc().settings.values.set('flintlab.graph.maxDriverEdges', '1');
    const graph = await readGraph(cluster.session(), 'viewfs://test/shared/path.txt').finally(() =>
      sc().settings.values.delete('flintlab.graph.maxDriverEdges'),
    );
    expect([graph.adjacency.targets, await graph.summary()]).toEqual([
      undefined,
      { vertices: 1000, edges: 999 },
    ]);
  });
  it('leaves no parts behind', () =>
    expect(readdirSync(shared, { recursive: true }).filter((name) => /flintlab-|\.parts/.test(name))).toEqual(
      [],
    ));
});

/** Runs `work`, and kills an executor as soon as one of its jobs has some tasks done and some to go. */
async function withAnExecutorKilled(work) {
  await vi.waitFor(() => expect(executors()).toHaveLength(2), 60_000);
  let killed;
  const stopObserving = observeJobs(({ status, stages }) => {
    if (
      killed ||
      status !== 'running' ||
      !stages.some((stage) => stage.tasksDone > 0 && stage.tasksDone < stage.taskCount)
    )
      return;
    process.kill((killed = executors()[0]), 'SIGKILL');
  });
  const result = await work().finally(stopObserving);
  expect(killed).toBeTypeOf('number');
  expect(executors()).not.toContain(killed);
  return result;
}

describe('losing an executor', () => {
  it('recomputes its caches and shuffles, and counts each task once', async () => {
    const calls = sc().longAccumulator();
    const pairs = sc()
      .range(0, 600, 1, 6)
      .map((x) => (calls.add(1), [x % 3, x]))
      .cache();
    await pairs.count();
    const totals = await withAnExecutorKilled(() => pairs.reduceByKey((a, b) => a + b, 3).collect());
    expect([totals, calls.value]).toEqual([
      [
        [0, 59700],
        [1, 59900],
        [2, 60100],
      ],
      600,
    ]);
    const cases = [
      ['a', 'b', 'd'],
      ['a', 'c', 'd'],
    ];
    expect(await alpha(logOf(cluster.session(), cases))).toEqual(await alpha(logOf(local(), cases)));
  });
});

describeWithData('BPI Challenge 2012 on the cluster', () => {
  it('gives the local Alpha net, though an executor is killed', async () => {
    const mine = async (session) => alpha(await readLog(session, dataPath('logs/bpic2012.xes.gz')));
    const expected = await mine(local());
    expect(expected.transitions).toHaveLength(24);
    expect(await withAnExecutorKilled(() => mine(cluster.session()))).toEqual(expected);
  });
});

describe('stopping', () => {
  it('leaves no process behind', async () => {
    await sc().range(2).count();
    await cluster.session().stop();
    expect(descendants(process.pid, /flintlab_bridge|SparkSubmit/)).toEqual([]);
    await vi.waitFor(() => expect([...executors(), ...runners()]).toEqual([]), 30_000);
  });
});
