import { DuckDBInstance } from '@duckdb/node-api';
import { avg, count, SparkSession, sum } from '../../src/index.js';
import { report } from '../harness.js';

export interface SessionTask {
  task: keyof typeof tasks;
  master?: string;
  path?: string;
  size?: number;
  repeats?: number;
  config?: Record<string, string>;
}

const {
  task,
  master = 'local[2]',
  path = '',
  size = 0,
  repeats = 5,
  config = {},
}: SessionTask = JSON.parse(process.argv[2]);
const spark = SparkSession.builder().master(master).config(config).getOrCreate();
const sc = spark.sparkContext;
const add = (a: number, b: number): number => a + b;

function collatzSteps(start: number): number {
  let steps = 0;
  for (let n = start; n !== 1; steps++) n = Math.floor(n / 2) * 2 === n ? n / 2 : 3 * n + 1;
  return steps;
}

const kilobyteRecords = () =>
  sc.range(0, size, 1, 4).map((x) => [(x * 7919) % size, Buffer.alloc(1024, `${x} `).toString('latin1')]);

let looping = sc.range(0, 1000).map((x) => [x, 0]);
let bare: DuckDBInstance | undefined;

const tasks = {
  cpu: () => sc.range(1, size, 1, 16).map(collatzSteps).sum(),

  async wordCount() {
    const counts = await sc
      .textFile(path, 2)
      .flatMap((line) => line.split(' '))
      .map((word) => [word, 1])
      .reduceByKey(add)
      .collect();
    return [counts.length, counts.reduce((total, [, n]) => total + n, 0)];
  },

  join() {
    const orders = sc.range(0, size, 1, 2).map((x) => [x % (size / 4), x]);
    const customers = sc.range(0, size / 4, 1, 2).map((x) => [x, `name${x}`]);
    return orders
      .join(customers, 2)
      .map(([, [order, name]]) => order + name.length)
      .sum();
  },

  async groupBy() {
    const table = path.endsWith('.csv')
      ? spark.read.csv(path, { header: true, inferSchema: true })
      : spark.read.parquet(path);
    const rows = await table
      .groupBy('k')
      .agg(count('*').as('rows'), sum('n').as('total'), avg('x').as('mean'))
      .collect();
    return [rows.length, rows.reduce((total, row) => total + row.total, 0)];
  },

  async bareGroupBy() {
    bare ??= await DuckDBInstance.create(':memory:', { threads: '2' });
    const query = `SELECT k, count(*) AS rows, sum(n) AS total, avg(x) AS mean FROM '${path.replaceAll("'", "''")}' GROUP BY k`;
    const rows = (await (await bare.connect()).runAndReadAll(query)).getRowObjectsJS();
    return [rows.length, rows.reduce((total, row) => total + Number(row.total), 0)];
  },

  spillReduce: () =>
    kilobyteRecords()
      .map(([key, text]) => [key >> 1, text])
      .reduceByKey((a, b) => a + b)
      .count(),
  spillSort: () => kilobyteRecords().sortByKey().count(),

  /** Each repetition goes on where the last one ended. */
  async loop() {
    for (let round = 0; round < size; round++) {
      const next = looping
        .map(([key, n]) => [(key + 1) % 1000, n + 1])
        .reduceByKey(add)
        .cache();
      await next.count();
      looping.unpersist();
      looping = next;
    }
  },

  /** So little work that the time is all overhead. */
  stages() {
    let pairs = sc.range(0, 2, 1, 2).map((x) => [x, 1]);
    for (let stage = 1; stage < size; stage++) pairs = pairs.map(([key, n]) => [key + 1, n]).reduceByKey(add);
    return pairs.count();
  },
};

await report(repeats, tasks[task]);
await spark.stop();
