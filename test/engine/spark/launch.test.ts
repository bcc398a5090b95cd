import { SparkSession } from 'flintlab';
import { afterEach, expect, it, vi } from 'vitest';
import { encodeMessage, messageReader } from '#src/engine/spark/frames.js';
import { freePort } from '../../support/ports.js';
import { useFolders } from '../../support/session.js';

const folder = useFolders();
const countOn = (master) => SparkSession.builder().master(master).getOrCreate().sparkContext.range(1).count();

afterEach(async () => {
  vi.unstubAllEnvs();
  await SparkSession.getActiveSession()?.stop();
});

it('says what to do without Java', async () => {
  vi.stubEnv('JAVA_HOME', folder());
  await expect(countOn('local-cluster[1,1,1024]')).rejects.toThrow(
    /needs Java 17 or 21, and none was found in JAVA_HOME/,
  );
});

it('says what to do when the master does not answer', async () => {
  const master = `spark://127.0.0.1:${await freePort()}`;
  await expect(countOn(master)).rejects.toThrow(
    `The Spark master ${master} cannot be reached (ECONNREFUSED). Check that it is running`,
  );
});

it('says what to do when SPARK_HOME is wrong', async () => {
  vi.stubEnv('SPARK_HOME', folder());
  await expect(countOn('local-cluster[1,1,1024]')).rejects.toThrow(/SPARK_HOME is .* which holds no Spark/);
});

it('refuses what is no master', () => {
  expect(() => countOn('local[0]')).toThrow(/"local\[0\]" is not a master. Use local\[\*\]/);
});

it('takes the master from FLINTLAB_MASTER, unless the code names one', async () => {
  vi.stubEnv('FLINTLAB_MASTER', 'local[3]');
  const first = SparkSession.builder().getOrCreate();
  const second = SparkSession.builder().master('local').getOrCreate();
  expect([first, second].map((session) => session.sparkContext.defaultParallelism)).toEqual([3, 1]);
  expect(SparkSession.builder().getOrCreate()).toBe(second);
  await second.stop();
  expect(SparkSession.getActiveSession()).toBe(first);
});

it.each([1, 3, 1000])('reads messages from chunks of %d bytes', (size) => {
  const sent = [
    { header: { id: 1 }, blobs: [Buffer.from('abc'), Buffer.alloc(0)] },
    { header: { text: 'é' }, blobs: [] },
  ];
  const bytes = Buffer.concat(sent.flatMap(({ header, blobs }) => encodeMessage(header, blobs)));
  const received = [];
  const feed = messageReader((message) => received.push(message));
  for (let at = 0; at < bytes.length; at += size) feed(bytes.subarray(at, at + size));
  expect(received).toEqual(sent);
});
