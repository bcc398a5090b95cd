import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { observeJobs, recordJobs, TaskContext, withSignal } from 'flintlab';
import { describe, expect, it, vi } from 'vitest';
import { progressBar } from '#src/engine/progress-bar.js';
import { runScript } from '../support/script.js';
import { useFolders, useSession } from '../support/session.js';

const folder = useFolders();
const add = (a, b) => a + b;
const spilled = (jobs) =>
  jobs.flatMap((job) => job.stages).reduce((bytes, stage) => bytes + stage.spilledBytes, 0);

describe('with small workers', () => {
  const BUDGET_MB = 32;
  // Each heap is its worker's share of the budget, plus what Node and the library need for themselves.
  const session = useSession('local[2]', {
    'flintlab.memoryBudget': `${BUDGET_MB}m`,
    'spark.executor.memory': `${BUDGET_MB / 2 + 16}m`,
  });
  const sc = () => session().sparkContext;

  const exhaustMemory = () => {
    for (const hoard = []; ;) hoard.push({ at: hoard.length });
  };

  it.each([
    ['exits', () => process.exit(1)],
    ['runs out of memory', exhaustMemory],
    ['throws outside its task', () => new Promise(() => setTimeout(() => null.crash))],
  ])('replaces a worker that %s, and recomputes what it held', async (_, die) => {
    const calls = sc().longAccumulator();
    const cached = sc()
      .range(0, 100, 1, 4)
      .map((x) => (calls.add(1), [x % 5, x]))
      .reduceByKey(add, 4)
      .mapValues((sum) => (calls.add(1000), sum))
      .cache();
    await cached.count();
    const risky = cached.mapPartitionsWithIndex(async (index, items) => {
      if (index === 2 && TaskContext.get().attemptNumber === 0) await die();
      return items;
    });
    const { result, jobs } = await recordJobs(() => risky.values().sum());
    expect([result, calls.value]).toEqual([4950, 5100]);
    expect(jobs[0].stages.at(-1).tasks.filter((task) => task.status === 'failed')).toMatchObject([
      { partition: 2, attempt: 0 },
    ]);
  });

  it('gives up on a task that always runs out of memory, and says what to do', async () => {
    await expect(sc().range(0, 1, 1, 1).foreach(exhaustMemory)).rejects.toThrow(
      /ran out of memory \(32 MB\).*spark.executor.memory.*partition 0/,
    );
    expect(await sc().range(4).count()).toBe(4);
  });

  const RECORD_BYTES = 1024;
  const COUNT = (5 * BUDGET_MB * 2 ** 20) / RECORD_BYTES;
  const large = () =>
    sc()
      .range(0, COUNT, 1, 2)
      .map((x) => [(x * 7919) % COUNT, Buffer.alloc(RECORD_BYTES, `${x} `).toString('latin1')]);

  it('reduces five times its budget', async () => {
    const { result, jobs } = await recordJobs(() =>
      large()
        .map(([k, text]) => [k >> 1, text])
        .reduceByKey(add)
        .map(([, text]) => text.length)
        .sum(),
    );
    expect(result).toBe(COUNT * RECORD_BYTES);
    expect(spilled(jobs)).toBeGreaterThan(4 * BUDGET_MB * 2 ** 20);
    expect(sc().backend.store.memoryBytes).toBeLessThan((BUDGET_MB / 4) * 2 ** 20);
  });

  it('sorts five times its budget', async () => {
    const sorted = large().sortByKey();
    const runs = await sc().runJob(sorted.keys(), (keys) => {
      const first = keys.next().value;
      let last = first;
      for (const key of keys) if (key !== ++last) return 'out of order';
      return [first, last];
    });
    expect(runs).toEqual([
      [0, runs[1][0] - 1],
      [runs[0][1] + 1, COUNT - 1],
    ]);
  });

  it('caches five times its budget, computing it once', async () => {
    const stamped = large()
      .map(([, text]) => [Math.random(), text])
      .cache();
    const total = () => stamped.keys().sum();
    expect(await total()).toBe(await total());
    stamped.unpersist();
  });
});

