import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  alphaPlus,
  alphaSteps,
  causalNet,
  directlyFollows,
  formatTree,
  inductiveTree,
  logOf,
  playOut,
  readLog,
  toLog,
  writeLog,
} from 'flintlab';
import { expect, it } from 'vitest';
import { outline } from '../support/log-files.js';
import { netOf, words } from '../support/nets.js';
import { useFiles } from '../support/session.js';

export function logsContract(session) {
  const file = useFiles();

  it('reads XES in pieces, plain and gzipped', async () => {
    const named = (name) => `<string key="concept:name" value="${name}"/>`;
    const text = `<log>${[...'abab'].map((name, id) => `<trace>${named(id)}<event>${named(name)}</event></trace>`).join('')}</log>`;
    for (const content of [text, gzipSync(text)])
      expect(await outline(readLog(session(), file('a.xes', content), { partitions: 2 }))).toEqual([
        '0: a',
        '1: b',
        '2: a',
        '3: b',
      ]);
  });

  it('groups a table into cases and filters it', async () => {
    const text =
      'case,activity,time\n2,b,2024-01-02\n1,c,2024-01-01\n3,a,2024-01-01\n2,a,2024-01-01\n3,b,2024-01-05\n';
    const log = (await readLog(session(), file('a.csv', text), { partitions: 2 })).filterVariants({ top: 1 });
    expect((await log.caseDurations()).map(({ caseId, ms }) => `${caseId} ${ms / 86_400_000}`)).toEqual([
      '2 1',
      '3 4',
    ]);
  });

  it('never mixes the rows of a text file with those that replace them', async () => {
    const path = file('lines.txt', 'a\nb\n');
    const lines = session().sparkContext.textFile(path, 2);
    expect(await lines.collect()).toEqual(['a', 'b']);
    writeFileSync(path, 'xyz\nw\n');
    // A cluster's executors have a copy of the old file.
    const again = await lines.collect().then(String, (error) => error.message);
    expect(again).toMatch(session().sparkContext.sharesMemory ? /lines.txt: the file has changed/ : /^a,b$/);
  });

  it('keeps a folder that holds the input of what is written', async () => {
    const path = file('in.csv', 'case,activity\n1,a\n');
    for (const frame of [session().read.csv(path).cache(), (await readLog(session(), path)).df()])
      await expect(frame.write.mode('overwrite').parquet(dirname(path))).rejects.toThrow(/input .*in.csv/);
  });

  it('keeps attributes and ends in columns, through grouping, filters and a DataFrame', async () => {
    const rows = [
      '2,a,2024-01-01,2024-01-02,ann,1.5,7',
      '1,a,2024-01-01,2024-01-04,bob,,8',
      '2,b,2024-01-03,2024-01-03,ann,2,7',
    ];
    const text = `case,activity,start,stop,who,cost,case:size\n${rows.join('\n')}\n`;
    const log = await readLog(session(), file('a.csv', text), { partitions: 2 });
    const frame = log.filterEventAttribute('who', 'ann').df();
    expect(await frame.select('caseId', 'end', 'cost', 'case:size').collect()).toEqual([
      { caseId: '2', end: new Date('2024-01-02'), cost: 1.5, 'case:size': 7 },
      { caseId: '2', end: new Date('2024-01-03'), cost: 2, 'case:size': 7 },
    ]);
    expect((await log.serviceTimes()).map(({ medianMs }) => medianMs / 86_400_000)).toEqual([2, 0]);
  });

  it('writes a log', async () => {
    const path = file('copy.xes', '');
    await writeLog(logOf(session(), words('ab')), path);
    expect(readFileSync(path, 'utf8').match(/(?<=value=")\w/g)).toEqual(['1', 'a', 'b']);
  });

  it('turns a log into a DataFrame and back', async () => {
    const events = [...'ba'].map((activity, day) => ({ activity, timestamp: new Date(2e12 - day) }));
    expect(await outline(toLog(logOf(session(), [events]).df()))).toEqual(['1: a b']);
  });
}

export function discoveryContract(session) {
  const log = (...texts) => logOf(session(), words(...texts));

  it('runs Alpha and Alpha+', async () => {
    expect((await alphaSteps(log('ab', 'ac', 'xc'))).places.map(({ name }) => name)).toEqual([
      'source',
      '({a},{b,c})',
      '({a,x},{c})',
      'sink',
    ]);
    expect((await alphaPlus(log('ac', 'abbc'))).arcs).toContainEqual({
      source: 'b',
      target: 'p1',
      weight: 1,
    });
  });

  it('runs the Heuristics Miner', async () => {
    expect((await causalNet(log('abcd', 'acbd'))).activities[0].splits).toEqual([
      { activities: ['b', 'c'], count: 2 },
    ]);
  });

  it('plays a net out and mines it back', async () => {
    const played = playOut(session(), netOf(['a: i > p q', 'b: p > r', 'c: q > s', 'd: r s > o']), {
      cases: 4000,
    });
    expect((await directlyFollows(played)).start).toEqual({ a: 4000 });
    expect(formatTree(await inductiveTree(played))).toBe('→(a, ∧(b, c), d)');
  });
}
