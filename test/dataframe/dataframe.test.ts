import { inspect } from 'node:util';
import fc from 'fast-check';
import { col, count, desc, expr, lit, sum } from 'flintlab';
import { expect, it } from 'vitest';
import { useSession } from '../support/session.js';

const session = useSession();
const SCHEMA = { k: 'string', n: 'int' };
const rows = fc.array(
  fc.record(
    { k: fc.constantFrom('a', 'B', "'", '', null), n: fc.option(fc.nat(5)) },
    { noNullPrototype: true },
  ),
  { maxLength: 25 },
);
const bag = (items) => items.map((item) => JSON.stringify(item)).sort();

it('equals plain array code for any number of partitions', () =>
  fc.assert(
    fc.asyncProperty(rows, rows, fc.integer({ min: 1, max: 5 }), async (xs, ys, partitions) => {
      const a = session().sparkContext.parallelize(xs, partitions).toDF(SCHEMA);
      const b = session().createDataFrame(ys, SCHEMA).withColumnRenamed('n', 'm');
      expect(await a.repartition(partitions).rdd.collect()).toEqual(xs);
      expect(await a.filter(col('n').gt(2)).collect()).toEqual(xs.filter(({ n }) => n > 2));
      expect(bag(await a.union(b).distinct().collect())).toEqual([...new Set(bag([...xs, ...ys]))]);
      expect((await a.orderBy(desc('n')).limit(7).collect()).map(({ n }) => n)).toEqual(
        xs
          .map(({ n }) => n)
          .sort((x, y) => (y ?? -1) - (x ?? -1))
          .slice(0, 7),
      );
      const matches = (x) => ys.filter((y) => y.k !== null && y.k === x.k).map((y) => y.n);
      expect(bag(await a.join(b, 'k', 'left').collect())).toEqual(
        bag(xs.flatMap((x) => (matches(x).length > 0 ? matches(x) : [null]).map((m) => ({ ...x, m })))),
      );
      const groups = [...new Set(xs.map(({ k }) => k))].map((k) => {
        const present = xs.filter((x) => x.k === k && x.n !== null);
        return {
          k,
          count: present.length,
          sum: present.length > 0 ? present.reduce((total, { n }) => total + n, 0) : null,
        };
      });
      expect(bag(await a.groupBy('k').agg(count('n').as('count'), sum('n').as('sum')).collect())).toEqual(
        bag(groups),
      );
    }),
    { seed: 7, numRuns: 20 },
  ));

it('keeps any text as text, in names and in values', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.constantFrom(...'\'"`\\$;-{}1a\n'), minLength: 1 }),
      async (text) => {
        const frame = session().createDataFrame([{ [text]: text }]);
        expect(
          await frame.filter(col(text).eq(text)).select(col(text), lit(text).as('same')).collect(),
        ).toEqual([{ [text]: text, same: text }]);
      },
    ),
    { seed: 7, numRuns: 40 },
  ));

it('gives a count as a number, and a sum too large for one as a bigint', async () => {
  const query =
    'SELECT count(*) AS n, sum(id + 9007199254740992) AS total, 18446744073709551615::UBIGINT AS top FROM ids';
  session().range(2).createOrReplaceTempView('ids');
  expect(await session().sql(query).first()).toEqual({ n: 2, total: 2n ** 54n + 1n, top: 2n ** 64n - 1n });
});

it('draws the same sample from the same seed', async () => {
  const sample = (seed) => session().range(2000).sample(0.25, seed).collect();
  const drawn = await sample(1);
  expect(drawn.length / 2000).toBeCloseTo(0.25, 1);
  expect(await sample(1)).toEqual(drawn);
  expect(await sample(2)).not.toEqual(drawn);
});

it('runs foreachPartition on the workers', async () => {
  const sizes = session().sparkContext.collectionAccumulator();
  await session()
    .range(900)
    .repartition(3)
    .foreachPartition((part) => sizes.add([...part].length));
  expect([sizes.value.length, sizes.value.reduce((a, b) => a + b)]).toEqual([3, 900]);
});

