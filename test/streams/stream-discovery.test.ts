import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import {
  alpha,
  directlyFollows,
  heuristicsMiner,
  logOf,
  parseNet,
  playOut,
  readLog,
  replayLog,
  streamDiscovery,
  withSignal,
} from 'flintlab';
import { describe, expect, it, vi } from 'vitest';
import { seededRandom } from '#src/engine/random.js';
import { written } from '../perspectives/logs.js';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const session = useSession();
/** `'1a 2a 1b.'`: the case, the activity, and a full stop for a case's last event. */
const events = (text) =>
  text.split(' ').map(([caseId, activity, stop]) => ({ caseId, activity, ...(stop && { last: true }) }));
const pairs = ({ edges }) => edges.map(({ from, to, count }) => `${from}${to}${count}`).join(' ');

async function finished(source, options) {
  const stream = streamDiscovery(source, { quiet: true, ...options });
  await stream.done;
  return stream;
}

/** The stream as it stands after these events, with more to come. */
async function paused(source, options) {
  let stream;
  await new Promise((resolve) => {
    stream = streamDiscovery(
      (async function* () {
        yield* source;
        await new Promise(() => resolve());
      })(),
      { quiet: true, ...options },
    );
  });
  return stream;
}

/** So many cases are under way at once, and a random one of them moves. `traceAt` gives a new case its activities. */
function* interleaved(count, atOnce, traceAt, seed = 1) {
  const random = seededRandom(seed);
  const running = [];
  for (let position = 0; position < count; position++) {
    const slot = Math.floor(random() * atOnce);
    if (!running[slot]?.left.length)
      running[slot] = { caseId: position, left: [...traceAt(position, random)] };
    yield { caseId: running[slot].caseId, activity: running[slot].left.shift() };
  }
}

async function expectBatchResults(log) {
  const stream = await finished(replayLog(log), {
    window: Infinity,
    heuristics: { dependencyThreshold: 0.5 },
  });
  expect(stream.directlyFollows()).toEqual(await directlyFollows(log));
  expect(await stream.net()).toEqual(await heuristicsMiner(log, { dependencyThreshold: 0.5 }));
  expect(await (await finished(replayLog(log), { miner: 'alpha' })).net()).toEqual(await alpha(log));
}

describe('with no forgetting', () => {
  it('ends equal to the batch result, with ties, gaps and times out of order', async () => {
    const event = fc.record({
      activity: fc.constantFrom(...'abcde'),
      timestamp: fc.option(
        fc.nat(9).map((ms) => new Date(ms)),
        { nil: undefined },
      ),
    });
    const cases = fc.array(
      fc.record({
        caseId: fc.constantFrom('1', '2', '2 (2)', '3'),
        events: fc.array(event, { minLength: 1, maxLength: 7 }),
      }),
    );
    await fc.assert(
      fc.asyncProperty(cases, (given) => expectBatchResults(logOf(session(), given))),
      { seed: 1, numRuns: 40 },
    );
  });

  it('does so with durations, and says that it cannot show an empty case', async () => {
    await expectBatchResults(written(session(), 'a@1-5 b@3-9 c@20', 'a@2-3 c@4'));
    expect((await finished(replayLog(written(session(), 'a', '')))).notices).toEqual([
      expect.stringMatching(/no events.*: 1/),
    ]);
  });

  describeWithData('on real logs', () => {
    it.each(['sepsis', 'helpdesk', 'bpic2013_closed'])('%s', async (name) => {
      await expectBatchResults(await readLog(session(), dataPath('logs', `${name}.xes.gz`)));
    });
  });
});

