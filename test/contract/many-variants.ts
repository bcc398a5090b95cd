import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { align, decompose, inductiveMiner, instanceGraphs, playOut, parseTree, treeToNet } from 'flintlab';
import { expect, it, onTestFinished } from 'vitest';
import { useFolders } from '../support/session.js';

export function manyVariantsContract(session) {
  const folder = useFolders();
  const net = treeToNet(parseTree('seq(a, and(b, c, d, e, f), xor(g, h), i)'));
  const noisy = () => playOut(session(), net, { cases: 3000, noise: 0.9, seed: 3 });
  const limitResults = (size) => {
    session().conf.set('spark.driver.maxResultSize', size);
    onTestFinished(() => session().conf.unset('spark.driver.maxResultSize'));
  };
  // Which states a search meets depends on what its worker has aligned before.
  const answer = ({ statesVisited, statesQueued, averageTraceFitness, ...rest }) => ({
    ...rest,
    ...(averageTraceFitness && { averageTraceFitness: averageTraceFitness.toFixed(12) }),
  });

  it('keeps alignments and graphs on the workers when the driver has no room, with the same results', async () => {
    const [held, here] = [await instanceGraphs(noisy(), net), folder()];
    const sizes = await held.alignments.log.summary();
    await held.save(join(here, 'held.g'));
    const expected = await held.alignments.summary();

    limitResults('40k');
    const log = noisy();
    const spread = await instanceGraphs(log, net);
    expect(await log.summary()).toEqual(sizes);
    expect(answer(await spread.alignments.summary())).toEqual(answer(expected));
    await spread.save(join(here, 'spread.g'));
    for (const ending of ['g', 'alignments.csv'])
      expect(readFileSync(join(here, `spread.${ending}`), 'utf8')).toBe(
        readFileSync(join(here, `held.${ending}`), 'utf8'),
      );
    expect(await spread.steps('2999')).toEqual(await held.steps('2999'));
    await expect(spread.alignments.collect()).rejects.toThrow(
      /too large for the driver.*summary\(\), rdd or df\(\)/,
    );
    await expect(inductiveMiner(log)).rejects.toThrow(/variants are too large.*log\.sample/);

    session().conf.unset('spark.driver.maxResultSize');
    expect((await spread.alignments.variants()).map(answer)).toEqual(
      (await held.alignments.variants()).map(answer),
    );
    expect((await spread.alignments.collect()).map(answer)).toEqual(
      (await held.alignments.collect()).map(answer),
    );
    expect(await spread.collect()).toEqual(await held.collect());
    const excerpt = await spread.alignments.excerpt();
    expect((await excerpt.collect()).map(answer)).toEqual(
      (await held.alignments.collect()).slice(0, 2000).map(answer),
    );
  });

  it('does so with partial models too', async () => {
    const models = await decompose(net);
    const { totalCost } = await (await align(noisy(), net)).summary();
    limitResults('40k');
    expect(await (await align(noisy(), models, { modelSlices: 2 })).summary()).toMatchObject({
      cases: 3000,
      totalCost,
    });
  });
}
