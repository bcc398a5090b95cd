import { existsSync, readFileSync } from 'node:fs';
import { csvParseRows } from 'd3';
import fc from 'fast-check';
import { logOf, readLog, writeLog } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { useLogFiles } from '../support/log-files.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const { session, path, write, read } = useLogFiles();

async function written(log, name) {
  const file = path(name);
  await writeLog(log, file);
  return file;
}
const roundTrip = async (log, name) =>
  (await readLog(session(), await written(log, name), { quiet: true })).traces.collect();

describe('writeLog', () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'a1 ,;"\'=-@<&\\\n\r\té😀'), maxLength: 4 }),
    fc.constantFrom('007', '12', 'NA', 'true', '2024-01-01', '__proto__'),
  );
  const date = fc.date({ min: new Date('1900-01-01Z'), max: new Date('2100-01-01Z'), noInvalidDate: true });
  const simple = fc.oneof(
    text,
    fc.integer(),
    fc.constantFrom(1.5, NaN, -Infinity, 1e300, 2n ** 60n, 2n ** 70n),
    fc.boolean(),
    date,
  );
  const value = fc.oneof(
    { weight: 6, arbitrary: simple },
    fc.array(simple, { maxLength: 2 }),
    fc.record({ inner: simple }, { noNullPrototype: true }),
  );
  const key = fc.constantFrom('x', 'X', 'org:resource', 'case:x', '=sum', ' ', 'flintlab:exact', 'activity');
  const attributes = fc.dictionary(key, value, { maxKeys: 2, noNullPrototype: true });
  const event = fc.record(
    { activity: text, timestamp: date, attributes },
    { requiredKeys: ['activity', 'attributes'], noNullPrototype: true },
  );
  const cases = fc.array(
    fc.record(
      { caseId: text, attributes, events: fc.array(event, { maxLength: 3 }) },
      { noNullPrototype: true },
    ),
    { maxLength: 4 },
  );

  it.each([
    ['log.xes', 100],
    ['log.csv', 150],
    ['log.tsv.gz', 20],
    ['log.parquet', 30],
  ])('loses nothing through %s', async (name, numRuns) => {
    await fc.assert(
      fc.asyncProperty(cases, async (given) => {
        expect(await roundTrip(logOf(session(), given), name)).toEqual(given);
      }),
      { seed: 11, numRuns },
    );
  });

  it('writes a plain table where that loses nothing', async () => {
    const events = [{ activity: 'a, b', timestamp: new Date(0), attributes: { cost: -2 } }];
    const log = logOf(session(), [{ caseId: '007', attributes: { vip: true }, events }]);
    expect(readFileSync(await written(log, 'log.csv'), 'utf8')).toBe(
      'case:concept:name,concept:name,time:timestamp,cost,case:vip\r\n007,"a, b",1970-01-01T00:00:00.000+00:00,-2,true\r\n',
    );
    expect(await log.df().collect()).toEqual([
      { caseId: '007', activity: 'a, b', timestamp: new Date(0), cost: -2, 'case:vip': true },
    ]);
  });

  it('keeps a spreadsheet from running text as a formula', async () => {
    const log = logOf(session(), [
      { caseId: '+1', events: [{ activity: '=1+1', attributes: { '@x': '-cmd', é: '\t=2' } }] },
    ]);
    const content = readFileSync(await written(log, 'log.csv'), 'utf8');
    expect(content[0]).toBe('\ufeff');
    expect(
      csvParseRows(content)
        .flat()
        .filter((cell) => /^\s*[=+@-]/.test(cell)),
    ).toEqual([]);
    expect(content).toContain("'+1,'=1+1,");
  });

  it("keeps an XES file's header, types and nesting", async () => {
    const inner = [
      '<extension name="Cost" prefix="cost" uri="urn:cost"/>',
      '<string key="org:resource" value="nobody"/>',
      `<classifier name="C" keys="'my key' concept:name"/>`,
      '<string key="source" value="test"/>',
      '<id key="id" value="7"/>',
      '<float key="whole" value="3"/>',
      '<int key="member" value="1"/>',
      '<date key="time:timestamp" value="2024-01-01T00:00:00.123456+00:00"/>',
    ];
    const [extension, global, classifier, source, id, whole, member, time] = inner;
    const event = `<event><string key="concept:name" value="a">${id}</string><list key="l">${whole}<values>${member}</values></list>${time}</event>`;
    const log = await read(
      'a.xes',
      `<log>${extension}<global scope="event">${global}</global>${classifier}${source}<trace>${event}</trace></log>`,
    );
    const content = readFileSync(await written(log, 'log.xes'), 'utf8');
    expect(await log.attributes()).toEqual({ source: 'test' });
    for (const line of inner) expect(content).toContain(line);
    for (const name of ['log.xes.gz', 'log.csv', 'log.parquet'])
      expect(await roundTrip(log, name)).toEqual(await log.traces.collect());
  });

  it('leaves the old file when it fails, and can replace its own source', async () => {
    const file = write('log.xes', 'old');
    await expect(writeLog(logOf(session(), [['a\0']]), file)).rejects.toThrow(
      'XML cannot hold the character U+0000',
    );
    expect(readFileSync(file, 'utf8')).toBe('old');
    await writeLog(logOf(session(), [['a'], ['b']]), file);
    await writeLog((await readLog(session(), file)).limit(1), file);
    expect((await (await readLog(session(), file)).summary()).activities).toEqual(['a']);
    const unknown = path('log.doc');
    await expect(writeLog(logOf(session(), []), unknown)).rejects.toThrow('end its name with .xes');
    expect(existsSync(unknown)).toBe(false);
  });
});

describeWithData('round trips of public logs', () => {
  it.each(['roadtraffic100traces.xes', 'ccc19-disco.xes.gz', 'receipt.csv.gz'])(
    '%s loses nothing',
    async (file) => {
      const log = await readLog(session(), dataPath('logs', file));
      const wanted = await log.traces.collect();
      for (const name of ['log.xes', 'log.csv', 'log.parquet'])
        expect(await roundTrip(log, name)).toEqual(wanted);
    },
  );
});
