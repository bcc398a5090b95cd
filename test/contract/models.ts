import {
  compareModels,
  generalization,
  heuristicsMiner,
  logOf,
  parseNet,
  simplicity,
  splitMiner,
} from 'flintlab';
import { expect, it } from 'vitest';
import { language } from '../petri/language.js';
import { words } from '../support/nets.js';

export function modelsContract(session) {
  it('mines with Split Miner, and compares models', async () => {
    const log = logOf(session(), words('abcd', 'abcd', 'acbd', 'acbd'));
    const [split, line] = [await splitMiner(log), parseNet('a: start > p; b: p > q; c: q > r; d: r > end')];
    expect(await generalization(log, split)).toBe(0.5);
    const perfect = {
      fitness: 1,
      precision: 1,
      fScore: 1,
      generalization: 0.5,
      simplicity: simplicity(split),
    };
    expect((await compareModels(log, { split, line })).models).toMatchObject([
      { name: 'split', ...perfect, sound: true, notes: [] },
      { name: 'line', fitness: 0.9, simplicity: 1 },
    ]);
  });

  it('replays a large net on the workers', async () => {
    const names = Array.from({ length: 250 }, (_, at) => `a${at}`);
    const net = parseNet(names.map((name, at) => `${name}: p${at} > p${at + 1}`).join('\n'));
    expect(await generalization(logOf(session(), Array(4).fill(names)), net)).toBe(0.5);
    expect(session().sparkContext.jobs.at(-1).name).toBe('tokenReplay');
  });

  it('finds long-distance dependencies', async () => {
    const net = await heuristicsMiner(logOf(session(), words('acd', 'bce')), { longDistanceThreshold: 0.6 });
    expect(await language(net)).toEqual(['acd', 'bce']);
    // A mined net remembers its log, which must not keep it from the workers.
    expect(
      await session()
        .sparkContext.range(1)
        .map(() => net.arcs.length)
        .collect(),
    ).toEqual([net.arcs.length]);
  });
}
