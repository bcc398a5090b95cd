import * as flintlab from '../../src/index.js';
import { report } from '../harness.js';

const { task, log: logPath, net: netPath, model } = JSON.parse(process.argv[2]);
const spark = flintlab.SparkSession.builder().master('local[2]').getOrCreate();
const loaded = await flintlab.readLog(spark, logPath);
const net = await flintlab.readNet(spark, netPath);
await loaded.summary();
// That has counted the variants, which is part of the work. A new view of the log counts them again.
const log = new flintlab.EventLog(loaded.origin, loaded.blocks);

const tasks: Record<string, () => Promise<unknown>> = {
  split: async () => (await flintlab.splitMiner(log)).transitions.length,
  qualities: async () => [await flintlab.generalization(log, net), flintlab.simplicity(net)],
  read: () => flintlab.readNet(spark, model),
};
await report(1, tasks[task]);
await spark.stop();
