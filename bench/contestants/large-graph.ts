// From an edge list to HADI's result, with the reading on the clock.
import { hadi, readGraph, SparkSession } from '../../src/index.js';
import { report } from '../harness.js';

const { path, master, options } = JSON.parse(process.argv[2]);
const loopback = {
  'spark.driver.host': '127.0.0.1',
  'spark.driver.bindAddress': '127.0.0.1',
  'spark.ui.enabled': false,
};
const spark = SparkSession.builder().master(master).config(loopback).getOrCreate();
await report(1, async () => {
  const start = performance.now();
  const graph = await readGraph(spark, path);
  const readSeconds = (performance.now() - start) / 1000;
  const result = await hadi(graph, options);
  const { neighbourhood, converged, iterations } = result;
  // Of a thousandth of the vertices: all of them as objects would be the driver's peak.
  const radii = Array.from({ length: graph.size / 1000 }, (_, at) => result.radiusOf(graph.idOf(1000 * at)));
  const estimates = [neighbourhood, result.radiusDistribution(), radii];
  return { ...(await graph.summary()), readSeconds, converged, rounds: iterations.length, estimates };
});
await spark.stop();
