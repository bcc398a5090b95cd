import { compareModels, generalization, logOf, parseNet, simplicity, withSignal } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';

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
