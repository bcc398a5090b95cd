import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  align,
  alignTrace,
  compareFootprints,
  decompose,
  instanceGraphs,
  logOf,
  precision,
  tokenReplay,
} from 'flintlab';
import { expect, it } from 'vitest';
import { diamond, netOf, traces } from '../conformance/nets.js';
import { useFolders } from '../support/session.js';

export function conformanceContract(session) {
  const newFolder = useFolders();
  const cases = traces('abcd', 'abd', '', 'axcbd');
  let log;
  const theLog = () => (log ??= logOf(session(), cases));

  it('aligns with a net', async () => {
    const result = await align(theLog(), diamond, { logSlices: 2 });
    const rows = cases.map((trace, at) => ({ caseId: String(at + 1), ...alignTrace(trace, diamond) }));
    expect(await result.collect()).toEqual(rows);
    expect(await result.df().collect()).toEqual(rows);
  });

  it("aligns with partial models and a user's lower bound", async () => {
    const models = await decompose(netOf({ a: 'i > p', b: 'p > q', c: 'p > q', d: 'q > o' }));
    const lowerBound = (trace, model) => Math.abs(trace.length - model.transitions.length);
    const rows = await (await align(theLog(), models, { modelSlices: 2, lowerBound })).collect();
    expect(rows.map(({ cost }) => cost)).toEqual([1, 0, 3, 2]);
  });

  it('replays tokens, and measures precision and footprint conformance', async () => {
    expect(await tokenReplay(theLog(), diamond)).toMatchObject({ produced: 18, missing: 2, remaining: 2 });
    expect(await precision(theLog(), diamond)).toBeCloseTo(13 / 17, 12);
    expect((await compareFootprints(theLog(), diamond)).conformance).toBe(1 - 6 / 25);
  });

  it('builds and saves instance graphs', async () => {
    const graphs = await instanceGraphs(theLog(), diamond);
    expect((await graphs.collect()).map(({ edges }) => edges.join(' '))).toEqual([
      '1,2 1,3 2,4 3,4',
      '1,2 2,3',
      '',
      '1,2 2,3 2,4 3,5 4,5',
    ]);
    const path = join(newFolder(), 'all.g');
    await graphs.save(path);
    expect(readFileSync(path, 'utf8').split('XP\n')[2]).toBe(
      'v 1 a\nv 2 b\nv 3 d\ne 1 2 a__b\ne 2 3 b__d\n\n',
    );
  });
}
