import {
  align,
  dottedChart,
  inductiveMiner,
  logOf,
  netPerformance,
  parseNet,
  performanceSpectrum,
  playOut,
  readLog,
} from 'flintlab';
import { describe, expect, it } from 'vitest';
import { diamond } from '../conformance/nets.js';
import { useSession } from '../support/session.js';
import { dataPath, describeWithData } from '../support/shared-data.js';
import { idsOf, written } from './logs.js';

const session = useSession();
const log = (...cases) => written(session(), ...cases);
const quiet = { quiet: true };

describe('dottedChart', () => {
  const three = () => log('a/A@50 b/B@60', 'a/A@0 b@479', 'a/B@20 b/B@20 b/B@40');
  const shown = ({ legend }) =>
    legend.filter(({ count }) => count > 0).map(({ label, count }) => `${label} ${count}`);

  it('puts each event in its cell', async () => {
    const { dots, legend, caseIds } = await dottedChart(three());
    const placed = Array.from(
      dots.cells,
      (cell, at) =>
        `${caseIds[Math.floor(cell / dots.width)]}${legend[dots.colours[at]].label}@${cell % dots.width}`,
    );
    expect(placed).toEqual(['2a@0', '2b@479', '3b@20', '3a@20', '3b@40', '1a@50', '1b@60']);
  });

  it.each([
    [{ sort: 'end' }, '3 1 2', 479],
    [{ sort: 'log' }, '1 2 3', 479],
    [{ time: 'relative' }, '1 3 2', 479],
    [{ time: 'position' }, '1 2 3', 2],
  ])('orders the rows for %j', async (options, order, to) => {
    expect(await dottedChart(three(), options)).toMatchObject({
      caseIds: order.split(' '),
      region: { from: 0, to },
      events: 7,
    });
  });

  it('zooms, and gives the cases of a region', async () => {
    const chart = await dottedChart(three());
    expect(await chart.zoom({ from: 20, to: new Date(50), firstRow: 1 })).toMatchObject({
      events: 4,
      caseIds: ['3', '1'],
    });
    expect(await idsOf(chart.cases({ from: 40, to: 50 }))).toBe('1 3');
    expect(await idsOf(chart.cases({ from: 40, to: 50, colours: 'b' }))).toBe('3');
    expect(await idsOf((await dottedChart(three(), { time: 'relative' })).cases({ from: 15, to: 30 }))).toBe(
      '3',
    );
    expect(() => chart.cases({ colours: 'z' })).toThrow(/no colour "z"/);
    expect((await chart.zoom({ firstRow: 9 })).events).toBe(0);
  });

  it('colours by an attribute of the events or the cases, and by ranges of numbers', async () => {
    expect(shown(await dottedChart(three(), { colour: 'org:resource' }))).toEqual([
      'B 4',
      'A 2',
      'no value 1',
    ]);
    const cases = Array.from({ length: 60 }, (_, size) => ({
      attributes: { size, name: `n${size}` },
      events: ['a'],
    }));
    const many = logOf(session(), cases);
    expect(shown(await dottedChart(many, { colour: 'size' })).slice(0, 2)).toEqual([
      '0 to 9 10',
      '10 to 19 10',
    ]);
    expect(shown(await dottedChart(many, { colour: 'case:name' })).at(-1)).toBe('other 49');
    await expect(dottedChart(many, { colour: 'weight' })).rejects.toThrow(/"case:name", "case:size"/);
  });

  it('says which events have no place, and needs no timestamps', async () => {
    expect(await dottedChart(log('a@1 b', 'a', ''), quiet)).toMatchObject({
      events: 1,
      caseIds: ['1'],
      notices: [expect.stringMatching(/no timestamp.*: 2/)],
    });
    expect(await dottedChart(log('a b', 'a', ''))).toMatchObject({ time: 'position', events: 3 });
    expect((await dottedChart(log())).events).toBe(0);
  });
});

