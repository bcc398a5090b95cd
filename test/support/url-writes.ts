import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { align, instanceGraphs, logOf, readLog, writeLog } from 'flintlab';
import { expect, it, vi } from 'vitest';
import { diamond, traces } from '../conformance/nets.js';
import { useFolders } from './session.js';

/** Tests that what a cluster writes at `url(name)` is what it writes on the driver. */
export function itWritesAtUrls(session, url) {
  const folder = useFolders();
  const theLog = (copies = 1) =>
    logOf(
      session(),
      Array(copies)
        .fill(traces('abcd', 'aébd', 'acbd', 'abd', 'abcd'))
        .flat(),
    );
  const files = () => session().sparkContext.remoteFiles(url(''));
  const bytesAt = async (name) => {
    const copy = join(folder(), 'copy');
    await files().download(url(name), copy);
    return readFileSync(copy);
  };

  it('has the executors write a log as one file', async () => {
    const [log, here] = [theLog(300), folder()];
    const streamed = vi.spyOn(Object.getPrototypeOf(Object.getPrototypeOf(log.blocks)), 'streamPartitions');
    for (const name of ['log.xes.gz', 'log.csv', 'log.parquet']) await writeLog(log, url(`out/${name}`));
    expect(streamed).not.toHaveBeenCalled();
    streamed.mockRestore();

    for (const name of ['log.xes', 'log.csv']) await writeLog(log, join(here, name));
    expect(gunzipSync(await bytesAt('out/log.xes.gz'))).toEqual(readFileSync(join(here, 'log.xes')));
    expect(await bytesAt('out/log.csv')).toEqual(readFileSync(join(here, 'log.csv')));
    for (const name of ['log.xes.gz', 'log.parquet'])
      expect(await (await readLog(session(), url(`out/${name}`))).traces.collect()).toEqual(
        await log.traces.collect(),
      );
  });

  it('replaces a log at a URL only once the new one is whole, and never a folder', async () => {
    await writeLog(theLog(), url('again/log.xes'));
    const before = await bytesAt('again/log.xes');
    const failing = theLog().filter(() => JSON.parse('{'));
    await expect(writeLog(failing, url('again/log.xes'))).rejects.toThrow(/JSON/);
    expect(await bytesAt('again/log.xes')).toEqual(before);
    await writeLog(theLog().limit(1), url('again/log.xes'));
    expect(String(await bytesAt('again/log.xes')).match(/<trace>/g)).toHaveLength(1);

    await session().sparkContext.parallelize(['mine'], 1).saveAsTextFile(url('again/folder.csv'));
    await expect(writeLog(theLog(), url('again/folder.csv'))).rejects.toThrow(/a folder of that name exists/);
  });

  it('has the executors save instance graphs, as one file or one for each case', async () => {
    const [graphs, here] = [await instanceGraphs(await align(theLog(), diamond)), folder()];
    for (const name of ['all.g', 'each'])
      expect(await graphs.save(url(name))).toEqual(await graphs.save(join(here, name)));
    const each = readdirSync(join(here, 'each')).map((name) => `each/${name}`);
    expect(await files().list(url('each'))).toHaveLength(each.length);
    for (const name of ['all.g', 'all.alignments.csv', ...each])
      expect(String(await bytesAt(name))).toBe(readFileSync(join(here, name), 'utf8'));
    await expect(graphs.save(url('each'))).rejects.toThrow(/a folder of that name exists/);
  });
}
