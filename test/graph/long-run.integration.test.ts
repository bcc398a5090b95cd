import { execFileSync } from 'node:child_process';
import { hadi, meshGraph } from 'flintlab';
import { expect, it } from 'vitest';
import { descendants, useCluster } from '../support/spark-cluster.js';
import { useSession } from '../support/session.js';
import { findings, median } from './graphs.js';

const cluster = useCluster();
const local = useSession();

/** Of the driver, Spark's processes and the task runners together. */
function residentMb() {
  const pids = [process.pid, ...descendants(process.pid, /java|python|node/)].join();
  const sizes = execFileSync('ps', ['-o', 'rss=', '-p', pids], { encoding: 'utf8' });
  return sizes
    .trim()
    .split(/\s+/)
    .reduce((sum, kilobytes) => sum + kilobytes / 1024, 0);
}

it('takes no more time or memory in round 200 on Spark than early on, and gives the local result', async () => {
  const spark = cluster.session();
  const options = {
    registers: 256,
    partitioner: (id) => Number(id >= 6000),
    partitions: 2,
    maxIterations: 200,
  };
  const [stages, megabytes] = [[], []];
  const onIteration = ({ hop }) => {
    stages.push(spark.sparkContext.jobs.at(-1).stages.filter(({ tasks }) => tasks.length > 0).length);
    if (hop % 5 === 0) megabytes.push(residentMb());
  };
  const result = await hadi(meshGraph(spark, 110), { ...options, onIteration });
  expect(result.iterations).toHaveLength(200);
  expect(findings(result)).toEqual(findings(await hadi(meshGraph(local(), 110), options)));

  const ms = result.iterations.map((iteration) => iteration.ms);
  console.log(`rounds 41-80: ${median(ms.slice(40, 80))} ms, ${median(megabytes.slice(8, 16))} MB`);
  console.log(`rounds 161-200: ${median(ms.slice(160))} ms, ${median(megabytes.slice(32))} MB`);
  expect(Math.max(...stages.slice(160))).toBeLessThanOrEqual(Math.max(...stages.slice(0, 40)));
  expect(median(ms.slice(160))).toBeLessThan(2 * median(ms.slice(40, 80)));
  // Keeping each round's counters would add 360 MB.
  expect(median(megabytes.slice(32)) - median(megabytes.slice(8, 16))).toBeLessThan(250);
});
