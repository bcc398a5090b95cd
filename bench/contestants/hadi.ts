import { hadi, meshGraph, readGraph, SparkSession } from '../../src/index.js';
import { report } from '../harness.js';

const { path, side, workers, options, repeats } = JSON.parse(process.argv[2]);
const spark = SparkSession.builder().master(`local[${workers}]`).getOrCreate();
const graph = side ? meshGraph(spark, side) : await readGraph(spark, path);
await report(repeats, async () => {
  const rounds: { ms: number; rssMb: number; shuffleBytes: number }[] = [];
  const { neighbourhood } = await hadi(graph, {
    ...options,
    onIteration: ({ ms, shuffleBytes }) =>
      rounds.push({ ms, shuffleBytes, rssMb: process.memoryUsage.rss() / 2 ** 20 }),
  });
  return { vertices: graph.size, neighbourhood, rounds };
});
await spark.stop();
