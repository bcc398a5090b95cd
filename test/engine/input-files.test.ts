import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { readLog, readNets, writeNet } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { netOf } from '../support/nets.js';
import { runScript, withSession } from '../support/script.js';
import { useFiles, useFolders, useSession } from '../support/session.js';

const session = useSession();
const folder = useFolders();
const file = useFiles();

async function loseWorkers() {
  const stop = new AbortController();
  const endless = session()
    .sparkContext.range(0, 2, 1, 2)
    .foreach(
      () => {
        for (;;);
      },
      { signal: stop.signal },
    );
  setTimeout(() => stop.abort(), 200);
  await expect(endless).rejects.toThrow(/cancelled/);
  await new Promise((resolve) => setTimeout(resolve, 200));
}

describe('a source that changes', () => {
  const xes = (activity, padding) =>
    `<log>${`<trace><event><string key="concept:name" value="${activity}"/><string key="who" value="${activity}"/></event></trace>${' '.repeat(padding)}`.repeat(40)}</log>`;

  it('fails a large log that has to be read again', async () => {
    const path = file('large.xes', xes('a', 2 ** 20));
    const log = await readLog(session(), path, { quiet: true });
    const lazy = log.filterEventAttribute('who', 'a');
    writeFileSync(path, xes('b', 2 ** 20));
    await expect(log.attributes()).rejects.toThrow(/large.xes: the file has changed/);
    await loseWorkers();
    await expect(lazy.summary()).rejects.toThrow(/large.xes: the file has changed/);
    await expect(log.variants()).rejects.toThrow(/large.xes: the file has changed/);
  });

  it('leaves a small log as it was', async () => {
    const path = file('small.xes', xes('a', 0));
    const log = await readLog(session(), path, { quiet: true });
    rmSync(path);
    await loseWorkers();
    expect(await log.filterEventAttribute('who', 'a').variants()).toEqual([{ activities: ['a'], count: 40 }]);
  });

  it('fails textFile, even with the same size and time of writing', async () => {
    const path = file('lines.txt', 'a\nb\n');
    utimesSync(path, 1000, 1000);
    const lines = session().sparkContext.textFile(path);
    await lines.count();
    writeFileSync(path, 'c\nd\n');
    utimesSync(path, 1000, 1000);
    await expect(lines.collect()).rejects.toThrow(/lines.txt: the file has changed/);
  });

  it('fails the task that was reading it just then', async () => {
    const path = file('lines.txt', 'a\nb\n');
    const lines = session().sparkContext.textFile(path, 1);
    await expect(lines.foreach(() => appendFileSync(path, 'c\n'))).rejects.toThrow(
      /lines.txt: the file has changed/,
    );
  });

  it.each(['parquet', 'json'])('fails a DataFrame on a %s folder, unless it is cached', async (format) => {
    const [path, other] = [join(folder(), 't'), join(folder(), 't')];
    await session().range(3).write.format(format).save(path);
    await session().range(9).write.format(format).save(other);
    const frame = session().read.format(format).load(path).filter('id > 0');
    const cached = frame.select('id').cache();
    expect([await frame.count(), await cached.count()]).toEqual([2, 2]);
    const part = (table) =>
      join(
        table,
        readdirSync(table).find((name) => name.startsWith('part')),
      );
    writeFileSync(part(path), readFileSync(part(other)));
    await expect(frame.count()).rejects.toThrow(/part-.*: the file has changed/);
    await session().range(1).write.format(format).mode('overwrite').save(path);
    await expect(frame.rdd.count()).rejects.toThrow(/part-.*: the file was removed or replaced/);
    expect(await cached.count()).toBe(2);
  });

  it('fails a DataFrame on a large CSV file', async () => {
    const path = file('large.csv', '1,2\n'.repeat(2 ** 19));
    const frame = session().read.csv(path);
    await frame.count();
    appendFileSync(path, '3,4\n');
    await expect(frame.count()).rejects.toThrow(/large.csv: the file has changed/);
  });
});

