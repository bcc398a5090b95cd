import {
  decisionRules,
  directlyFollows,
  dottedChart,
  hadi,
  logOf,
  netPerformance,
  performanceSpectrum,
  replayLog,
  socialNetwork,
  streamDiscovery,
} from 'flintlab';
import { expect, it } from 'vitest';
import { diamond } from '../conformance/nets.js';
import { claimCases, claims, guardsOf, written } from '../perspectives/logs.js';

export function perspectivesContract(session) {
  // Enough cases for several blocks and partitions.
  const COPIES = 400;
  const pair = ['a/Ann@0-10 b/Bob@20-25 c/Ann@40-50 d/Cy@100', 'a/Ann@200-210 c/Cy@220-230 d/Cy@290'];
  let log;
  const theLog = () => (log ??= written(session(), ...Array(COPIES).fill(pair).flat()));
  const size = async (some) => (await some.summary()).cases;

  it('draws a dotted chart, and gives the cases of a part', async () => {
    const chart = await dottedChart(theLog());
    expect(chart).toMatchObject({
      events: 7 * COPIES,
      region: { from: 0, to: 290, lastRow: 2 * COPIES - 1 },
    });
    expect(await size(chart.cases({ from: 150, firstRow: COPIES + 10 }))).toBe(COPIES - 10);
  });

  it('draws a performance spectrum', async () => {
    const spectrum = await performanceSpectrum(theLog(), ['a', 'c', 'd']);
    expect(spectrum.segments.map(({ count, durations }) => [count, durations.meanMs])).toEqual([
      [800, 20],
      [800, 55],
    ]);
    expect(await size(spectrum.cases({ segment: 0, minMs: 11 }))).toBe(COPIES);
  });

  it('measures times on a net', async () => {
    const times = await netPerformance(theLog(), diamond, { quiet: true });
    expect(times.transitions).toMatchObject([
      { id: 'a', count: 800, waiting: null, service: { meanMs: 10 } },
      { id: 'b', count: 400, missing: 400, waiting: { meanMs: 10 } },
      { id: 'c', waiting: { count: 800, medianMs: 20 } },
      { id: 'd', waiting: { count: 400, meanMs: 50 }, service: null },
    ]);
    expect(await size(times.cases({ node: 'c', minMs: 30 }))).toBe(COPIES);
  });

  it('finds a social network, on which HADI runs', async () => {
    const network = await socialNetwork(theLog(), { kind: 'handover' });
    expect(network.edges.map(({ from, to, count }) => `${from}>${to} ${count}`)).toEqual([
      'Ann>Bob 400',
      'Ann>Cy 800',
      'Bob>Ann 400',
      'Cy>Cy 400',
    ]);
    expect(await size(network.cases({ from: 'Cy', to: 'Cy' }))).toBe(COPIES);
    expect((await hadi(network.toGraph())).diameter).toBe(2);
  });

  it('rediscovers planted guards', async () => {
    const cases = claimCases(1000);
    const rules = await decisionRules(logOf(session(), cases), claims);
    expect(guardsOf(rules)).toEqual({
      check: 'amount > 500',
      'on to assess': 'amount ≤ 500',
      pay: 'kind in {"car", "fire"}',
      refuse: 'kind not in {"car", "fire"}',
    });
    expect(await size(rules.cases({ place: 'p', rule: 0 }))).toBe(
      cases.filter(({ events }) => events.length === 4).length,
    );
  });

  it('replays a log as a stream, and gets it back', async () => {
    const stream = streamDiscovery(replayLog(theLog()));
    await stream.done;
    expect(await directlyFollows(stream.log(session()))).toEqual(await directlyFollows(theLog()));
  });
}
