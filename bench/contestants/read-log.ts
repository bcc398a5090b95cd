import { alpha, readLog, SparkSession } from '../../src/index.js';
import { report } from '../harness.js';

const { task, path } = JSON.parse(process.argv[2]);

// Each repetition starts its own workers, as a first cell does.
await report(1, async () => {
  const spark = SparkSession.builder().master('local[2]').getOrCreate();
  const log = await readLog(spark, path);
  let answer: number[];
  if (task === 'variants') {
    const variants = await log.variants();
    answer = [variants.length, variants[0].count];
  } else {
    const net = await alpha(log);
    answer = [net.places.length, net.arcs.length];
  }
  await spark.stop();
  return answer;
});
