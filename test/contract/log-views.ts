// What the views of a log and of its process map compute on the workers.
import { expect, it } from 'vitest';
import { attributeSummaries, caseColumns, traceOf } from '#src/log/overview.js';
import { casesOnPath, medianWaits, projectedPaths } from '#src/log/projections.js';
import { idsOf, written } from '../perspectives/logs.js';

const [START, END] = [-2, -1];

export function logViewsContract(session) {
  const log = () =>
    written(session(), 'a/Ann@0 x@5 b/Bob@10', 'a/Ann@100 b/Ann@130', 'a@200 b@400 a@450', 'x');

  it("gives each case's start, duration and length, and finds cases by place and by id", async () => {
    const { starts, durations, lengths, idsAt } = await caseColumns(log());
    expect([[...starts], [...durations], [...lengths]]).toEqual([
      [0, 100, 200, NaN],
      [10, 30, 250, NaN],
      [3, 2, 3, 1],
    ]);
    expect(await idsAt([3, 0])).toEqual(['4', '1']);
    expect((await traceOf(log(), '3')).events.map(({ activity }) => activity)).toEqual([...'aba']);
    await expect(traceOf(log(), '5')).rejects.toThrow('The log has no case "5"');
  });

  it("counts an attribute's values", async () => {
    const resources = (await attributeSummaries(log())).find(({ key }) => key === 'org:resource');
    expect(resources).toMatchObject({ of: 'event', count: 4 });
    expect(Object.fromEntries(resources.values)).toEqual({ Ann: 3, Bob: 1 });
  });

  it('joins the paths around an activity that is left out', async () => {
    const [, paths] = await projectedPaths(log(), ['a', 'b']);
    expect(paths.map(({ from, to, count, totalMs }) => [from, to, count, totalMs])).toEqual([
      [START, END, 1, 0],
      [START, 0, 3, 0],
      [0, END, 1, 0],
      [0, 1, 3, 240],
      [1, END, 2, 0],
      [1, 0, 1, 50],
    ]);
    expect(Object.fromEntries(await medianWaits(log(), ['a', 'b']))).toEqual({ '0 1': 30, '1 0': 50 });
    expect(await idsOf(casesOnPath(log(), ['a', 'b'], 1, END))).toBe('1 2');
  });
}
