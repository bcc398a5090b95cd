import { playOut } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { netOf } from '../support/nets.js';
import { useSession } from '../support/session.js';

const session = useSession();
const NET = netOf(['a: i > p q', 'b: p > r', 'c: q > s', 'e: p q > r s', 'tau: r s > t', 'd: t > o']);
const variants = async (log) =>
  Object.fromEntries((await log.variants()).map(({ activities, count }) => [activities.join(''), count]));

describe('playOut', () => {
  it("gives the net's language, with rising timestamps", async () => {
    const log = playOut(session(), NET, { cases: 300, start: '2020-05-01' });
    expect(Object.keys(await variants(log)).sort()).toEqual(['abcd', 'acbd', 'aed']);
    expect(Math.min(...(await log.waitingTimes()).map(({ minMs }) => minMs))).toBeGreaterThan(0);
    expect((await log.caseDurations())[0].start.toISOString()).toMatch(/^2020-05-01T00:0/);
  });

  it('depends on the seed, and not on the size or the partitions', async () => {
    const traces = (cases, seed) => playOut(session(), NET, { cases, seed, noise: 0.3 }).traces;
    const [small, large] = [traces(3000, 7), traces(4100, 7)];
    expect([small.getNumPartitions(), large.getNumPartitions()]).toEqual([1, 2]);
    expect(JSON.stringify(await large.take(3000))).toBe(JSON.stringify(await small.collect()));
    expect(await traces(20, 8).collect()).not.toEqual(await small.take(20));
  });

  it('adds noise to the given share of cases, and marks them', async () => {
    const log = playOut(session(), NET, { cases: 2000, noise: 0.2 });
    const kinds = ['swapped', 'removed', 'inserted'];
    expect((await log.filterCaseAttribute('noise', kinds).summary()).cases / 2000).toBeCloseTo(0.2, 1);
    expect((await log.filterCaseAttribute('noise', kinds, { exclude: true }).summary()).variants).toBe(3);
  });

  it('follows weights', async () => {
    expect(
      (await variants(playOut(session(), NET, { cases: 2000, weights: { e: 18 } }))).aed / 2000,
    ).toBeCloseTo(0.9, 1);
    expect(() => playOut(session(), NET, { weights: { z: 1 } })).toThrow('weights names "z"');
  });

  it('tries again after a deadlock, and cuts runs only where there is no final marking', async () => {
    expect(await variants(playOut(session(), netOf(['a: i > o', 'b: i > p']), { cases: 50 }))).toEqual({
      a: 50,
    });
    const endless = netOf(['a: i > i', 'b: p > o']);
    expect(
      await variants(playOut(session(), { ...endless, finalMarking: null }, { cases: 2, maxEvents: 3 })),
    ).toEqual({ aaa: 2 });
    await expect(playOut(session(), endless, { maxEvents: 3 }).summary()).rejects.toThrow(
      'did not reach the final marking',
    );
  });
});
