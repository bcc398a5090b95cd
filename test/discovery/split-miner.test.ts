import fc from 'fast-check';
import { checkSoundness, logOf, netToTree, splitMiner } from 'flintlab';
import { expect, it } from 'vitest';
import { language } from '../petri/language.js';
import { words } from '../support/nets.js';
import { useSession } from '../support/session.js';

const session = useSession();
const log = (counts) =>
  logOf(session(), words(...Object.entries(counts).flatMap(([text, count]) => Array(count).fill(text))));
const mined = async (counts, options, longest) =>
  (await language(await splitMiner(log(counts), options), longest)).join(' ');

it.each([
  ['a choice beside concurrency', 'abcd acbd aed'],
  ['a choice after concurrency', 'abc abd bac bad'],
  ['a choice inside a branch', 'sabe sace sbae scae'],
  ['three branches', 'abc acb bac bca cab cba'],
  ['two blocks in a row', 'abcd abdc bacd badc'],
  ['a loop around concurrency', 'ab abrab abrba ba barab barba'],
  ['a loop of length one', 'abbbc abbc abc'],
  ['a loop of length two', 'abcbd abd'],
  ['empty cases', ' a'],
  ['a shape that no tree has', 'ac ad bd'],
])('rediscovers %s', async (_, traces) => {
  expect(await mined(Object.fromEntries(traces.split(' ').map((trace) => [trace, 1])), { eta: 0 }, 5)).toBe(
    traces,
  );
});

it('takes two orders as concurrency only within epsilon', async () => {
  const counts = { abcd: 60, acbd: 40 };
  expect(await mined(counts, { epsilon: 0.21 })).toBe('abcd acbd');
  expect(await mined(counts, { epsilon: 0.2, eta: 1 })).toBe('abcd');
});

it('drops rare edges by eta, but no activity', async () => {
  const counts = { abc: 100, ac: 5, axc: 2 };
  expect(await mined(counts, { eta: 0 })).toBe('abc ac axc');
  expect(await mined(counts)).toBe('abc axc');
});

it('gives up only the concurrency that would be unsound', async () => {
  // After b a case may stop, which would leave c's token behind. x and y are rarer, but innocent.
  const net = await splitMiner(log({ abcd: 9, acbd: 9, ab: 9, sxyt: 2, syxt: 2 }), { eta: 0 });
  expect((await checkSoundness(net)).sound).toBe(true);
  const traces = await language(net, 4);
  expect(traces).toEqual(expect.arrayContaining(['ab', 'abcd', 'acbd']));
  expect(traces.filter((trace) => trace[0] === 's')).toEqual(['sxyt', 'syxt']);
});

it('gives a sound net with every activity, for any log', () => {
  const trace = fc.oneof(fc.array(fc.constantFrom(...'abcdef')), fc.shuffledSubarray([...'abcdef']));
  return fc.assert(
    fc.asyncProperty(
      fc.array(trace),
      fc.constantFrom(0, 0.1, 0.5, 1),
      fc.constantFrom(0, 0.4, 1),
      async (traces, epsilon, eta) => {
        const net = await splitMiner(logOf(session(), traces), { epsilon, eta });
        expect((await checkSoundness(net)).sound).toBe(true);
        expect(net.transitions.flatMap(({ label }) => label ?? []).sort()).toEqual(
          [...new Set(traces.flat())].sort(),
        );
      },
    ),
    { seed: 2, numRuns: 200 },
  );
});

it('finds many parallel branches, on a worker', async () => {
  const names = Array.from({ length: 31 }, (_, at) => `a${String(at).padStart(2, '0')}`);
  const rest = (...used) => names.filter((name) => !used.includes(name));
  const orders = names.flatMap((a) => rest(a).map((b) => [a, b, ...rest(a, b)]));
  const net = await splitMiner(logOf(session(), [...orders, ...orders.map((order) => order.toReversed())]), {
    eta: 0,
  });
  expect(netToTree(net)).toMatchObject({ operator: 'parallel', children: { length: 31 } });
});

it('refuses an option that it does not have', () =>
  expect(splitMiner(log({ a: 1 }), { noise: 0.2 })).rejects.toThrow('epsilon, eta'));
