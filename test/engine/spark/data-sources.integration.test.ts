import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  align,
  alpha,
  col,
  logOf,
  readGraph,
  readLog,
  readNet,
  recordJobs,
  toLog,
  writeLog,
  writeNet,
} from 'flintlab';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { mavenJars, startHdfs, startMongo, startPostgres } from '../../support/data-servers.js';
import { useFolders, useSession } from '../../support/session.js';
import { installedSpark, useCluster } from '../../support/spark-cluster.js';
import { itWritesAtUrls } from '../../support/url-writes.js';

const MONGO_DRIVER = ['mongodb-driver-sync', 'mongodb-driver-core', 'bson', 'bson-record-codec'].map(
  (name) => `org.mongodb:${name}:5.1.4`,
);
const jars = () =>
  mavenJars(
    'org.postgresql:postgresql:42.7.8',
    'org.mongodb.spark:mongo-spark-connector_2.13:10.5.0',
    ...MONGO_DRIVER,
  );

const folder = useFolders('flintlab-servers-');
const cluster = useCluster(() => ({ 'spark.jars': jars().join() }));
const spark = cluster.session;
const local = useSession();

// This suite also stands for a user who has a Spark of their own.
beforeAll(async () => {
  const { home, python } = await installedSpark();
  vi.stubEnv('SPARK_HOME', home).stubEnv('PYSPARK_DRIVER_PYTHON', python);
  return () => vi.unstubAllEnvs();
});

const EVENTS = [
  { caseId: "o'1", activity: 'order', timestamp: new Date('2024-01-01T10:00:00.123Z'), id: 2n ** 60n + 1n },
  { caseId: "o'1", activity: 'pay', timestamp: new Date('2024-01-01T11:00:00Z'), id: 2 },
  { caseId: 'ο2', activity: 'order', timestamp: new Date('2024-01-02T10:00:00Z'), id: null },
];

describe('HDFS', () => {
  let hdfs, upload;
  const url = (name) => `${hdfs.url}/data/${name}`;

  beforeAll(async () => {
    upload = folder();
    const variants = ['abcd', 'acbd', 'aéd'].map((letters) => [...letters]);
    const log = logOf(
      local(),
      Array.from({ length: 60_000 }, (_, index) => variants[index % 3]),
    );
    await writeLog(log, join(upload, 'large.xes'));
    await writeLog(log.limit(10), join(upload, 'small.xes.gz'));
    await writeNet(await alpha(log), join(upload, 'net.pnml'));
    writeFileSync(join(upload, 'edges.txt.gz'), gzipSync('1 2\n2 3\n'));
    hdfs = await startHdfs(folder(), upload);
  });
  afterAll(() => hdfs?.stop());

  it('has the executors read their own splits of a large XES file', async () => {
    const share = vi.spyOn(spark().sparkContext.backend, 'shareFile');
    const { result, jobs } = await recordJobs(async () =>
      (await readLog(spark(), url('large.xes'))).variants(),
    );
    expect(result).toEqual(await (await readLog(local(), join(upload, 'large.xes'))).variants());
    expect(new Set(jobs[0].stages[0].tasks.map((task) => task.worker)).size).toBe(2);
    expect(share).not.toHaveBeenCalled();
  });

  it.each([1, 3, 12])('gives a file’s exact bytes in %d partitions', async (count) => {
    const file = await spark().sparkContext.openFile(url('net.pnml'));
    expect(Buffer.concat(await file.chunks(count).collect())).toEqual(readFileSync(join(upload, 'net.pnml')));
  });

  it('reads compressed logs, nets and graphs', async () => {
    const [log, net] = [await readLog(spark(), url('small.xes.gz')), await readNet(spark(), url('net.pnml'))];
    expect((await (await align(log, net)).collect()).map(({ cost }) => cost)).toEqual(Array(10).fill(0));
    expect(await (await readGraph(spark(), url('edges.txt.gz'))).summary()).toMatchObject({
      vertices: 3,
      edges: 2,
    });
    await expect(readLog(spark(), url('absent.xes'))).rejects.toThrow(/absent.xes: there is no such file/);
  });

  itWritesAtUrls(spark, url);

  it('writes and reads text, tables and checkpoints', async () => {
    const sc = spark().sparkContext;
    await sc.parallelize(['a', 'é', 'c'], 3).saveAsTextFile(url('lines'));
    expect(await sc.textFile(url('lines'), 2).collect()).toEqual(['a', 'é', 'c']);
    expect(await sc.wholeTextFiles(url('lines/part-00001')).values().collect()).toEqual(['é\n']);
    for (const format of ['parquet', 'orc']) {
      await spark()
        .createDataFrame(EVENTS)
        .write.format(format)
        .partitionBy('activity')
        .save(url(`events.${format}`));
      expect(
        await spark()
          .read.format(format)
          .load(url(`events.${format}`))
          .orderBy('timestamp')
          .collect(),
      ).toEqual(EVENTS);
    }
    expect(await (await readLog(spark(), url('events.parquet'))).summary()).toMatchObject({
      cases: 2,
      events: 3,
    });
    sc.setCheckpointDir(url('checkpoints'));
    expect(await sc.range(4).checkpoint().sum()).toBe(6);
    expect(await sc.listFiles(url('checkpoints/*/rdd-*'))).toHaveLength(2);
  });
});

it('takes a table to PostgreSQL and back', async () => {
  const postgres = await startPostgres(folder());
  try {
    const options = { url: postgres.url, dbtable: 'events', driver: 'org.postgresql.Driver' };
    await spark().createDataFrame(EVENTS).write.format('jdbc').options(options).save();
    expect(postgres.query('SELECT "caseId", id FROM events WHERE id > 2')).toBe("o'1|1152921504606846977\n");
    postgres.query("UPDATE events SET activity = 'refund' WHERE activity = 'pay'");
    const table = spark().read.format('jdbc').options(options).load();
    expect(await table.orderBy('timestamp').collect()).toEqual(
      EVENTS.with(1, { ...EVENTS[1], activity: 'refund' }),
    );
  } finally {
    await postgres.stop();
  }
});

it('reads events from MongoDB and appends results to it', async () => {
  const mongo = await startMongo(folder());
  try {
    const options = (collection) => ({ 'connection.uri': mongo.url, database: 'mining', collection });
    const append = (frame, collection) =>
      frame.write.format('mongodb').mode('append').options(options(collection)).save();
    const load = (collection) => spark().read.format('mongodb').options(options(collection)).load();
    await append(spark().createDataFrame(EVENTS), 'events');
    const log = await toLog(load('events').drop('_id'));
    const costs = (await align(log, await alpha(logOf(spark(), [['order', 'pay']]))))
      .df()
      .select('caseId', 'cost');
    await append(costs, 'results');
    await append(costs.filter(col('cost').gt(0)), 'results');
    expect(
      (await load('results').select('caseId', 'cost').orderBy('caseId').collect()).map(Object.values),
    ).toEqual([
      ["o'1", 0],
      ['ο2', 1],
      ['ο2', 1],
    ]);
  } finally {
    await mongo.stop();
  }
});