describe('performanceSpectrum', () => {
  const path = ['a', 'b', 'c'];

  it('joins the activities of the path, passing over the others', async () => {
    const spectrum = await performanceSpectrum(
      log('a@0 x@1 b@10 c@30', 'a@5 c@6', 'a@20-24 b@22 a@40 b@70', 'a b@3'),
      path,
      quiet,
    );
    expect(
      spectrum.segments.map(({ lines }) =>
        lines.map(({ caseId, start, end }) => `${caseId}: ${start}-${end}`),
      ),
    ).toEqual([['1: 0-10', '3: 22-22', '3: 40-70'], ['1: 10-30']]);
    expect(spectrum.segments[0].durations).toMatchObject({
      count: 3,
      lowerQuartileMs: 5,
      medianMs: 10,
      upperQuartileMs: 20,
    });
    expect(spectrum).toMatchObject({
      period: { from: 0, to: 70 },
      notices: [expect.stringMatching(/timestamp: 1/)],
    });
    expect((await spectrum.zoom({ from: 25, to: 45 })).segments.map(({ count }) => count)).toEqual([1, 1]);
    expect(await idsOf(spectrum.cases({ segment: 0, from: 25 }))).toBe('3');
  });

  it('pairs start and complete events, and gives back the cases as they were', async () => {
    const spectrum = await performanceSpectrum(log('a@0:start a@4:complete b@9:start b@20:complete'));
    expect(spectrum.segments).toMatchObject([{ from: 'a', to: 'b', lines: [{ start: 4, end: 9 }] }]);
    expect((await spectrum.cases().summary()).events).toBe(4);
  });

  it('draws the same fair sample however the log is cut, and counts all', async () => {
    const played = playOut(session(), parseNet('a: start > p; b: p > end'), { cases: 5000 });
    const [one, other] = await Promise.all(
      [played, logOf(session(), await played.traces.collect())].map((each) =>
        performanceSpectrum(each, ['a', 'b'], { lines: 200 }),
      ),
    );
    const { count, lines } = one.segments[0];
    expect([count, lines.length]).toEqual([5000, 200]);
    expect(other.segments[0].lines.map(({ caseId }) => caseId)).toEqual(lines.map(({ caseId }) => caseId));
    expect(
      lines.filter(({ start }) => start < (one.period.from + one.period.to) / 2).length / 200,
    ).toBeCloseTo(0.5, 0.7);
  });

  it('names what is wrong with a path', async () => {
    await expect(performanceSpectrum(log('a@1 b@2'), path)).rejects.toThrow(/no activity "c"/);
    await expect(performanceSpectrum(log('a@1 b@2'), ['a'])).rejects.toThrow(/two or more/);
    await expect(performanceSpectrum(log('a b'), ['a', 'b'])).rejects.toThrow(/needs timestamps/);
    expect((await performanceSpectrum(log('a@1 b@2'), ['b', 'a'], quiet)).notices[0]).toMatch(
      /No case goes from "b" to "a"/,
    );
  });
});

