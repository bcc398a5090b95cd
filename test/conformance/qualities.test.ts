import {
  alpha,
  compareModels,
  generalization,
  logOf,
  parseNet,
  readLog,
  simplicity,
  splitMiner,
  withSignal,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const session = useSession();
const net = parseNet('a: start > p; b: p > end; tau: p > end; c: p > end');
const log = () => logOf(session(), words(...Array(16).fill('ab'), ...Array(9).fill('a')));

it('measures generalization on every transition, silent or unused', async () => {
  expect(await generalization(log(), net)).toBeCloseTo(1 - (1 / 5 + 1 / 4 + 1 / 3 + 1) / 4, 12);
  await expect(generalization(log(), net, { timeoutMs: 0 })).rejects.toThrow('time limit');
});

it('measures simplicity by the arcs at a node', () => {
  expect(simplicity(net)).toBeCloseTo(1 / (1 + 16 / 7 - 2), 12);
  expect(simplicity(parseNet('a: start > 3*end'))).toBe(1);
  expect(simplicity({ places: [], transitions: [], arcs: [] })).toBe(1);
});

describe('compareModels', () => {
  it('says what token replay passes over, and aligns when asked', async () => {
    const short = parseNet('a: start > end');
    const [replayed] = (await compareModels(log(), { short })).models;
    expect(replayed).toMatchObject({ fitness: 1, notes: [expect.stringContaining('It lacks b')] });
    const [aligned] = (await compareModels(log(), { short }, { fitness: 'alignments' })).models;
    expect(aligned).toMatchObject({ fitness: 1 - 16 / (41 + 25), notes: [] });
  });

  it('leaves out a figure that it cannot measure, and says why', async () => {
    const { models } = await compareModels(log(), { open: { ...net, finalMarking: null }, net });
    expect(models[0]).toMatchObject({
      fitness: null,
      fScore: null,
      generalization: null,
      precision: models[1].precision,
    });
    expect(models[0].notes).toEqual([expect.stringContaining('final marking')]);
  });

  it('refuses what is no set of nets, and can be interrupted', async () => {
    await expect(compareModels(log(), net)).rejects.toThrow('nets by name');
    await expect(compareModels(log(), { late: Promise.resolve(net) })).rejects.toThrow('await');
    await expect(withSignal(AbortSignal.abort(), () => compareModels(log(), { net }))).rejects.toThrow(
      'cancelled',
    );
  });
});

describeWithData('on the public logs', () => {
  // pm4py 2.7's generalization and simplicity of our Alpha net, and our F-score of its Split Miner's net.
  it.each([
    ['helpdesk', 0.706756457839, 1.0, 0.94],
    ['bpic2020_domestic', 0.952908755098, 0.411764705882, 0.96],
    ['receipt', 0.755474685567, 0.317307692308, 0.683],
    ['sepsis', 0.91317892277, 0.478260869565, 0.928],
    ['bpic2012', 0.973593240955, 0.944444444444, 0.814],
  ])('%s has the qualities that pm4py finds', async (name, general, simple, fScore) => {
    const real = await readLog(session(), dataPath('logs', `${name}.xes.gz`), { quiet: true });
    const mined = await alpha(real);
    expect(await generalization(real, mined)).toBeCloseTo(general, 10);
    expect(simplicity(mined)).toBeCloseTo(simple, 10);
    const [split] = (await compareModels(real, { split: await splitMiner(real) })).models;
    expect(split.fScore).toBeGreaterThan(fScore - 0.03);
  });
});
