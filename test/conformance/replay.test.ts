import fc from 'fast-check';
import { compareFootprints, logOf, precision, tokenReplay } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { useSession } from '../support/session.js';
import {
  anyNet,
  anyTrace,
  anyTreeNet,
  diamond,
  isSmall,
  keyOf,
  naiveCost,
  netOf,
  parallelNet,
  stateSpace,
  traces,
} from './nets.js';

const session = useSession();
const logFrom = (...texts) => logOf(session(), traces(...texts));
const smallNets = fc.oneof(anyNet(), anyTreeNet()).filter(isSmall);
const shortTraces = fc.array(
  anyTrace.map((trace) => trace.slice(0, 4)),
  { minLength: 1, maxLength: 12 },
);

describe('tokenReplay', () => {
  it('counts tokens for each case and each place', async () => {
    const result = await tokenReplay(logFrom('abcd', 'abd', 'abd', '', 'abxcd'), diamond);
    const rows = await result.collect();
    expect(rows[1]).toEqual({
      ...{ caseId: '2', produced: 5, consumed: 5, missing: 1, remaining: 1, fitness: 0.8, fits: false },
      ...{ unknownEvents: 0, fired: [...'abd'], missingByPlace: { s: 1 }, remainingByPlace: { q: 1 } },
    });
    expect(rows[3]).toMatchObject({ fitness: 0, missingByPlace: { o: 1 }, remainingByPlace: { i: 1 } });
    expect(rows[4]).toMatchObject({ fitness: 1, fits: false, unknownEvents: 1 });
    expect(result).toMatchObject({
      cases: 5,
      fittingCases: 1,
      produced: 23,
      missing: 3,
      unknownActivities: ['x'],
    });
    expect(result.logFitness).toBeCloseTo(1 - 3 / 23, 12);
    expect(result.averageTraceFitness).toBeCloseTo(3.6 / 5, 12);
    expect(result.places).toContainEqual({ place: 's', produced: 2, consumed: 4, missing: 2, remaining: 0 });
    expect(await result.rdd.collect()).toEqual(rows);
    expect((await result.variants())[0]).toMatchObject({ count: 2, fitness: 0.8 });
    expect((await result.df().collect())[1]).toMatchObject({ caseId: '2', missing: 1, fits: false });
  });

  it('follows arc weights, and needs no sound net', async () => {
    const result = await tokenReplay(logFrom('abb'), netOf({ a: 'i > p p p', b: 'p p > o' }));
    expect(result).toMatchObject({ produced: 6, consumed: 6, missing: 1, remaining: 1 });
  });

  it('fires the fewest silent transitions, and the duplicate that lacks least', async () => {
    const net = netOf({
      'long:': 'i > j',
      'way:': 'j > p',
      'short:': 'i > p',
      a: 'p > q',
      'b1:b': 'r s > o',
      'b2:b': 'r > o',
    });
    const [row] = await (await tokenReplay(logFrom('ab'), net)).collect();
    expect(row).toMatchObject({ fired: ['short', 'a', 'b2'], missing: 1, remaining: 1 });
  });

  it('finds a case fitting exactly when it is a run of the net', async () => {
    const property = fc.asyncProperty(smallNets, shortTraces, async (net, cases) => {
      const rows = await (await tokenReplay(logOf(session(), cases), net)).collect();
      expect(rows.map(({ fits }) => fits)).toEqual(cases.map((trace) => naiveCost(net, trace) === 0));
      for (const row of rows) expect(row.produced + row.missing).toBe(row.consumed + row.remaining);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });

  it('ends on a net that silent transitions make unbounded', async () => {
    const net = netOf({ 'pump:': 'i > i p', a: 'p q > o' });
    expect((await tokenReplay(logFrom('a'), net)).missing).toBe(2);
  });
});

/** Straight from the definition, with every marking that a prefix can lead to. */
function naivePrecision(net, cases) {
  const states = stateSpace(net);
  const movesAfter = (prefix) => {
    const movesFrom = (keys) => {
      for (const key of keys)
        for (const step of states.get(key).next) if (step.label === null) keys.add(step.key);
      return [...keys].flatMap((key) => states.get(key).next).filter(({ label }) => label !== null);
    };
    const after = (moves, activity) =>
      movesFrom(new Set(moves.filter(({ label }) => label === activity).map(({ key }) => key)));
    const known = prefix.filter((activity) => net.transitions.some(({ label }) => label === activity));
    return known.reduce(after, movesFrom(new Set([keyOf(net.initialMarking)])));
  };
  let [allowed, escaping] = [0, 0];
  for (const trace of cases) {
    for (let length = 0; length < Math.max(1, trace.length); length++) {
      const prefix = trace.slice(0, length);
      const seen = cases
        .filter((other) => prefix.every((a, at) => other[at] === a))
        .map((other) => other[length]);
      const labels = [...new Set(movesAfter(prefix).map(({ label }) => label))];
      allowed += labels.length;
      escaping += labels.filter((label) => !seen.includes(label)).length;
    }
  }
  return allowed === 0 ? 1 : 1 - escaping / allowed;
}

describe('precision', () => {
  it('is the share of the allowed activities that the log takes', async () => {
    expect(await precision(logFrom('abcd', 'acbd'), diamond)).toBe(1);
    expect(await precision(logFrom('abcd'), { ...diamond, finalMarking: null })).toBe(4 / 5);
    expect(await precision(logFrom(), diamond)).toBe(1);
  });

  it('equals the definition on random nets', async () => {
    const property = fc.asyncProperty(smallNets, shortTraces, async (net, cases) => {
      expect(await precision(logOf(session(), cases), net)).toBeCloseTo(naivePrecision(net, cases), 12);
    });
    await fc.assert(property, { seed: 5, numRuns: 150 });
  });

  it('copes with 20 parallel branches, and with a flower net on long distinct cases', async () => {
    const names = Array.from({ length: 20 }, (_, index) => `a${index}`);
    expect(await precision(logOf(session(), [names]), parallelNet(20))).toBe(20 / 210);
    const flower = netOf(Object.fromEntries(names.map((name) => [name, 'i > i'])), { i: 1 }, { i: 1 });
    const digits = (n) => [n % 10, Math.floor(n / 10) % 10, Math.floor(n / 100)].map((digit) => names[digit]);
    const cases = Array.from({ length: 1000 }, (_, n) => [...digits(n), ...new Array(197).fill('a0')]);
    expect(await precision(logOf(session(), cases), flower)).toBeCloseTo((3 * 10 + 197) / (200 * 20), 12);
  });

  it('says so when silent transitions lead to no end of markings', async () => {
    const net = netOf({ 'pump:': 'i > i p', a: 'i > o' });
    await expect(precision(logFrom('a'), net)).rejects.toThrow(/more than 100,000 markings/);
  });
});

describe('compareFootprints', () => {
  it('lists the cells that differ', async () => {
    expect(await compareFootprints(logFrom('abcd', 'acbd'), diamond)).toMatchObject({
      conformance: 1,
      differences: [],
    });
    const comparison = await compareFootprints(logFrom('abcd', 'x'), diamond);
    expect(comparison.activities).toEqual([...'abcdx']);
    expect(comparison.differences.map(({ from, to }) => from + to)).toEqual([
      'ac',
      'bc',
      'bd',
      'ca',
      'cb',
      'db',
    ]);
    expect(comparison.differences[1]).toEqual({ from: 'b', to: 'c', log: '->', model: '||' });
    expect(comparison.conformance).toBe(1 - 6 / 25);
    expect(comparison.net).toBe(diamond);
  });
});
