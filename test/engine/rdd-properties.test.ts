import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { RangePartitioner } from 'flintlab';
import { describe, expect, it } from 'vitest';
import { linesOf } from '#src/engine/files/read-lines.js';
import { useFolders, useSession } from '../support/session.js';

const folder = useFolders();
const holds = (...args) => fc.assert(fc.asyncProperty(...args), { seed: 20_261, numRuns: 25 });

const parts = fc.integer({ min: 1, max: 6 });
const numbers = fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 60, size: 'max' });
const key = fc.constantFrom(
  0,
  1,
  -3,
  2.5,
  '1',
  'a',
  '',
  null,
  true,
  [1, 'a'],
  ['1', 'a'],
  { x: 1 },
  { x: [1] },
  new Date(0),
  new Date(1),
);
const pairs = fc
  .array(fc.tuple(key, fc.nat(9)), { maxLength: 80, size: 'max' })
  .map((list) => list.map((pair) => structuredClone(pair)));

const text = (value) => JSON.stringify(value);
const bag = (items) => items.map(text).sort();
const add = (a, b) => a + b;
const valuesOf = (list, wanted) => list.filter(([k]) => text(k) === text(wanted)).map(([, value]) => value);
const keysOf = (list) => [...new Map(list.map(([k]) => [text(k), k])).values()];

