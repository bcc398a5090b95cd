import { execFileSync } from 'node:child_process';
import { hadi, meshGraph } from 'flintlab';
import { expect, it } from 'vitest';
import { descendants, LOOPBACK_SETTINGS } from '../support/spark-cluster.js';
import { useSession } from '../support/session.js';
import { findings, median } from './graphs.js';

const cluster = useSession('local-cluster[2,1,1024]', LOOPBACK_SETTINGS);
const local = useSession();

const sum = (values) => values.reduce((a, b) => a + b, 0);
const output = (command, ...args) => execFileSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 26 });
const residentMb = (pid) => Number(output('ps', '-o', 'rss=', '-p', pid)) / 1024;
/** A JVM's resident size follows its heap limit, not its data, so we ask what survives a collection. */
const liveHeapMb = (pid) =>
  Number(/^Total\s+\d+\s+(\d+)/m.exec(output('jcmd', pid, 'GC.class_histogram'))[1]) / 2 ** 20;

function memoryMb() {
  return {
    driver: residentMb(process.pid),
    runners: sum(descendants(process.pid, /^\S*node /).map(residentMb)),
    python: sum(descendants(process.pid, /^\S*python[\d.]* /).map(residentMb)),
    jvms: sum(descendants(process.pid, /^\S*java .*(ExecutorBackend|SparkSubmit)/).map(liveHeapMb)),
  };
}

it('takes no more time or memory in round 200 on Spark than early on, and gives the local result', async () => {
  const spark = cluster();
  const options = {
    registers: 256,
    partitioner: (id) => Number(id >= 6000),
    partitions: 2,
    maxIterations: 200,
  };
  const [stages, megabytes] = [[], []];
  const onIteration = ({ hop }) => {
    stages.push(spark.sparkContext.jobs.at(-1).stages.filter(({ tasks }) => tasks.length > 0).length);
    if (hop === 59 || hop === 199) megabytes.push(memoryMb());
  };
  const result = await hadi(meshGraph(spark, 110), { ...options, onIteration });
  expect(result.iterations).toHaveLength(200);
  expect(findings(result)).toEqual(findings(await hadi(meshGraph(local(), 110), options)));

  const ms = result.iterations.map((iteration) => iteration.ms);
  console.log({ ms: [median(ms.slice(40, 80)), median(ms.slice(160))], megabytes });
  expect(Math.max(...stages.slice(160))).toBeLessThanOrEqual(Math.max(...stages.slice(0, 40)));
  expect(median(ms.slice(160))).toBeLessThan(2 * median(ms.slice(40, 80)));
  // Keeping the counters of each round between would add 430 MB.
  const [early, late] = megabytes.map((parts) => sum(Object.values(parts)));
  expect(late - early).toBeLessThan(150);
});
