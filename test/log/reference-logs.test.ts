import { alphaSteps, directlyFollows, readLog } from 'flintlab';
import { expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import { dataFiles, dataPath, describeWithData, expected } from '../support/shared-data.js';

const session = useSession();
const sortedText = (rows) => rows.map((row) => JSON.stringify(row)).sort();

describeWithData('the public logs', () => {
  it.each(dataFiles('logs'))(
    '%s has the published counts, directly-follows graph and Alpha places',
    async (file) => {
      const reference = expected(
        `${file
          .replace(/\.gz$/, '')
          .replace(/\.csv$/, '-csv')
          .replace(/\.(xes|txt)$/, '')}.json`,
      );
      const log = await readLog(session(), dataPath('logs', file));
      const { cases, events, variants, activities } = reference;
      expect(await log.summary()).toEqual({ cases, events, variants, activities });
      expect(log.reading.notices).toEqual([]);
      if (reference.csv) {
        const { case: caseId, activity, timestamp, delimiter: separator } = reference.csv;
        expect(log.reading).toMatchObject({ caseId, activity, timestamp, separator });
      }
      expect(new Set((await log.caseDurations()).map(({ caseId }) => caseId)).size).toBe(
        reference.distinctCaseIds,
      );

      const graph = await directlyFollows(log);
      expect(graph.edges.map(({ from, to, count }) => [from, to, count])).toEqual(reference.directlyFollows);
      expect([graph.start, graph.end]).toEqual([reference.startActivities, reference.endActivities]);
      const { maximalPairs } = await alphaSteps(log);
      expect(sortedText(maximalPairs.map(({ from, to }) => [from, to]))).toEqual(
        sortedText(reference.alphaPlaces),
      );
    },
  );
});
