import { align, decisionRules, logOf, parseNet } from 'flintlab';
import { expect, it } from 'vitest';
import { seededRandom } from '#src/engine/random.js';
import { roundestBetween } from '#src/perspectives/decisions/best-test.js';
import { useSession } from '../support/session.js';
import { claimCases, claims, guardsOf, idsOf } from './logs.js';

const session = useSession();
const step = (activity, attributes, more) => ({ activity, attributes, ...more });
const fork = parseNet('a: start > p; yes: p > end; no: p > end');

/** `make` gets a source of random numbers and the case's number. */
function mine(net, count, make, options) {
  const random = seededRandom(count);
  return decisionRules(
    logOf(
      session(),
      Array.from({ length: count }, (_, at) => make(random, at)),
    ),
    net,
    { quiet: true, ...options },
  );
}
const planted = (count, draw, guard, options) =>
  mine(
    fork,
    count,
    (random, at) => {
      const known = draw(random, at);
      return [step('a', { noise: random(), ...known }), guard(known, random) ? 'yes' : 'no'];
    },
    options,
  );
const upTo = (random, limit) => Math.floor(random() * limit);

it('gives support and held-out accuracy, and no rule for a coin', async () => {
  const { decisions, attributes } = await decisionRules(logOf(session(), claimCases(600)), claims);
  expect(attributes).toContain('outcome');
  expect(decisions).toMatchObject([
    { places: ['p'], support: 600, accuracy: 1, tree: { test: { attribute: 'amount', atMost: 500 } } },
    { places: ['r'], accuracy: 1, rules: [{ confidence: 1 }, { confidence: 1 }] },
    { places: ['s'], support: 600, tree: null, rules: [] },
  ]);
  expect(decisions[0].heldOut / 600).toBeCloseTo(0.3, 1);
  expect(decisions[0].rules[0].support + decisions[0].rules[1].support).toBe(600);
  expect(decisions[2].accuracy).toBe(decisions[2].baseline);
});

it.each([
  [
    'a range',
    (r) => ({ x: upTo(r, 20) / 2 }),
    ({ x }) => x > 3 && x <= 7,
    /^(x > 3 and x ≤ 7|x ≤ 7 and x > 3)$/,
  ],
  [
    'two attributes',
    (r) => ({ x: upTo(r, 40), vip: r() < 0.5 }),
    ({ x, vip }) => vip && x > 10,
    /^vip = true and x > 10$/,
  ],
  [
    'exclusive or',
    (r) => ({ u: r() < 0.5, v: r() < 0.5 }),
    ({ u, v }) => u !== v,
    /^\(. = \w+ and . = \w+\) or \(. = \w+ and . = \w+\)$/,
  ],
  ['numbers written as text', (r) => ({ x: String(upTo(r, 50) * 10) }), ({ x }) => +x > 90, /^x > 90$/],
  ['a code', (r) => ({ article: upTo(r, 9) }), ({ article }) => article === 4, /^article = 4$/],
  ['no value', (r) => ({ x: r() < 0.4 ? undefined : r() }), ({ x }) => x === undefined, /^x is missing$/],
  [
    'a low value or none',
    (r) => ({ x: r() < 0.3 ? undefined : upTo(r, 40) }),
    ({ x }) => !(x > 20),
    /^x ≤ 20 or missing$/,
  ],
  ['a rare branch', (r) => ({ x: upTo(r, 50) }), ({ x }) => x > 48, /^x > 48$/],
  [
    'a guard that is broken one time in ten',
    (r) => ({ x: upTo(r, 10) * 1.5 }),
    ({ x }, r) => x > 6 !== r() < 0.1,
    /^x > 6$/,
  ],
])('rediscovers %s', async (_, draw, guard, text) => {
  expect(guardsOf(await planted(1500, draw, guard)).yes).toMatch(text);
});

it('finds a guard in sixty cases', async () => {
  expect(
    guardsOf(
      await planted(
        60,
        (r) => ({ vip: r() < 0.5 }),
        ({ vip }) => vip,
      ),
    ).yes,
  ).toBe('vip = true');
});

it('claims nothing for random choices, at any size and odds', async () => {
  const draw = (r, at) => ({
    id: `c${at}`,
    at,
    few: upTo(r, 3),
    who: `p${upTo(r, 40)}`,
    flag: r() < 0.5,
    gap: r() < 0.5 ? r() : undefined,
  });
  for (let count = 1; count < 4000; count = Math.ceil(count * 1.25))
    expect(guardsOf(await planted(count, draw, (_, r) => r() < [0.5, 0.2, 0.95][count % 3]))).toEqual({});
});

it('claims nothing for a loop whose length only its own case can tell', async () => {
  const net = parseNet('a: start > p; again: p > p; stop: p > end');
  const rules = await mine(net, 300, (r, at) => [
    step('a', { id: at, noise: r() }),
    ...Array(r() < 0.1 ? 20 : 0).fill('again'),
    'stop',
  ]);
  expect(guardsOf(rules)).toEqual({});
});

