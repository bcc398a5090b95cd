import { logOf } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { outline } from '../support/log-files.js';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';

const session = useSession();
const DAY = 86_400_000;
const on = (activity, day, attributes = {}) => ({
  activity,
  timestamp: new Date(Date.UTC(2024, 0, day, 12)),
  attributes,
});
const sample = () =>
  logOf(session(), [
    { attributes: { region: 'north' }, events: [on('a', 1, { cost: 5 }), on('b', 2, { cost: 50 })] },
    { attributes: { region: 'south' }, events: [on('a', 2), on('c', 4), on('b', 9)] },
    [on('a', 10), on('b', 13)],
    ['c'],
    [],
  ]);

describe('an event log', () => {
  it('has a summary, variants and statistics', async () => {
    const log = sample();
    expect(await log.summary()).toEqual({ cases: 5, events: 8, variants: 4, activities: ['a', 'b', 'c'] });
    expect(await log.variants()).toEqual(
      words('ab', 'acb', 'c', '').map((activities, rank) => ({ activities, count: rank ? 1 : 2 })),
    );
    expect(await logOf(session(), words('abb', 'b')).activityCounts()).toEqual([
      { activity: 'b', count: 3, cases: 2 },
      { activity: 'a', count: 1, cases: 1 },
    ]);
    expect((await log.caseDurations()).map(({ ms }) => ms)).toEqual([DAY, 7 * DAY, 3 * DAY, null, null]);
    expect((await log.waitingTimes()).map(({ from, to, meanMs }) => `${from}${to} ${meanMs / DAY}`)).toEqual([
      'cb 5',
      'ab 2',
      'ac 2',
    ]);
  });

  it.each([
    [(log) => log.limit(2), '1: a b|2: a c b'],
    [(log) => log.limit(0), ''],
    [(log) => log.filterVariants({ minPercent: 20 }), '1: a b|3: a b'],
    [(log) => log.filterVariants({ minPercent: 40 }), ''],
    [(log) => log.filterVariants({ top: 2 }), '1: a b|2: a c b|3: a b'],
    [(log) => log.filterVariants({ coverPercent: 41 }), '1: a b|2: a c b|3: a b'],
    [(log) => log.filterVariants({ variants: [['c'], []] }), '4: c|5:'],
    [(log) => log.filterVariants({ where: (activities) => activities.length === 3 }), '2: a c b'],
    [(log) => log.filterTime({ from: '2024-01-02', to: '2024-01-09' }), '2: a c b'],
    [
      (log) => log.filterTime({ from: '2024-01-02', to: '2024-01-03', keep: 'overlapping' }),
      '1: a b|2: a c b',
    ],
    [(log) => log.filterTime({ from: '2024-01-02', to: '2024-01-03', keep: 'started' }), '2: a c b'],
    [(log) => log.filterTime({ to: new Date('2024-01-02T12:00Z'), keep: 'events' }), '1: a b|2: a'],
    [(log) => log.filterStartActivities('c'), '4: c'],
    [(log) => log.filterEndActivities(['b'], { exclude: true }), '4: c|5:'],
    [(log) => log.filterActivities(['c']), '2: c|4: c'],
    [
      (log) => log.filterActivities(['a', 'b'], { exclude: true, keepEmptyCases: true }),
      '1:|2: c|3:|4: c|5:',
    ],
    [(log) => log.filterActivities('c', { keep: 'cases', exclude: true }), '1: a b|3: a b|5:'],
    [(log) => log.filterEventAttribute('cost', (cost) => cost > 10), '1: b'],
    [(log) => log.filterEventAttribute('cost', [5], { keep: 'cases' }), '1: a b'],
    [(log) => log.filterCaseAttribute('region', 'south'), '2: a c b'],
    [(log) => log.filterLength({ min: 1, max: 2 }), '1: a b|3: a b|4: c'],
    [(log) => log.filterDuration({ minMs: 3 * DAY }), '2: a c b|3: a b'],
    [(log) => log.filter(({ caseId }) => caseId > '3'), '4: c|5:'],
    [(log) => log.filterEvents(({ timestamp }) => !timestamp), '4: c'],
    [
      (log) =>
        log
          .filterActivities('c', { exclude: true })
          .filterCaseAttribute('region', 'north', { exclude: true })
          .filterVariants({ top: 1 })
          .limit(1),
      '2: a b',
    ],
  ])('filters: %s', async (filter, wanted) => {
    const log = filter(sample());
    const lines = await outline(log);
    expect(lines.join('|')).toBe(wanted);
    expect(await log.summary()).toMatchObject({
      cases: lines.length,
      events: wanted.match(/[abc]/g)?.length ?? 0,
    });
  });

  it('starts no job until something is asked for', () => {
    const { jobs } = session().sparkContext;
    const last = jobs.at(-1);
    sample().filterVariants({ top: 1 }).filterCaseAttribute('region', 'north').limit(1).df();
    expect(session().sparkContext.jobs.at(-1)).toBe(last);
  });

  it('filters and ranks variants across partitions', async () => {
    const log = logOf(
      session(),
      Array.from({ length: 10_000 }, (_, index) =>
        index % 1000 < 7 ? ['rare'] : [index < 4000 ? 'x' : 'y'],
      ),
    );
    expect(log.traces.getNumPartitions()).toBe(2);
    expect((await log.filterVariants({ minPercent: 0.7 }).variants()).map(({ count }) => count)).toEqual([
      5958, 3972,
    ]);
    expect((await log.filterVariants({ minPercent: 0.69 }).summary()).variants).toBe(3);
    expect((await log.limit(9000).traces.collect()).at(-1).caseId).toBe('9000');
  });

  it('refuses what it would otherwise misread', () => {
    expect(() => logOf(session(), ['ab'])).toThrow('case 1 is not a list of activities');
    expect(() => logOf([['a']])).toThrow('takes the session first');
    expect(() => sample().filterVariants({ minPercentage: 1 })).toThrow('no option "minPercentage"');
    expect(() => sample().limit(-1)).toThrow('whole number of at least 0');
    expect(() => sample().filterTime({ from: '01/02/2024' })).toThrow('not a clear date');
  });
});