// With the small budget every table and sort spills, and every block goes to a file.
describe.each([
  ['in memory', 'local[2]', {}],
  ['spilling', 'local[3]', { 'flintlab.memoryBudget': '6k' }],
])('RDDs equal plain array code, %s', (_, master, config) => {
  const session = useSession(master, config);
  const rdd = (items, count) => session().sparkContext.parallelize(items, count);

  it('narrow transformations', () =>
    holds(numbers, numbers, parts, parts, async (xs, ys, p, q) => {
      const [a, b] = [rdd(xs, p), rdd(ys, q)];
      const chain = (items) =>
        items
          .map((x) => x + 1)
          .filter((x) => x % 3)
          .flatMap((x) => Array(Math.abs(x) % 3).fill(x));
      expect(await chain(a).collect()).toEqual(chain(xs));
      expect(await a.union(b).coalesce(q).collect()).toEqual([...xs, ...ys]);
      expect(await a.zipWithIndex().collect()).toEqual(xs.map((x, index) => [x, index]));
      expect(await a.mapPartitions((items) => [[...items]]).collect()).toEqual(await a.glom().collect());
      expect(
        await a
          .keyBy((x) => x * 2)
          .flatMapValues((x) => [x, 0])
          .mapValues(String)
          .collect(),
      ).toEqual(
        xs.flatMap((x) => [
          [x * 2, `${x}`],
          [x * 2, '0'],
        ]),
      );
      expect(bag(await a.cartesian(rdd(ys.slice(0, 4), 2)).collect())).toEqual(
        bag(xs.flatMap((x) => ys.slice(0, 4).map((y) => [x, y]))),
      );
    }));

  it('set operations and repartitioning', () =>
    holds(pairs, pairs, parts, parts, async (xs, ys, p, q) => {
      const [a, b] = [rdd(xs, p), rdd(ys, q)];
      const inB = (item) => bag(ys).includes(text(item));
      expect(bag(await a.distinct(q).collect())).toEqual([...new Set(bag(xs))]);
      expect(bag(await a.intersection(b).collect())).toEqual([...new Set(bag(xs.filter(inB)))]);
      expect(bag(await a.subtract(b).collect())).toEqual(bag(xs.filter((item) => !inB(item))));
      const spread = await a.repartition(q).glom().collect();
      expect([spread.length, bag(spread.flat())]).toEqual([q, bag(xs)]);
      const placed = await a.partitionBy(q).glom().collect();
      expect(placed.flatMap(keysOf)).toHaveLength(keysOf(xs).length);
    }));

  it('aggregations by key, with values in their order', () =>
    holds(pairs, parts, parts, async (xs, p, q) => {
      const a = rdd(xs, p);
      const byKey = (f) => bag(keysOf(xs).map((k) => [k, f(valuesOf(xs, k))]));
      const push = (list, value) => (list.push(value), list);
      expect(bag(await a.groupByKey(q).collect())).toEqual(byKey((values) => values));
      expect(bag(await a.reduceByKey(add, q).collect())).toEqual(byKey((values) => values.reduce(add)));
      expect(bag(await a.partitionBy(q).foldByKey(0, add).collect())).toEqual(
        byKey((values) => values.reduce(add)),
      );
      expect(bag(await a.aggregateByKey([], push, (x, y) => x.concat(y), q).collect())).toEqual(
        byKey((values) => values),
      );
      expect(bag(await a.combineByKey(String, add, add).collect())).toEqual(
        byKey((values) => values.join('')),
      );
      expect(
        bag(
          await a
            .groupBy(([k]) => k)
            .mapValues((group) => group.length)
            .collect(),
        ),
      ).toEqual(byKey((values) => values.length));
      expect(bag([...(await a.countByKey())])).toEqual(byKey((values) => values.length));
      expect(await a.lookup([1, 'a'])).toEqual(valuesOf(xs, [1, 'a']));
    }));

  it('joins', () =>
    holds(pairs, pairs, parts, parts, async (xs, ys, p, q) => {
      const [a, b] = [rdd(xs, p), rdd(ys.slice(0, 12), q)];
      const groups = keysOf([...xs, ...ys.slice(0, 12)]).map((k) => [
        k,
        [valuesOf(xs, k), valuesOf(ys.slice(0, 12), k)],
      ]);
      const padded = (values, pad) => (pad && values.length === 0 ? [null] : values);
      const joined = (padLeft, padRight) =>
        bag(
          groups.flatMap(([k, [vs, ws]]) =>
            padded(vs, padLeft).flatMap((v) => padded(ws, padRight).map((w) => [k, [v, w]])),
          ),
        );
      expect(bag(await a.cogroup(b).collect())).toEqual(bag(groups));
      expect(bag(await a.join(b).collect())).toEqual(joined(false, false));
      expect(bag(await a.leftOuterJoin(b, q).collect())).toEqual(joined(false, true));
      expect(bag(await a.partitionBy(p).cache().rightOuterJoin(b).collect())).toEqual(joined(true, false));
      expect(bag(await a.fullOuterJoin(b).collect())).toEqual(joined(true, true));
    }));

  it('stable sorts', () =>
    holds(numbers, parts, parts, fc.boolean(), async (xs, p, q, ascending) => {
      const indexed = xs.map((x, index) => [x, index]);
      const expected = indexed.toSorted((x, y) => (ascending ? x[0] - y[0] : y[0] - x[0]));
      const a = rdd(indexed, p);
      expect(await a.sortByKey(ascending, q).collect()).toEqual(expected);
      expect(await a.sortBy(([x]) => [new Date(x), 'tie'], ascending).collect()).toEqual(expected);
      const ranges = (await a.partitionBy(new RangePartitioner(q, a)).keys().glom().collect()).filter(
        (range) => range.length > 0,
      );
      ranges
        .slice(1)
        .forEach((range, index) => expect(Math.min(...range)).toBeGreaterThan(Math.max(...ranges[index])));
    }));

  it('actions', () =>
    holds(numbers, parts, fc.nat(70), async (xs, p, n) => {
      const a = rdd(xs, p).persist(n % 2 ? 'MEMORY_AND_DISK' : 'MEMORY_ONLY_SER');
      const sorted = xs.toSorted((x, y) => x - y);
      const streamed = [];
      for await (const x of a.toLocalIterator()) streamed.push(x);
      expect([streamed, await a.count(), await a.take(n), await a.isEmpty()]).toEqual([
        xs,
        xs.length,
        xs.slice(0, n),
        xs.length === 0,
      ]);
      expect([await a.takeOrdered(n), await a.top(n), await a.takeOrdered(n, (x, y) => y - x)]).toEqual(
        [sorted, sorted.toReversed(), sorted.toReversed()].map((list) => list.slice(0, n)),
      );
      expect([await a.fold(0, add), await a.sum(), await a.aggregate('', add, add)]).toEqual([
        xs.reduce(add, 0),
        xs.reduce(add, 0),
        xs.join(''),
      ]);
      expect(bag([...(await a.countByValue())])).toEqual(
        bag([...new Set(xs)].map((x) => [x, xs.filter((y) => y === x).length])),
      );
      if (xs.length === 0) await expect(a.reduce(add)).rejects.toThrow('the RDD is empty');
      else
        expect([await a.reduce(Math.max), await a.min(), await a.first(), await a.mean()]).toEqual([
          sorted.at(-1),
          sorted[0],
          xs[0],
          xs.reduce(add) / xs.length,
        ]);
      const drawn = await a.zipWithIndex().takeSample(false, n, 1);
      expect(new Set(drawn.filter(([x, index]) => xs[index] === x).map(text)).size).toBe(
        Math.min(n, xs.length),
      );
    }));
});