describe('in a session', () => {
  const session = useSession('local[2,1]');
  const sc = () => session().sparkContext;

  it('joins partitions that are cached on different workers, without recomputing them', async () => {
    const stamped = sc()
      .range(0, 2, 1, 2)
      .map(() => Math.random())
      .cache();
    const stamps = await stamped.collect();
    expect(
      new Set(
        sc()
          .jobs.at(-1)
          .stages[0].tasks.map((task) => task.worker),
      ).size,
    ).toBe(2);
    expect(await stamped.coalesce(1).collect()).toEqual(stamps);
  });

  it('remakes a shuffle that has been dropped', async () => {
    const shuffled = () =>
      sc()
        .range(4)
        .keyBy((x) => x % 2)
        .reduceByKey(add);
    const old = shuffled();
    await old.count();
    // Held to the end: collected as garbage, they would make room for the old one.
    const others = Array.from({ length: 40 }, shuffled);
    for (const other of others) await other.count();
    const { result, jobs } = await recordJobs(() => old.collect());
    expect([result, jobs[0].stages.length]).toEqual([
      [
        [0, 2],
        [1, 4],
      ],
      2,
    ]);
    expect(await others.at(-1).count()).toBe(2);
  });

  it('runs a lineage of any length', async () => {
    let [mapped, shuffled] = [sc().range(0, 1, 1, 1), sc().range(0, 1, 1, 1)];
    for (let step = 0; step < 3000; step++) mapped = mapped.map((x) => x + 1);
    for (let step = 0; step < 1000; step++) shuffled = shuffled.repartition(1);
    expect([await mapped.collect(), await shuffled.collect()]).toEqual([[3000], [0]]);
  });

  it('does the same work and holds the same memory in round 2,000 of a loop as in round 100', async () => {
    let state = sc()
      .range(0, 20, 1, 1)
      .map((x) => [x, 0]);
    const costs = [];
    for (let round = 1; round <= 2000; round++) {
      const next = state
        .map(([k, n]) => [(k + 1) % 20, n + 1])
        .reduceByKey(add)
        .cache();
      await next.count();
      state.unpersist();
      state = next;
      if (round === 100 || round === 2000)
        costs.push([
          sc()
            .jobs.at(-1)
            .stages.map((stage) => stage.tasks.length),
          sc().backend.store.memoryBytes,
        ]);
    }
    expect(await state.values().distinct().collect()).toEqual([2000]);
    expect(costs[1][0]).toEqual(costs[0][0]);
    expect(costs[1][1] / costs[0][1]).toBeCloseTo(1, 0);
    expect(sc().jobs).toHaveLength(200);
  });

  it('cancels by ambient signal or by id, and tells observers', async () => {
    const statuses = [];
    const stopObserving = observeJobs((job) => statuses.push(job.status));
    const spin = () =>
      sc()
        .range(2)
        .foreach(() => {
          for (;;);
        });
    await expect(withSignal(AbortSignal.timeout(100), spin)).rejects.toMatchObject({ name: 'AbortError' });
    const running = spin();
    sc().cancelJob(sc().jobs.at(-1).id);
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    stopObserving();
    expect(statuses.filter((status, index) => status !== statuses[index - 1])).toEqual([
      'running',
      'cancelled',
      'running',
      'cancelled',
    ]);
    expect(await sc().range(2).collect()).toEqual([0, 1]);
  });

  it('stops an SQL query, and runs the next', async () => {
    const endless = session().sql('SELECT sum(hash(range)) FROM range(1000000000000000)');
    await expect(endless.collect({ signal: AbortSignal.timeout(500) })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(await session().range(3).count()).toBe(3);
    await vi.waitFor(() => expect(session().duckDb.database.busy.size).toBe(0), 10_000);
  });

  it('writes all of a text file or none', async () => {
    const parent = folder();
    const failing = sc()
      .range(0, 4, 1, 4)
      .map((x) => (x === 3 ? x.no.such : x));
    await expect(failing.saveAsTextFile(join(parent, 'out'))).rejects.toThrow(/partition 3/);
    expect(readdirSync(parent)).toEqual([]);
    writeFileSync(join(parent, 'out'), 'mine');
    await expect(sc().range(1).saveAsTextFile(join(parent, 'out'))).rejects.toThrow(/already exists/);
  });
});

describe('a script', () => {
  const WORK = `
    import { readdirSync } from 'node:fs';
    import { SparkSession } from 'flintlab';
    const spark = SparkSession.builder().config('flintlab.memoryBudget', '1k').getOrCreate();
    await spark.sparkContext.range(100).keyBy((x) => x).groupByKey().toDF().cache().count();
    console.log(readdirSync(process.env.TMPDIR).length);`;

  it('that forgets stop() exits, leaving no file', async () => {
    const temporary = folder();
    const { stdout } = await runScript(folder(), { 'main.mjs': WORK }, { env: { TMPDIR: temporary } });
    expect([stdout, readdirSync(temporary)]).toEqual(['1\n', []]);
  });

  it('has no file or thread left after stop(), and is told if it goes on', async () => {
    const after = `
      await spark.stop();
      console.log(readdirSync(process.env.TMPDIR).length, process.report.getReport().workers.length);
      await spark.sparkContext.range(1).count().catch((error) => console.log(error.message));`;
    const { stdout } = await runScript(folder(), { 'main.mjs': WORK + after }, { env: { TMPDIR: folder() } });
    expect(stdout).toMatch(/^1\n0 0\nThis session was stopped/);
  });

  it('that was killed has its files removed by the next', async () => {
    const env = { TMPDIR: folder() };
    await expect(
      runScript(folder(), { 'main.mjs': `${WORK} process.kill(process.pid, 'SIGKILL');` }, { env }),
    ).rejects.toThrow();
    const [orphan] = readdirSync(env.TMPDIR);
    await runScript(folder(), { 'main.mjs': WORK }, { env });
    expect(existsSync(join(env.TMPDIR, orphan))).toBe(false);
  });
});

it('draws a progress bar for a slow job, and none for a quick one', () => {
  vi.useFakeTimers();
  const written = [];
  const observe = progressBar({ write: (text) => written.push(text) });
  const job = (name) => ({
    name,
    status: 'running',
    startedAt: Date.now(),
    stages: [{ taskCount: 4, tasksDone: 1 }],
  });
  const [quick, slow] = [job('first'), job('count')];
  [quick, slow].forEach((record) => observe(record));
  observe(Object.assign(quick, { status: 'done' }));
  vi.advanceTimersByTime(600);
  observe(Object.assign(slow, { status: 'cancelled' }));
  vi.useRealTimers();
  expect(written).toEqual([
    expect.stringMatching(/count \[={8} {22}\] 1\/4 tasks, 0.5 s$/),
    expect.stringMatching(/0.6 s, cancelled\n$/),
  ]);
});