it('uses the latest value in each round of a loop', async () => {
  const net = parseNet('test: start > p; redo: p > start; ship: p > end');
  const rules = await mine(net, 300, (random) => {
    const events = [];
    for (let faults = 1; faults > 0; events.push(faults > 0 ? 'redo' : 'ship'))
      events.push(step('test', { faults: (faults = upTo(random, 3)) }));
    return events;
  });
  expect(guardsOf(rules)).toEqual({ redo: 'faults > 0', ship: 'faults ≤ 0' });
});

it('sees nothing that was written after the choice was faced', async () => {
  // A skip is silent and may be aligned early, while b comes only after the other branch has written its note.
  const net = parseNet('a: start > p q; b: p > r; tau: p > r; note: q > s; z: r s > end');
  const late = await mine(net, 400, (r) => {
    const takesB = r() < 0.5;
    return [step('a', { x: 0 }), step('note', { takesB }), ...(takesB ? [step('b', { x: 1 })] : []), 'z'];
  });
  expect(guardsOf(late)).toEqual({});

  const beside = parseNet('a: start > p q; slow: q > s; b: p > r; yes: r > t; no: r > t; z: s t > end');
  const overlapping = (slowEnd) =>
    mine(beside, 200, (r) => {
      const says = r() < 0.5 ? 'yes' : 'no';
      const during = (start, end) => ({ timestamp: new Date(start), end: new Date(end) });
      return ['a', step('slow', { says }, during(1, slowEnd)), step('b', {}, during(2, 5)), says, 'z'];
    });
  expect(guardsOf(await overlapping(9))).toEqual({});
  expect(guardsOf(await overlapping(4)).yes).toMatch(/^says = "yes"$/);
});

it('waits for both tokens of a choice after a join', async () => {
  const net = parseNet('a: start > p q; b: p > r; c: q > s; yes: r s > end; no: r s > end');
  const rules = await mine(net, 200, (r) => {
    const ok = r() < 0.5;
    return ['a', ...(r() < 0.5 ? ['b', step('c', { ok })] : [step('c', { ok }), 'b']), ok ? 'yes' : 'no'];
  });
  expect(rules.decisions).toMatchObject([{ places: ['r', 's'], accuracy: 1 }]);
});

it("does not learn from the aligner's guesses", async () => {
  const net = parseNet('a: start > p; tau: p > q; short: q > end; long: p > r; longer: r > end');
  const rules = await mine(net, 300, (r, at) =>
    at < 100
      ? [step('a', { cut: true })]
      : [step('a', { cut: false }), ...(r() < 0.2 ? ['short'] : ['long', 'longer'])],
  );
  expect(rules.decisions).toMatchObject([{ support: 200, tree: null }]);
});

it('leaves out what a tool wrote afterwards, and takes a choice of attributes', async () => {
  const withOutcome = (options) =>
    mine(
      fork,
      200,
      (r) => {
        const end = r() < 0.5 ? 'yes' : 'no';
        return {
          attributes: { 'variant-index': end, closed: new Date(+(end === 'no')), result: end },
          events: ['a', end],
        };
      },
      options,
    );
  expect(await withOutcome()).toMatchObject({ attributes: ['case:result'], decisions: [{ accuracy: 1 }] });
  expect(await withOutcome({ ignore: 'result' })).toMatchObject({
    decisions: [{ tree: null }],
    notices: [expect.stringMatching(/no attributes/)],
  });
  expect((await withOutcome({ attributes: ['variant-index'] })).decisions[0].accuracy).toBe(1);
  await expect(withOutcome({ ignore: 'results' })).rejects.toThrow(/no attribute "results"/);
});

it('gives the cases of a branch, and the exceptions to its rules', async () => {
  const rules = await planted(
    200,
    (_, at) => ({ odd: at % 2 === 1, seventh: at === 7 }),
    ({ odd, seventh }) => odd && !seventh,
    { attributes: 'odd' },
  );
  expect(await idsOf(rules.cases({ place: 'p', exceptions: true }))).toBe('8');
  expect((await rules.cases({ place: 'p', transition: 'yes' }).summary()).cases).toBe(99);
  expect(() => rules.cases({ place: 'start' })).toThrow(/No choice/);
  expect(() => rules.cases({ place: 'p', rule: 2 })).toThrow(/from 0 to 1/);
  expect(guardsOf(await decisionRules(await align(rules.log, fork), { attributes: 'odd' }))).toEqual(
    guardsOf(rules),
  );
});

it('takes an empty log', async () => {
  expect((await mine(fork, 0, () => [])).decisions).toMatchObject([
    { support: 0, tree: null, accuracy: null },
  ]);
});

it.each([
  [498.2, 503, 500],
  [499, 500, 499],
  [-7, 3, 0],
  [-0.0123, -0.0101, -0.012],
  [0.29, 0.31, 0.3],
  [1e21, Infinity, 1e21],
])('puts a threshold between %d and %d at %d', (low, high, threshold) => {
  expect(roundestBetween(low, high)).toBe(threshold);
});
