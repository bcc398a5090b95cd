import fc from 'fast-check';
import {
  align,
  checkSoundness,
  footprint,
  formatTree,
  inductiveMiner,
  inductiveTree,
  logOf,
  playOut,
  readLog,
  treeToNet,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { rediscoverableTrees, words } from '../support/nets.js';
import { useSession } from '../support/session.js';
import { dataFiles, dataPath, describeWithData } from '../support/shared-data.js';

const session = useSession();
const log = (texts) => logOf(session(), words(...texts));
const times = (count, text) => new Array(count).fill(text);
const costs = async (given, net) => [
  ...new Set((await (await align(given, net)).collect()).map(({ cost }) => cost)),
];

describe('the Inductive Miner', () => {
  it.each([
    ['abcd acbd aed', '→(a, ×(∧(b, c), e), d)'],
    ['abcd acbd abcefbcd acbefbcd abcefcbd', '→(a, ↺(∧(b, c), →(e, f)), d)'],
    ['a', 'a'],
    ['', 'τ'],
    [' a', '×(τ, a)'],
    ['a aa', '↺(a, τ)'],
    ['a ab', '→(a, ×(τ, b))'],
    ['a abc', '→(a, ×(τ, →(b, c)))'],
    ['ac abc abbc', '→(a, ×(τ, ↺(b, τ)), c)'],
    ['abd abcbd', '→(a, ↺(b, c), d)'],
    ['ab abab', '↺(→(a, b), τ)'],
  ])('mines [%s] as %s', async (texts, tree) => {
    expect(formatTree(await inductiveTree(log(texts.split(' '))))).toBe(tree);
  });

  it('tells which cuts it took', async () => {
    const { tree } = await inductiveMiner(log(['abcd', 'acbd', 'aed']));
    expect(tree.cut).toEqual({
      rule: 'sequence',
      groups: [['a'], ['b', 'c', 'e'], ['d']],
      cases: 3,
      filtered: false,
    });
    expect(tree.children[1].children[0].cut).toMatchObject({ rule: 'parallel', cases: 2 });
  });

  it('leaves out infrequent behaviour when there is noise', async () => {
    const noisy = log([...times(50, 'abcd'), ...times(50, 'acbd'), 'adbca', 'abd', 'abbcd']);
    const tree = await inductiveTree(noisy, { noise: 0.2 });
    expect(formatTree(tree)).toBe('→(a, ∧(b, c), d)');
    expect(tree.cut.filtered).toBe(true);
    expect(formatTree(await inductiveTree(noisy))).not.toBe(formatTree(tree));
    await expect(inductiveTree(noisy, { noise: 20 })).rejects.toThrow('noise must be a number from 0 to 1');
  });

  it('gives any log a sound net, which without noise fits it', async () => {
    const traces = fc.array(fc.array(fc.constantFrom(...'abcdef'), { maxLength: 7 }), {
      minLength: 1,
      maxLength: 7,
    });
    const rules = new Set();
    const collect = (tree) => (rules.add(tree.cut?.rule), tree.children?.forEach(collect));
    await fc.assert(
      fc.asyncProperty(traces, fc.constantFrom(0.2, 0.6, 1), async (given, noise) => {
        const own = logOf(session(), given);
        const net = await inductiveMiner(own);
        collect(net.tree);
        expect(await costs(own, net)).toEqual([0]);
        for (const each of [net, await inductiveMiner(own, { noise })])
          expect((await checkSoundness(each)).reason).toBeNull();
      }),
      { seed: 2, numRuns: 150 },
    );
    expect([...rules]).toEqual(
      expect.arrayContaining([
        'activity once per trace',
        'activity concurrent',
        'strict tau loop',
        'tau loop',
      ]),
    );
  });

  it('rediscovers the footprint of a random tree from a complete play-out', async () => {
    await fc.assert(
      fc.asyncProperty(rediscoverableTrees(), async (tree) => {
        const net = treeToNet(tree);
        const wanted = (await footprint(net)).matrix();
        const played = playOut(session(), net, { cases: 3000 });
        fc.pre(String((await footprint(played)).matrix()) === String(wanted));
        expect((await footprint(await inductiveMiner(played))).matrix()).toEqual(wanted);
      }),
      { seed: 3, numRuns: 60, maxSkipsPerRun: 1 },
    );
  });
});

describeWithData('the Inductive Miner on the public logs', () => {
  it.each(dataFiles('logs'))('%s gets a sound net that it aligns with at cost 0', async (file) => {
    const own = await readLog(session(), dataPath('logs', file));
    const net = await inductiveMiner(own);
    expect((await checkSoundness(net)).sound).toBe(true);
    expect(await costs(own, net)).toEqual([0]);
  });
});