describe('while it runs', () => {
  it('gives a running case no end, and keeps it from the miner', async () => {
    const stream = await paused(events('1a 2a 1b 2c 1d. 1a'), { miner: 'alpha' });
    expect(stream.directlyFollows()).toMatchObject({ start: { a: 3 } });
    expect(stream.directlyFollows().end).toEqual({ d: 1 });
    expect((await stream.net()).transitions.map(({ label }) => label)).toEqual(['a', 'b', 'd']);
    expect(stream).toMatchObject({ status: 'running', counts: { events: 6, cases: 3, remembered: 6 } });
  });

  it('knows an end by its activity, or else by a long silence', async () => {
    const source = events('1a 1b 2a 2c 3a 3b');
    expect((await paused(source, { endActivities: 'b' })).directlyFollows().end).toEqual({ b: 2 });
    expect((await paused(source)).directlyFollows().end).toEqual({ b: 1, c: 1 });
    expect((await (await paused([])).net()).transitions).toEqual([]);
  });

  it('forgets the quietest case, and does not take its return for a start', async () => {
    const stream = await finished(events('1a 1b 2a 3a 2b 3c 1x 1y'), { window: 4 });
    expect(pairs(stream.directlyFollows())).toBe('ac1 xy1');
    expect(stream.directlyFollows().start).toEqual({ a: 1 });
    expect((await stream.net()).transitions.flatMap(({ label }) => label ?? [])).toEqual(['a', 'c']);
    expect(stream.notices).toEqual([expect.stringMatching(/after it was forgotten: 1/)]);
    expect((await stream.log(session()).variants()).map(({ activities }) => activities.join(''))).toEqual([
      'ac',
      'xy',
    ]);
  });

  it('stays within its window, even for one endless case', async () => {
    for (const source of [
      interleaved(50_000, 50, () => 'abc'),
      interleaved(5000, 1, () => 'ab'.repeat(5000)),
    ]) {
      const stream = await finished(source, { window: 700 });
      expect(stream.counts.remembered).toBeLessThanOrEqual(700);
      expect((await stream.log(session()).summary()).events).toBe(stream.counts.remembered);
    }
  });

  it('says when events come late, and can sort them', async () => {
    const source = [
      { caseId: 1, activity: 'b', timestamp: '2024-01-02T00:00:00Z' },
      { caseId: '1', activity: 'a', timestamp: Date.UTC(2024, 0, 1) },
    ];
    const [asCome, sorted] = [await finished(source), await finished(source, { order: 'time' })];
    expect([pairs(asCome.directlyFollows()), pairs(sorted.directlyFollows())]).toEqual(['ba1', 'ab1']);
    expect([asCome.notices.length, sorted.notices.length]).toEqual([1, 0]);
  });

  it('lets timers run, and stops a source that never pauses', async () => {
    let isClosed = false;
    function* endless() {
      try {
        yield* interleaved(Infinity, 5, () => 'ab');
      } finally {
        isClosed = true;
      }
    }
    const interrupt = new AbortController();
    const stream = withSignal(interrupt.signal, () => streamDiscovery(endless(), { window: 100 }));
    await setTimeout(5);
    interrupt.abort();
    await stream.done;
    expect([stream.status, isClosed]).toEqual(['stopped', true]);
  });

  it.each([
    [{ activity: 'a' }, /Event 2 of the stream has no caseId/],
    [{ caseId: 1, name: 'a' }, /has no activity/],
    [null, /has no activity/],
    [{ caseId: 1, activity: 'a', timestamp: '01/02/2024' }, /not a clear date: 01\/02\/2024/],
    [{ caseId: 1, activity: 'a', timestamp: new Date(NaN) }, /not a clear date/],
  ])('fails on %j, and keeps what it had', async (event, message) => {
    const stream = streamDiscovery([...events('1a'), event]);
    await expect(stream.done).rejects.toThrow(message);
    expect(stream).toMatchObject({ status: 'failed', counts: { events: 1 } });
  });

  it('tells of a failure that no one awaits, and refuses bad arguments at once', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    streamDiscovery([{}]);
    await vi.waitFor(() =>
      expect(warn).toHaveBeenCalledWith(expect.stringMatching(/has stopped.*no activity/)),
    );
    warn.mockRestore();
    expect(() => streamDiscovery(written(session(), 'a'))).toThrow(/replayLog\(log\)/);
    expect(() => streamDiscovery([], { heuristics: { threshold: 1 } })).toThrow(/no option "threshold"/);
  });
});

describe('drift', () => {
  const usual = (random) => (random() < 0.5 ? 'abd' : random() < 0.7 ? 'acd' : 'ac');

  it('shows on the map, and is placed and described', async () => {
    const stream = await finished(
      interleaved(40_000, 100, (at, random) =>
        at < 25_000 ? usual(random) : usual(random).replace('b', 'x'),
      ),
      { window: 5000 },
    );
    expect(stream.directlyFollows().activities.map(({ activity }) => activity)).toEqual([...'acdx']);
    const [{ at, changes }, ...others] = stream.drifts();
    expect(others).toEqual([]);
    expect(Math.abs(at - 25_000)).toBeLessThan(600);
    expect(changes.toSorted((a, b) => a.after - b.after)).toEqual([
      { from: 'a', to: 'b', before: expect.closeTo(0.5, 1), after: 0 },
      { from: 'a', to: 'x', before: 0, after: expect.closeTo(0.5, 1) },
    ]);
  });

  it('is found when it comes and goes, and when only the end changes', async () => {
    const stream = await finished(
      interleaved(30_000, 20, (at) => (at > 10_000 && at < 20_000 ? 'ab' : 'abc')),
    );
    expect(stream.drifts().map(({ at }) => Math.round(at / 1000))).toEqual([10, 20]);
  });

  it('is not claimed for a steady process, early or late', async () => {
    for (const [count, atOnce] of [
      [300, 5],
      [3000, 500],
      [20_000, 3],
      [60_000, 3000],
    ])
      for (const seed of [1, 2, 3])
        expect(
          (
            await finished(
              interleaved(count, atOnce, (_, random) => usual(random), seed),
              { window: 2000 },
            )
          ).drifts(),
        ).toEqual([]);
    const net = parseNet('a: start > p q; b: p > r; c: q > s; d: r s > t; redo: t > p q; e: t > end');
    expect((await finished(replayLog(playOut(session(), net, { cases: 3000 })))).drifts()).toEqual([]);
  });
});

it('replays a log in time order, at a pace', async () => {
  const [seen, start] = [[], performance.now()];
  for await (const { caseId, activity, last } of replayLog(written(session(), 'a@5 b c@9', 'a@1 b@7'), {
    eventsPerSecond: 100,
  }))
    seen.push(`${caseId}${activity}${last ? '.' : ''}`);
  expect(seen.join(' ')).toBe('2a 1a 1b 2b. 1c.');
  expect(performance.now() - start).toBeGreaterThan(35);
});