describe.each(['course (1)', '[draft] {a,b}', '100% #1 !é+@(x)', 'a%20b'])('in a folder named %s', (name) => {
  it('finds files by pattern', async () => {
    const parent = join(folder(), name);
    mkdirSync(join(parent, 'week (2)'), { recursive: true });
    for (const each of ['a.csv', 'b (1).csv', 'week (2)/c.csv']) writeFileSync(join(parent, each), 'x\n');
    const count = (pattern) => session().read.csv(join(parent, pattern)).count();
    const patterns = ['*.csv', '* (1).csv', '[ab]*.csv', '{a,z}.csv', '*/*.csv', 'week (?)/c.csv'];
    expect(await Promise.all(patterns.map(count))).toEqual([2, 1, 2, 1, 1, 1]);
    await writeNet(netOf(['a: i > o']), join(parent, 'n.pnml'));
    expect(await readNets(session(), join(parent, '*.pnml'))).toHaveLength(1);
  });

  it('works with relative paths and temporary files there', async () => {
    const working = join(folder(), name);
    mkdirSync(working);
    const script =
      withSession(`await spark.read.csv('*.csv').rdd.toDF().write.partitionBy('_c0').parquet('t');
      console.log(await spark.read.parquet('t').count(), await sc.textFile('*.csv').count());`);
    expect((await runScript(working, { 'main.mjs': script, 'a.csv': 'x,y\n' })).stdout).toBe('1 1\n');
  });
});

describe('temporary files', () => {
  it.each([
    ['readLog', "await (await f.readLog(spark, 'log.csv')).df().count()"],
    ['toDF', 'await sc.range(10).toDF().count()'],
    ['df.rdd', "await spark.read.csv('log.csv').rdd.count()"],
  ])('of %s go with their value, and no sooner', async (_, work) => {
    const working = folder();
    const script = withSession(`const kept = sc.range(5).toDF().filter('value > 0').rdd.toDF();
      await kept.count();
      for (let turn = 0; turn < 30; turn++) ${work};
      for (let turn = 0; turn < 5; turn++) await new Promise((go) => setTimeout(go, 20, gc()));
      console.log(fs.readdirSync('scratch/' + fs.readdirSync('scratch')[0]).length, await kept.count());`);
    const files = { 'main.mjs': script, 'log.csv': 'case,activity\n1,a\n' };
    const [left, count] = (await runScript(working, files, { flags: ['--expose-gc'] })).stdout
      .split(' ')
      .map(Number);
    expect([left < 8, count]).toEqual([true, 4]);
  });

  it("are told from the user's own old folders", async () => {
    const working = folder();
    const names = ['flintlab-notes-2024-backup', 'flintlab-0bbf233abcde'];
    for (const name of names) mkdirSync(join(working, 'scratch', name), { recursive: true });
    const script = withSession(`const later = Date.now() + 9e9;
      Date.now = () => later;
      await sc.range(1).count();
      await spark.stop();`);
    await runScript(working, { 'main.mjs': script });
    expect(readdirSync(join(working, 'scratch')).sort()).toEqual(names.sort());
  });

  it('outlast a query whose DataFrame nobody keeps', async () => {
    const script = withSession(`const collecting = setInterval(gc, 1);
      const rows = () => sc.range(100).toDF().filter('value > 49');
      console.log(await rows().count(), await rows().rdd.count(), await rows().cache().count(),
        await spark.read.csv('log.csv').union(spark.read.csv('log.csv')).count(),
        await (await f.readLog(spark, 'log.csv')).df().count());
      clearInterval(collecting);`);
    const files = { 'main.mjs': script, 'log.csv': 'case,activity\n1,a\n' };
    expect((await runScript(folder(), files, { flags: ['--expose-gc'] })).stdout).toBe('50 50 50 4 1\n');
  });
});

it('gives workers spark.executor.memory whatever NODE_OPTIONS says', async () => {
  const script = withSession(`spark.conf.set('spark.executor.memory', '100m');
    const { getHeapStatistics } = await import('node:v8');
    const limit = () => Math.round(getHeapStatistics().heap_size_limit / 2 ** 20);
    console.log(await sc.range(1).map(limit).first(), limit());`);
  const env = { NODE_OPTIONS: '--max-old-space-size=3000' };
  const [worker, driver] = (await runScript(folder(), { 'main.mjs': script }, { env })).stdout
    .split(' ')
    .map(Number);
  expect([worker < 200, driver >= 3000]).toEqual([true, true]);
});
