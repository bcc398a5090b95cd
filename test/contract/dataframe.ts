import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { table } from 'arquero';
import {
  AnalysisError,
  col,
  collect_list,
  desc,
  explode,
  explode_outer,
  lit,
  max,
  posexplode,
  sum,
} from 'flintlab';
import { expect, it } from 'vitest';
import { printedBy } from '../support/printed.js';
import { useFolders } from '../support/session.js';

const values = async (frame) => (await frame.collect()).map(Object.values);

const PEOPLE = [
  { id: 1, name: 'Ada', city: 'Rome', age: 36 },
  { id: 2, name: 'Bo', city: null, age: null },
  { id: 3, name: 'Cy', city: 'Oslo', age: 20 },
  { id: 4, name: 'Di', city: 'Rome', age: 50 },
];

export function dataFrameContract(session) {
  const folder = useFolders();
  const people = () => session().createDataFrame(PEOPLE);
  const cities = () =>
    session().createDataFrame(
      [
        ['Rome', 'IT'],
        ['Lima', 'PE'],
        [null, '??'],
      ],
      ['city', 'country'],
    );

  it('selects, renames, drops, filters and sorts', async () => {
    const older = people()
      .withColumn('age', col('age').plus(1))
      .withColumnRenamed('name', 'who')
      .drop('city', 'absent');
    expect(await older.where('age > 21').orderBy(desc('age')).collect()).toEqual([
      { id: 4, who: 'Di', age: 51 },
      { id: 1, who: 'Ada', age: 37 },
    ]);
    expect(await values(people().select('NAME').orderBy('age'))).toEqual([['Bo'], ['Cy'], ['Ada'], ['Di']]);
    expect(
      await values(people().orderBy(desc('age')).offset(2).limit(5).selectExpr('id * 2 AS twice')),
    ).toEqual([[6], [4]]);
    expect(await people().orderBy(col('age').asc_nulls_last()).first()).toEqual(PEOPLE[2]);
    expect(await people().select('city').distinct().count()).toBe(3);
    expect(
      await values(people().orderBy(desc('age')).dropDuplicates('city').select('id').orderBy('id')),
    ).toEqual([[2], [3], [4]]);
    expect(await people().na.drop().count()).toBe(3);
    expect(await people().fillna(0).fillna({ city: '?' }).filter('id = 2').first()).toEqual({
      id: 2,
      name: 'Bo',
      city: '?',
      age: 0,
    });
  });

  it('joins, and never on null', async () => {
    const joined = (how) => people().select('id', 'city').join(cities(), 'city', how);
    expect(await values(joined('inner').orderBy('id'))).toEqual([
      ['Rome', 1, 'IT'],
      ['Rome', 4, 'IT'],
    ]);
    expect(await values(joined('anti').orderBy('id'))).toEqual([
      [null, 2],
      ['Oslo', 3],
    ]);
    expect(await values(joined('full').filter('id IS NULL').orderBy('city'))).toEqual([
      [null, null, '??'],
      ['Lima', null, 'PE'],
    ]);
    expect(await Promise.all(['left', 'right', 'left_semi'].map((how) => joined(how).count()))).toEqual([
      4, 4, 2,
    ]);
  });

  it('tells the sides of a join apart', async () => {
    const all = people();
    const oldest = all.groupBy('city').agg(max('age').as('top'));
    const winners = all.join(
      oldest,
      all
        .col('city')
        .eq(oldest.col('city'))
        .and(col('age').eq(col('top'))),
    );
    expect(await winners.columns()).toEqual(['id', 'name', 'city', 'age', 'city_1', 'top']);
    expect(await values(winners.select('name', oldest.col('city')).orderBy('name'))).toEqual([
      ['Cy', 'Oslo'],
      ['Di', 'Rome'],
    ]);
    await expect(winners.select('city').collect()).rejects.toThrow(/"city" is ambiguous/);
    const pairs = all
      .as('a')
      .join(all.as('b'), 'city')
      .filter('a.id < b.id')
      .select('a.name', 'b.name', 'b.city');
    expect(await values(pairs)).toEqual([['Ada', 'Di', 'Rome']]);
  });

  it('unites by position or by name', async () => {
    const [ids, names] = [people().select('id'), people().select('name', 'id')];
    expect(await values(ids.union(ids.select(lit('x')).limit(1)).orderBy('id'))).toEqual([
      ['1'],
      ['2'],
      ['3'],
      ['4'],
      ['x'],
    ]);
    expect(await values(ids.unionByName(names, true).filter('id = 1').orderBy('name'))).toEqual([
      [1, null],
      [1, 'Ada'],
    ]);
    expect(await values(ids.except(ids.filter('id > 2')).intersect(ids.filter('id > 1')))).toEqual([[2]]);
    await expect(ids.union(names).count()).rejects.toThrow(/1 and 2 columns/);
  });

  it('pivots, explodes and describes', async () => {
    const byAge = people().groupBy(col('age').gt(30).as('old')).pivot('city');
    expect(await byAge.count().orderBy('old').collect()).toEqual([
      { old: null, null: 1, Oslo: null, Rome: null },
      { old: false, null: null, Oslo: 1, Rome: null },
      { old: true, null: null, Oslo: null, Rome: 2 },
    ]);
    const two = people().groupBy().pivot('city', ['Rome']).agg(sum('age').as('years'), max('name'));
    expect(await two.collect()).toEqual([{ Rome_years: 86, 'Rome_max(name)': 'Di' }]);

    const tagged = session().createDataFrame([
      { id: 1, tags: ['x', 'y'] },
      { id: 2, tags: [] },
    ]);
    expect(await tagged.select('id', explode('tags')).collect()).toEqual([
      { id: 1, col: 'x' },
      { id: 1, col: 'y' },
    ]);
    expect(await values(tagged.withColumn('tags', explode_outer('tags')))).toEqual([
      [1, 'x'],
      [1, 'y'],
      [2, null],
    ]);
    expect(await tagged.select(posexplode('tags')).collect()).toEqual([
      { pos: 0, col: 'x' },
      { pos: 1, col: 'y' },
    ]);
    expect(await values(people().describe('id'))).toEqual([
      ['count', '4'],
      ['mean', '2.5'],
      ['stddev', '1.2909944487358056'],
      ['min', '1'],
      ['max', '4'],
    ]);
    expect(await values(people().orderBy(desc('id')).agg(collect_list('id')))).toEqual([[[4, 3, 2, 1]]]);
  });

  it('runs SQL on views, with Spark’s function names', async () => {
    people().createOrReplaceTempView('people');
    const query = session().sql(`
      WITH adults AS (SELECT * FROM People WHERE age >= 18) -- a comment
      SELECT \`city\`, count(*), sum(age) / 0 AS none, concat_ws('+', sort_array(collect_list(name))) AS names,
             size(split('a b', ' ')) AS two, datediff('2020-03-01', '2020-02-01') AS days, concat(city, NULL) AS gone
      FROM adults GROUP BY city ORDER BY city DESC;`);
    people().limit(0).createOrReplaceTempView('people');
    expect(await query.collect()).toEqual([
      { city: 'Rome', 'count(1)': 2, none: null, names: 'Ada+Di', two: 2, days: 29, gone: null },
      { city: 'Oslo', 'count(1)': 1, none: null, names: 'Cy', two: 2, days: 29, gone: null },
    ]);
    session().sql('CREATE OR REPLACE TEMP VIEW few AS SELECT explode(array(2, NULL, 1)) AS n');
    expect(await values(session().sql('SELECT n FROM few ORDER BY n'))).toEqual([[null], [1], [2]]);
    expect(await values(session().sql('DESCRIBE few'))).toEqual([expect.arrayContaining(['n'])]);
    await expect(session().sql('SELECT * FROM nowhere').collect()).rejects.toThrow(AnalysisError);
  });

  it('keeps every kind of value through an RDD and back', async () => {
    const rows = [
      {
        id: 2n ** 62n + 1n,
        n: 1,
        text: 'a"\n\\\u0001😀',
        at: new Date(1),
        bytes: Uint8Array.of(0, 255),
        deep: [{ on: true, x: NaN }],
      },
      { id: 5, n: 0.1, text: null, at: null, bytes: null, deep: [null] },
    ];
    const frame = session().createDataFrame(rows);
    expect((await frame.schema()).map(({ type }) => type)).toEqual([
      'bigint',
      'double',
      'string',
      'timestamp',
      'binary',
      'array<struct<on:boolean,x:double>>',
    ]);
    expect(await frame.collect()).toEqual(rows);
    expect(
      await frame.rdd
        .map((row) => row)
        .toDF()
        .collect(),
    ).toEqual(rows);
    const pairs = session().sparkContext.parallelize([['a', 1]], 2);
    expect(await pairs.toDF(['word', 'n']).collect()).toEqual([{ word: 'a', n: 1 }]);
  });

  it('keeps quotes in names and literals as text', async () => {
    const names = ['it\'s "x"', 'a`b', 'x.y', '"; DROP TABLE t; --', '__proto__', '${env:HOME}'];
    const value = "'); DROP TABLE t; -- \\' ${env:HOME} \0";
    const frame = session().createDataFrame([names.map(() => value)], names);
    const result = frame
      .filter(col(names[0]).eq(value))
      .groupBy(names)
      .agg(max(lit(value)).as('q\'`"'));
    expect((await result.collect()).map(Object.entries)).toEqual([
      [...names, 'q\'`"'].map((name) => [name, value]),
    ]);
  });

  it('lists the near names for an unknown column', async () => {
    await expect(people().select('nmae').collect()).rejects.toThrow(/no column "nmae". Did you mean "name"/);
    await expect(people().drop('age').select('age').collect()).rejects.toThrow(/no column "age"/);
  });

  it('works with Arquero', async () => {
    const frame = session().createDataFrame(table({ k: ['a', 'b', 'a'], n: [1, 2, 3] }));
    const doubled = frame
      .repartition(2)
      .mapInArquero((part) => part.derive({ twice: (d) => d.n * 2 }).select('twice'));
    expect((await doubled.orderBy('twice').toArquero()).array('twice')).toEqual([2, 4, 6]);
    expect(
      await frame
        .limit(0)
        .mapInArquero((part) => part.select('k'))
        .columns(),
    ).toEqual(['k']);
  });

  it('computes a cached DataFrame once', async () => {
    const frame = session().range(3).selectExpr('id', 'rand() AS r').cache();
    const first = await frame.orderBy('id').collect();
    expect(await frame.orderBy('id').collect()).toEqual(first);
    const derived = frame.select('id');
    await derived.count();
    frame.unpersist();
    expect(await derived.count()).toBe(3);
  });

  it('prints as Spark does', async () => {
    const frame = session().createDataFrame([
      { id: 1, x: 2.5, tags: ['a'] },
      { id: null, x: 3, tags: ['b'.repeat(30)] },
      {},
    ]);
    expect(await printedBy(() => frame.show(2))).toBe(
      [
        '+----+---+--------------------+',
        '|  id|  x|                tags|',
        '+----+---+--------------------+',
        '|   1|2.5|                 [a]|',
        '|NULL|3.0|[bbbbbbbbbbbbbbbb...|',
        '+----+---+--------------------+',
        'only showing top 2 rows',
      ].join('\n'),
    );
    expect(await printedBy(() => frame.printSchema())).toBe(
      'root\n |-- id: long\n |-- x: double\n |-- tags: array\n |    |-- element: string',
    );
    expect(await printedBy(() => frame.groupBy('id').count().explain())).toMatch(/GROUP_BY|Aggregate/);
  });

  it('reads and writes the driver’s files', async () => {
    const [csv, out] = [join(folder(), 'in.csv'), join(folder(), 'out')];
    writeFileSync(csv, 'k,n\na,1\na,2\nb,10\n');
    const totals = session()
      .read.csv(csv, { header: true })
      .filter(col('n').gt(1))
      .groupBy('k')
      .agg(sum('n').as('total'));
    await totals.write.partitionBy('k').parquet(out);
    expect(readdirSync(out).sort()).toEqual(['_SUCCESS', 'k=a', 'k=b']);
    expect(await session().read.parquet(out).orderBy('k').collect()).toEqual([
      { total: 2, k: 'a' },
      { total: 10, k: 'b' },
    ]);
    await expect(totals.write.json(out)).rejects.toThrow(/already exists/);
    expect(existsSync(join(out, 'k=a'))).toBe(true);
  });
}