describe('sources and samples', () => {
  const session = useSession('local[1]');
  const sc = () => session().sparkContext;
  const content = fc
    .array(fc.constantFrom('a', 'é', '😀', ' ', '\n', '\r', '\r\n'), { maxLength: 30 })
    .map((pieces) => pieces.join(''));
  const split = (whole) => (whole ? whole.replace(/(\r\n|\r|\n)$/, '').split(/\r\n|\r|\n/) : []);

  it('textFile gives the same lines wherever the file is cut', () => {
    const path = join(folder(), 'lines');
    return holds(content, fc.integer({ min: 1, max: 25 }), async (whole, count) => {
      const forms = [whole, `\ufeff${whole}`, gzipSync(whole), Buffer.from(`\ufeff${whole}`, 'utf16le')];
      for (const form of forms) {
        writeFileSync(path, form);
        expect(await sc().textFile(path, count).collect()).toEqual(split(whole));
      }
      expect([...linesOf(Array.from(Buffer.from(whole), (byte) => Buffer.of(byte)))]).toEqual(split(whole));
    });
  });

  it('range', () =>
    holds(
      fc.integer({ min: -9, max: 9 }),
      fc.integer({ min: -9, max: 9 }),
      fc.constantFrom(1, 2, -3),
      parts,
      async (start, end, step, p) => {
        const expected = [];
        for (let x = start; step > 0 ? x < end : x > end; x += step) expected.push(x);
        expect(await sc().range(start, end, step, p).collect()).toEqual(expected);
      },
    ));

  it.each([
    [false, 0.3],
    [true, 2.5],
  ])('sample(%s, %d) is seeded and of the right size', async (withReplacement, fraction) => {
    const sample = (seed) => sc().range(0, 10_000, 1, 3).sample(withReplacement, fraction, seed).collect();
    const drawn = await sample(1);
    expect(drawn.length / 10_000 / fraction).toBeCloseTo(1, 1);
    expect(await sample(1)).toEqual(drawn);
    expect(await sample(2)).not.toEqual(drawn);
    expect(new Set(drawn).size < drawn.length).toBe(withReplacement);
  });

  it('names a missing or damaged file', async () => {
    const path = join(folder(), 'cut.gz');
    await expect(sc().textFile(path).count()).rejects.toThrow(/cut.gz: there is no such file/);
    writeFileSync(path, gzipSync('line\n'.repeat(5000)).subarray(0, 40));
    await expect(sc().textFile(path).count()).rejects.toThrow(/cut.gz.*truncated or damaged/);
    await expect(sc().textFile('hdfs://namenode/x').count()).rejects.toThrow(/need Apache Spark/);
  });
});