it('takes a long chain of steps', async () => {
  let frame = session().range(1);
  for (let step = 0; step < 300; step++) frame = frame.withColumn('id', col('id').plus(1)).filter('id > 0');
  expect(await frame.collect()).toEqual([{ id: 300 }]);
});

it('runs statements at once and in order, and reports one that failed', async () => {
  session().sql('CREATE TABLE notes (n INT)');
  session().sql('INSERT INTO notes VALUES (1), (2)');
  expect(await session().table('notes').count()).toBe(2);
  session().sql('INSERT INTO nowhere VALUES (1)');
  await expect(session().sql('SELECT 1').count()).rejects.toThrow(/An earlier SQL statement failed.*nowhere/);
});

it('refuses too large a result', async () => {
  session().conf.set('spark.driver.maxResultSize', '100k');
  await expect(session().range(1e9).collect()).rejects.toThrow(/too large for the driver/);
  session().conf.set('spark.driver.maxResultSize', '512m');
});

it.each([
  [() => session().createDataFrame([{ a: 1 }, { a: 'x' }]), /"a" holds both bigint and string/],
  [() => session().createDataFrame([{ a: 2n ** 60n + 1n }, { a: 0.5 }]), /"a" holds both bigint and double/],
  [
    () => session().createDataFrame([{ a: 1.5 }], { a: 'int' }),
    /"a" is of type int, but a row has the number 1.5/,
  ],
  [() => session().createDataFrame([]), /from no rows. Give a schema/],
  [
    () =>
      session()
        .range(1)
        .filter(col('id') > 0),
    /Use .gt/,
  ],
  [
    () =>
      session()
        .range(1)
        .filter((row) => row.id),
    /For a JS function, use df.rdd/,
  ],
  [() => session().range(1).filter(col('id')), /needs a condition, not a value of type bigint/],
  [() => session().range(1).select(col('id').cast('integr')), /Cannot read the type "integr"/],
  [() => session().range(1).select(expr('id +')), /Cannot read the expression "id \+" at its end/],
  [() => session().range(1).select(session().range(1).col('id')), /belongs to another DataFrame/],
  [() => session().range(1).join(session().range(1), 'id', 'sideways'), /no kind of join/],
])('explains mistake %#', async (make, message) => {
  await expect(async () => make().collect()).rejects.toThrow(message);
});

it('prints one line for each of the session’s objects', () => {
  const frame = session().range(1);
  const objects = [
    session(),
    session().sparkContext,
    session().read,
    frame,
    frame.rdd,
    frame.write,
    frame.groupBy('id'),
  ];
  expect(
    [...objects, col('id').gt(1), session().sparkContext.accumulator(3, 'bad')].map(
      (value) => inspect(value).split('. ')[0],
    ),
  ).toEqual([
    'SparkSession flintlab on local[2]',
    'SparkContext flintlab on local[2]',
    'DataFrameReader',
    'DataFrame',
    'RDD rows, partitions: 2',
    'DataFrameWriter',
    'GroupedData',
    'Column (id > 1)',
    'Accumulator bad: 3',
  ]);
});

it('rounds a double by the digits that it prints as, at halves and beside them', async () => {
  const decimals = fc.tuple(fc.integer(), fc.constantFrom('', '5', '49999999', '50000001'), fc.nat(14));
  const xs = fc
    .sample(decimals, { numRuns: 3000, seed: 1 })
    .map(([whole, tail, shift]) => Number(`${whole}${tail}e-${shift + tail.length}`));
  const places = [0, 1, 2, 3, 6, 12];
  const byIntl = places.map(
    (maximumFractionDigits) => new Intl.NumberFormat('en', { maximumFractionDigits, useGrouping: false }),
  );
  const table = session().createDataFrame(
    xs.map((x) => ({ x })),
    { x: 'double' },
  );
  const rounded = await table.selectExpr(...places.map((digits) => `round(x, ${digits})`)).collect();
  expect(rounded.map(Object.values)).toEqual(
    xs.map((x) => byIntl.map((intl) => Number(intl.format(String(x))) + 0)),
  );
});
