import fc from 'fast-check';
import {
  align,
  alpha,
  alphaPlus,
  alphaStep,
  alphaSteps,
  checkSoundness,
  directlyFollows,
  footprint,
  logOf,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';

const session = useSession();
const log = (...texts) => logOf(session(), words(...texts));
const text = ({ from, to }) => `${from.join('')}>${to.join('')}`;

/** X_L and Y_L as the definition has them, from all subsets. */
function byDefinition(traces) {
  const activities = [...new Set(traces.flat())].sort();
  const follows = (a, b) => traces.some((trace) => trace.some((x, at) => x === a && trace[at + 1] === b));
  const subsets = activities.reduce((all, a) => [...all, ...all.map((set) => [...set, a])], [[]]).slice(1);
  const unrelated = subsets.filter((set) => set.every((a) => set.every((b) => !follows(a, b))));
  const pairs = unrelated.flatMap((from) =>
    unrelated
      .filter((to) => from.every((a) => to.every((b) => follows(a, b) && !follows(b, a))))
      .map((to) => ({ from, to })),
  );
  const within = (small, large) =>
    small.from.every((a) => large.from.includes(a)) && small.to.every((b) => large.to.includes(b));
  return {
    pairs,
    maximal: pairs.filter((pair) => !pairs.some((other) => other !== pair && within(pair, other))),
  };
}

describe('directly-follows and footprints', () => {
  it('counts edges, starts, ends, empty cases and waiting times', async () => {
    const at = (activity, minute) => ({ activity, timestamp: new Date(minute * 60_000) });
    const graph = await directlyFollows(
      logOf(session(), [[at('a', 0), at('b', 1)], [at('a', 5), at('b', 8), 'c'], [], ['c']]),
    );
    expect(graph).toEqual({
      activities: ['a', 'b', 'c'].map((activity) => ({ activity, count: 2 })),
      edges: [
        {
          from: 'a',
          to: 'b',
          count: 2,
          waiting: { count: 2, meanMs: 120_000, minMs: 60_000, maxMs: 180_000, totalMs: 240_000 },
        },
        { from: 'b', to: 'c', count: 1 },
      ],
      start: { a: 2, c: 1 },
      end: { b: 1, c: 2 },
      emptyCases: 1,
    });
  });

  it('gives the four relations', async () => {
    expect((await footprint(log('abcd', 'acbd', 'add'))).matrix()).toEqual([
      ['#', '->', '->', '->'],
      ['<-', '#', '||', '->'],
      ['<-', '||', '#', '->'],
      ['<-', '<-', '<-', '||'],
    ]);
  });

  it('names a forgotten await', async () => {
    await expect(alpha(Promise.resolve(log('a')))).rejects.toThrow('Put await before');
  });
});

describe('Alpha', () => {
  it('finds exactly two inner places in [ab, ac, xc]', async () => {
    const { places } = await alphaSteps(log('ab', 'ac', 'xc'));
    expect(places.map(({ name }) => name)).toEqual(['source', '({a},{b,c})', '({a,x},{c})', 'sink']);
  });

  it.each([
    ['ABCD ACBD AED', 6, 14],
    ['ABD ACD', 4, 8],
    ['ABDEFH ACGH ABEDFH', 9, 18],
    ['ABCEBCD ABCD', 5, 10],
    ['ABCEFGH ABCEGFH ADEGFH ADEFGH', 9, 18],
  ])('gives %s the published %i places and %i arcs', async (traces, places, arcs) => {
    const net = await alpha(log(...traces.split(' ')));
    expect([net.places.length, net.arcs.length]).toEqual([places, arcs]);
    expect((await checkSoundness(net)).sound).toBe(true);
  });

  it('equals the definition on random logs', async () => {
    const traces = fc.array(fc.array(fc.constantFrom(...'abcdefg'), { maxLength: 4 }), { maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(traces, async (given) => {
        const steps = await alphaSteps(logOf(session(), given));
        const { pairs, maximal } = byDefinition(given);
        expect([...steps.pairs].map(text).sort()).toEqual(pairs.map(text).sort());
        expect(steps.maximalPairs.map(text).sort()).toEqual(maximal.map(text).sort());
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('gives the same net step by step', async () => {
    const l1 = log('abcd', 'acbd', 'aed');
    const maximal = await alphaStep.maximalPairs(await footprint(l1));
    const places = alphaStep.places(
      maximal,
      await alphaStep.startActivities(l1),
      await alphaStep.endActivities(l1),
    );
    expect(alphaStep.net(await alphaStep.activities(l1), places, alphaStep.arcs(places))).toEqual(
      await alpha(l1),
    );
  });

  it('handles 600 activities, and lists their astronomical X_L lazily', async () => {
    const traces = Array.from({ length: 598 }, (_, index) => ['start', `x${index}`, 'end']);
    const { maximalPairs, pairs } = await alphaSteps(logOf(session(), traces));
    expect(maximalPairs.map(({ from, to }) => [from.length, to.length])).toEqual([
      [1, 598],
      [598, 1],
    ]);
    const [first] = pairs;
    expect(first).toEqual({ from: ['start'], to: ['x0'] });
  });

  it('stops where the places explode, and suggests filtering', async () => {
    const traces = Array.from({ length: 40 }, (_, index) => [
      ['s', `a${index}`, `b${index}`],
      ['s', `b${index}`, `a${index}`],
    ]).flat();
    await expect(alpha(logOf(session(), traces))).rejects.toThrow(/limit of 100,000 places.*filterVariants/);
    await expect(alpha(log('abc'), { maxPlaces: 1 })).rejects.toThrow('limit of 1 places');
  });

  it('keeps awkward activity names apart from place ids', async () => {
    const awkward = logOf(session(), [['source', '__proto__', 'p1', 'p2', 'p2', 'constructor', 'sink']]);
    for (const net of [await alpha(awkward), await alphaPlus(awkward)]) {
      const ids = [...net.places, ...net.transitions].map(({ id }) => id);
      expect(new Set(ids).size).toBe(ids.length);
    }
    expect(Object.keys((await directlyFollows(logOf(session(), [['__proto__']]))).start)).toEqual([
      '__proto__',
    ]);
  });
});

describe('Alpha+', () => {
  const costs = async (traces, net) =>
    (await (await align(log(...traces), net)).collect()).map(({ cost }) => cost);

  it.each([
    ['one', ['ac', 'abc', 'abbc', 'abbbbc'], 'abcb'],
    ['two', ['abd', 'abcbd', 'abcbcbd'], 'abcd'],
  ])('replays a loop of length %s, which Alpha leaves unconnected', async (_, traces, wrong) => {
    const net = await alphaPlus(log(...traces));
    expect(await costs([...traces, wrong], net)).toEqual([...traces.map(() => 0), 1]);
    expect((await checkSoundness(net)).sound).toBe(true);
    expect((await checkSoundness(await alpha(log(...traces)))).fault).toBe('not a workflow net');
  });

  it('hangs loops on a place with choices, and on the source and sink', async () => {
    const traces = ['ad', 'bd', 'axxd', 'bxe', 'ae', 'be', 'ssad', 'aezz'];
    expect(await costs([...traces, 'xad'], await alphaPlus(log(...traces)))).toEqual([
      ...traces.map(() => 0),
      1,
    ]);
  });

  it('is Alpha on a log with no short loop', async () => {
    expect(await alphaPlus(log('abcd', 'acbd', 'aed'))).toEqual(await alpha(log('abcd', 'acbd', 'aed')));
  });
});
