import { bypassed, end, start, visiblePaths } from '#widgets/views/parts/map-paths.js';
import { median, sum } from 'd3';
import fc from 'fast-check';
import { directlyFollows, logOf, readLog } from 'flintlab';
import { expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';
import { widgetOf } from './stage.js';

const spark = useSession();
const minute = 60_000;
const flow = (paths, side, node) => sum(paths, (path) => (path[side] === node ? path[2] : 0));

/** The gaps between events grow with their position and with their case's. */
const timed = (words) =>
  words.map((word, index) =>
    [...word].map((activity, at) => ({ activity, timestamp: new Date(at * at * (index + 1) * minute) })),
  );

function expectConnected(paths, activities) {
  for (const [root, near, far] of [
    [start, 0, 1],
    [end, 1, 0],
  ]) {
    const reached = new Set([root]);
    for (const node of reached) for (const path of paths) if (path[near] === node) reached.add(path[far]);
    expect(reached.size).toBe(activities + 2);
  }
}

it('counts each level as the log with only those activities, and keeps it connected at any share of paths', async () => {
  const words = fc.array(fc.string({ unit: fc.constantFrom(...'abcde'), maxLength: 7 }), {
    minLength: 1,
    maxLength: 8,
  });
  await fc.assert(
    fc.asyncProperty(words, fc.nat(100), async (words, percent) => {
      const cases = timed(words);
      const { data } = (await widgetOf(await directlyFollows(logOf(spark(), cases)))).model;
      const names = data.activities.map(([name]) => name);
      data.levels.forEach(({ paths }, level) => {
        const steps = cases.flatMap((events, index) => {
          const kept = events.filter(({ activity }) => names.indexOf(activity) <= level);
          const nodes = [start, ...kept.map(({ activity }) => names.indexOf(activity)), end];
          return nodes.slice(1).map((to, at) => ({
            from: nodes[at],
            to,
            index,
            ms: kept[at]?.timestamp - kept[at - 1]?.timestamp,
          }));
        });
        expect(sum(paths, (path) => path[2])).toBe(steps.length);
        for (const [from, to, count, meanMs, inCases] of paths) {
          const own = steps.filter((step) => step.from === from && step.to === to);
          const mean = from < 0 || to < 0 ? null : Math.round(sum(own, ({ ms }) => ms) / own.length);
          expect([count, meanMs, inCases]).toEqual([
            own.length,
            mean,
            new Set(own.map(({ index }) => index)).size,
          ]);
        }
        expectConnected(visiblePaths(paths, percent), level + 1);

        const estimated = bypassed(data.paths, level + 1);
        expect(flow(estimated, 0, start)).toBeCloseTo(words.length);
        for (let node = 0; node <= level; node++)
          for (const side of [0, 1])
            expect(flow(estimated, side, node)).toBeCloseTo(data.activities[node][1]);
        expectConnected(visiblePaths(estimated, percent), level + 1);
      });
    }),
    { seed: 1, numRuns: 25 },
  );
});

it('gives the cases of a path or an activity, whole, as its log', async () => {
  const words = ['abc', 'axc', 'ac', 'abb', 'bc', 'y'];
  const map = await widgetOf(await directlyFollows(logOf(spark(), timed(words))));
  const chosen = async (change) => {
    map.selection = { activity: null, path: null, ...change };
    return (await map.log.variants()).map(({ activities }) => activities.join(''));
  };
  expect(await chosen({})).toEqual(words);
  expect(await chosen({ activity: 'b' })).toEqual(['abc', 'abb', 'bc']);
  expect(await chosen({ path: ['a', 'c'] })).toEqual(['ac']);
  expect(await chosen({ path: ['a', 'c'], activities: 3 })).toEqual(['axc', 'ac']);
  expect(await chosen({ path: [null, 'b'] })).toEqual(['bc']);
  expect(await chosen({ path: [null, null] })).toEqual(['y']);
  expect(() => (map.selection = { path: ['a', 'x'] })).toThrow('cannot be "x"');
  expect(() => (map.selection = { path: 'a' })).toThrow('two activities');
});

it('has median waits and service times', async () => {
  const [waits, lasts] = [
    [1, 2, 90, 7],
    [3, 4, 50, 1],
  ];
  const cases = waits.map((wait, i) => [
    { activity: 'a', timestamp: new Date(0), end: new Date(lasts[i] * minute) },
    { activity: 'b', timestamp: new Date((lasts[i] + wait) * minute) },
  ]);
  const { data } = (await widgetOf(await directlyFollows(logOf(spark(), cases)), { measure: 'median' }))
    .model;
  expect(data.medians.ms).toEqual({ '0 1': median(waits) * minute });
  expect(data.service).toEqual([[14.5 * minute, median(lasts) * minute], null]);
});

it('says that a copy of a graph has no log', async () => {
  const map = await widgetOf({ ...(await directlyFollows(logOf(spark(), timed(['ab'])))) });
  expect(() => map.log).toThrow('does not know its log');
  expect(() => (map.selection = { measure: 'median' })).toThrow('"frequency", "time"');
});

describeWithData('on Road Traffic', () => {
  it('all cases start and end with three activities', async () => {
    const log = await readLog(spark(), dataPath('logs/roadtraffic.xes.gz'));
    const { paths } = (await widgetOf(await directlyFollows(log), { activities: 3 })).model.data.levels[2];
    expect([flow(paths, 0, start), flow(paths, 1, end)]).toEqual([150_370, 150_370]);
    expectConnected(visiblePaths(paths, 0), 3);
  });
});
