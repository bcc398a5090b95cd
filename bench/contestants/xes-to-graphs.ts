import { instanceGraphs, readLog, readNet, SparkSession } from '../../src/index.js';
import { report } from '../harness.js';

const { xes, pnml, output } = JSON.parse(process.argv[2]);
const spark = SparkSession.builder().master('local[*]').getOrCreate();
await report(1, async () => {
  const log = await readLog(spark, xes);
  const graphs = await instanceGraphs(log, await readNet(spark, pnml, { quiet: true }));
  const { cases, unfinished } = await graphs.save(output);
  const { events, variants } = await log.summary();
  return { cases: cases - unfinished.length, events, variants };
});
await spark.stop();