describe('netPerformance', () => {
  const means = (nodes, measure) =>
    Object.fromEntries(nodes.flatMap((node) => (node[measure] ? [[node.id, node[measure].meanMs]] : [])));

  it('lets an activity wait for its causes, and not for its neighbour in the log', async () => {
    const { transitions, places } = await netPerformance(log('a@0-10 b@20-25 c@40-50 d@100'), diamond);
    expect(means(transitions, 'waiting')).toEqual({ b: 10, c: 30, d: 50 });
    expect(means(transitions, 'service')).toEqual({ a: 10, b: 5, c: 10 });
    expect(means(places, 'sojourn')).toEqual({ p: 10, q: 30, r: 75, s: 50 });
  });

  it('carries times through silent transitions, and gives branching shares', async () => {
    const net = parseNet('a: start > p; b: p > q; tau: p > q; c: q > end');
    const times = await netPerformance(log('a@0 c@7', 'a@0 c@9', 'a@0 c@11', 'a@0 b@1 c@10'), net);
    expect(times.transitions.at(-1).waiting).toMatchObject({ count: 4, minMs: 7, medianMs: 9 });
    expect(times.places.find(({ id }) => id === 'p').branches.map(({ share }) => share)).toEqual([
      0.25, 0.75,
    ]);
    expect(await idsOf(times.cases({ node: net.transitions[2].id }))).toBe('1 2 3');
    expect(await idsOf(times.cases({ node: 'q', minMs: 10 }))).toBe('3');
    expect(() => times.cases({ node: 'z' })).toThrow(/no transition or place/);
  });

  it('makes up no time where an event is missing, stray or untimed, and none below zero', async () => {
    const times = await netPerformance(
      log('a@0 c@5 d@9', 'a@0 x@1 b c@5 d@9', 'a@0-9 b@5 c@9 d@9'),
      diamond,
      quiet,
    );
    expect(
      times.transitions.map(({ count, missing, waiting }) => [
        count,
        missing,
        waiting?.count,
        waiting?.totalMs,
      ]),
    ).toEqual([
      [3, 0, undefined, undefined],
      [2, 1, 1, 0],
      [3, 0, 3, 10],
      [3, 0, 1, 0],
    ]);
    expect(times.notices).toEqual([expect.stringMatching(/do not fit the net: 1.*lacks: 1/)]);
    expect((await netPerformance(log('a b c d'), diamond, quiet)).notices[0]).toMatch(
      /No time could be measured/,
    );
  });

  it('pairs start and complete events, unless it is given alignments', async () => {
    const raw = log('a@0:start a@3:complete b@5:schedule b@10:start b@14:complete');
    const net = parseNet('a: start > p; b: p > end');
    expect(await netPerformance(raw, net)).toMatchObject({
      notices: [],
      transitions: [{ service: { meanMs: 3 } }, { waiting: { meanMs: 7 } }],
    });
    const given = await netPerformance(await align(log('a@0:start b@4:complete'), net));
    expect(given.transitions).toMatchObject([{ service: null }, { waiting: { meanMs: 4 } }]);
  });

  it('says which cases could not be aligned, and needs a net', async () => {
    const limited = await netPerformance(log('d@1 c@2 b@3 a@4'), diamond, {
      algorithm: 'dijkstra',
      maxStates: 8,
      quiet: true,
    });
    expect(limited.notices[0]).toMatch(/left out.*: 1/);
    await expect(netPerformance(log('a'))).rejects.toThrow(/needs one Petri net/);
  });
});

describeWithData('on real logs', () => {
  const read = (name) => readLog(session(), dataPath('logs', `${name}.xes.gz`), quiet);

  it('counts every event of Road Traffic', async () => {
    const { dots } = await dottedChart(await read('roadtraffic'));
    expect(dots.counts.reduce((sum, count) => sum + count, 0)).toBe(561_470);
  });

  // The seconds are pm4py 2.7.23's, from to_interval and get_service_time.
  it.each([
    [
      'bpic2012',
      {
        'W_Completeren aanvraag': 14_407_700.744,
        'W_Nabellen offertes': 12_519_925.889,
        'W_Valideren aanvraag': 9_913_570.707,
        'W_Afhandelen leads': 5_995_099.637,
        'W_Nabellen incomplete dossiers': 8_700_511.348,
        'W_Beoordelen fraude': 150_230.311,
      },
    ],
    [
      'ccc19-disco',
      { 'Hand washing': 840, 'Prepare implements': 3060, Puncture: 1980, 'Advance catheter': 2160 },
    ],
    [
      'repairExample',
      {
        'Analyze Defect': 501_420,
        'Repair (Complex)': 1_001_280,
        'Test Repair': 677_640,
        'Repair (Simple)': 471_120,
      },
    ],
  ])("has pm4py's service times on %s", async (name, seconds) => {
    const real = await read(name);
    const { transitions } = await netPerformance(real, await inductiveMiner(real.activityInstances()));
    expect(
      Object.fromEntries(transitions.map(({ label, service }) => [label, service?.totalMs / 1000])),
    ).toMatchObject(seconds);
  });
});
