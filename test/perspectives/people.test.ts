import { createHash } from 'node:crypto';
import { logOf, readLog, socialNetwork } from 'flintlab';
import { expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';
import { idsOf, written } from './logs.js';

const session = useSession();
const office = () =>
  written(session(), 'a/A b/A c/B d/A e/C f/A', 'a/A b/B b/A', 'a/C b/B', 'a/C a/C a/C', '');
const network = (log, options) => socialNetwork(log, { quiet: true, ...options });
const lines = ({ edges }) => edges.map(({ from, to, count }) => `${from}>${to}=${count}`);

it.each([
  ['handover', 'A>A=1 A>B=2 A>C=1 B>A=2 C>A=1 C>B=1 C>C=2', { from: 'C', to: 'B' }, '3'],
  ['subcontracting', 'A>B=2 A>C=1', { from: 'A', to: 'C' }, '1'],
  ['workingTogether', 'A>B=2 A>C=1 B>C=2', { from: 'C', to: 'B' }, '1 3'],
])('counts %s, and gives the cases behind an edge', async (kind, edges, edge, ids) => {
  const found = await network(office(), { kind });
  expect(found.resources).toEqual(['A', 'B', 'C']);
  expect(lines(found).join(' ')).toBe(edges);
  expect(await idsOf(found.cases(edge))).toBe(ids);
});

it('tells who does what, and finds similar tasks and roles', async () => {
  const log = written(session(), 'a/A b/A c/C', 'a/B b/B c/C', 'a/A b/A d/D c/D');
  const found = await network(log, { kind: 'similarTasks', minSimilarity: -0.6 });
  expect(found.table).toEqual({
    resources: ['A', 'B', 'C', 'D'],
    activities: ['a', 'b', 'c', 'd'],
    counts: [
      [2, 2, 0, 0],
      [1, 1, 0, 0],
      [0, 0, 2, 0],
      [0, 0, 1, 1],
    ],
  });
  const third = expect.closeTo(3 ** -0.5, 10);
  expect(found.edges.filter(({ count }) => count > 0)).toEqual([
    { from: 'A', to: 'B', count: 2, similarity: 1 },
    { from: 'C', to: 'D', count: 1, similarity: third },
  ]);
  expect(found.matrix()[3]).toEqual([0, 0, third, 0]);
  expect(
    found.roles.map(
      ({ activities, resources }) => `${activities}: ${resources.map(({ resource }) => resource)}`,
    ),
  ).toEqual(['a,b: A,B', 'c: C,D', 'd: D']);
  expect(await idsOf(found.cases({ resources: 'D', activities: ['c'] }))).toBe('3');
  expect(await idsOf(found.cases({ resources: ['B', 'D'] }))).toBe('2 3');
  expect((await network(log, { roleThreshold: 0.1 })).roles).toHaveLength(2);
});

it('hands nothing across an event with no resource, and says so', async () => {
  const blank = { activity: 'x', attributes: { 'org:resource': ' ' } };
  const found = await network(written(session(), 'a/A b c/B d/A', 'a/A b c/A'), {});
  expect(lines(found)).toEqual(['B>A=1']);
  expect(found.notices).toEqual([expect.stringMatching(/no "org:resource": 2/)]);
  expect(lines(await network(found.log, { kind: 'subcontracting' }))).toEqual([]);
  expect((await network(logOf(session(), [[blank]]))).resources).toEqual([]);
});

it('counts start and complete events each, and names the remedy', async () => {
  const log = written(session(), 'a/A@1:start a/A@2:complete b/B@3:start b/B@4:complete');
  expect(await network(log)).toMatchObject({
    edges: { length: 3 },
    notices: [expect.stringMatching(/activityInstances/)],
  });
  expect(lines(await network(log.activityInstances()))).toEqual(['A>B=1']);
});

it('finds the resource by its usual names, whatever its type', async () => {
  const by = (key, ...values) =>
    logOf(session(), [values.map((value) => ({ activity: 'a', attributes: { [key]: value } }))]);
  expect(lines(await network(by('User ID', 7, '7', '__proto__')))).toEqual(['7>7=1', '7>__proto__=1']);
  expect((await network(by('org:group', 'x'))).notices[0]).toMatch(/taken from "org:group"/);
  await expect(network(by('desk', 'x'))).rejects.toThrow(/\{ resource: .*It has "desk"/);
  expect((await network(by('desk', 'x'), { resource: 'desk' })).resources).toEqual(['x']);
  await expect(network(office(), { resource: 'who' })).rejects.toThrow(/no attribute "who"/);
});

it('becomes a graph of every resource', async () => {
  const found = await network(office());
  expect(await found.toGraph().summary()).toEqual({ vertices: 3, edges: 5 });
  expect(await found.toGraph({ minCount: 2, directed: false }).summary()).toEqual({ vertices: 3, edges: 1 });
  const together = await network(office(), { kind: 'workingTogether' });
  expect(await together.toGraph({ directed: true }).summary()).toEqual({ vertices: 3, edges: 6 });
});

it('refuses what makes no sense', async () => {
  await expect(network(office(), { kind: 'handovers' })).rejects.toThrow(/kind must be 'handover'/);
  await expect(network(Promise.resolve(office()))).rejects.toThrow(/Put await/);
  const found = await network(office());
  expect(() => found.cases({ from: 'A', to: 'Z' })).toThrow(/no resource "Z"/);
  expect(() => found.cases({ resource: 'A' })).toThrow(/no option "resource"/);
});

describeWithData('against pm4py 2.7.23', () => {
  const read = (name) => readLog(session(), dataPath('logs', `${name}.xes.gz`), { quiet: true });

  // Each digest is of all its edges, with its shares turned back into counts.
  it.each([
    ['receipt', 'handover', 286, 'f12ae18ccdf9'],
    ['receipt', 'workingTogether', 209, '1d94b21b4183'],
    ['helpdesk', 'handover', 265, 'e2e84312ed97'],
    ['helpdesk', 'workingTogether', 170, '5bcc29ab6141'],
    ['bpic2013_closed', 'handover', 1394, 'b5896743cab8'],
    ['bpic2013_closed', 'workingTogether', 1643, '95492d2baff0'],
  ])('%s: %s', async (name, kind, edges, digest) => {
    const found = lines(await network(await read(name), { kind })).sort();
    expect([found.length, createHash('md5').update(found.join('\n')).digest('hex').slice(0, 12)]).toEqual([
      edges,
      digest,
    ]);
  });
});
