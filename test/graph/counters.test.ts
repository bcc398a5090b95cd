import { ExactSet, FlajoletMartin, HyperLogLog } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { useSession } from '../support/session.js';

const session = useSession();

function filled(counter, from, to, itemOf = (number) => number) {
  for (let number = from; number < to; number++) counter.add(itemOf(number));
  return counter;
}

describe('counters', () => {
  it.each([
    ['HyperLogLog', 64, 1.04, (seed) => filled(new HyperLogLog(64, seed), 0, 3000)],
    [
      'HyperLogLog of text',
      256,
      1.04,
      (seed) => filled(new HyperLogLog(256, seed), 0, 3000, (n) => `user ${n}`),
    ],
    ['Flajolet-Martin', 16, 0.78, (seed) => filled(new FlajoletMartin(16, seed), 0, 3000)],
    ['Flajolet-Martin', 64, 0.78, (seed) => filled(new FlajoletMartin(64, seed), 0, 3000)],
  ])(
    '%s with %i registers has no bias, and a standard error of %f/√K',
    (_, registers, factor, counterFor) => {
      const errors = Array.from({ length: 400 }, (_, seed) => counterFor(seed).estimate() / 3000 - 1);
      const theory = factor / Math.sqrt(registers);
      const mean = errors.reduce((sum, error) => sum + error) / errors.length;
      const spread = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
      expect(counterFor(0).standardError).toBe(theory);
      // Three standard errors of the mean, and of the spread, of 400 trials.
      expect(Math.abs(mean)).toBeLessThan(0.15 * theory);
      expect(Math.abs(spread / theory - 1)).toBeLessThan(0.11);
    },
  );

  it.each([HyperLogLog, FlajoletMartin])('%o is close for small sets too', (Counter) => {
    expect(new Counter(1024).estimate()).toBe(0);
    for (const size of [1, 2, 5, 50, 2500])
      expect(filled(new Counter(1024), 0, size).estimate() / size).toBeCloseTo(1, 0.5);
  });

  it.each([HyperLogLog, FlajoletMartin, ExactSet])(
    '%o merges to the counter of the union, also across workers',
    async (Counter) => {
      const [a, b, both] = [
        filled(new Counter(), 0, 600),
        filled(new Counter(), 400, 1000),
        filled(new Counter(), 0, 1000),
      ];
      expect(a.clone().merge(b)).toEqual(both);
      expect(a).toEqual(filled(new Counter(), 0, 600));
      const numbers = session().sparkContext.range(0, 1000, 1, 3);
      const merged = await numbers.aggregate(
        new Counter(),
        (counter, n) => counter.add(n),
        (x, y) => x.merge(y),
      );
      expect(merged.estimate()).toBe(both.estimate());
    },
  );

  it('refuses sizes and merges that make no sense', () => {
    for (const registers of [8, 100, 2 ** 16])
      expect(() => new HyperLogLog(registers)).toThrow(/power of two from 16/);
    expect([16, 2 ** 15].map((registers) => new HyperLogLog(registers).add(1).registers)).toEqual([
      16, 32768,
    ]);
    for (const other of [new HyperLogLog(32), new HyperLogLog(64, 1), new FlajoletMartin(64), new ExactSet()])
      expect(() => new HyperLogLog(64).merge(other)).toThrow(/same registers and seed/);
    expect(() => new HyperLogLog().add({})).toThrow(/strings and numbers/);
  });
});
