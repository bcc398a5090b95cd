import { writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { AnalysisError, col, expr, functions as F, udf } from 'flintlab';
import { beforeEach, expect, it } from 'vitest';
import { useFolders } from '../support/session.js';

const values = async (frame) => (await frame.collect()).map(Object.values);
const utc = (text) => new Date(`${text}Z`);
const EVENTS = [
  ['c1', 'Open', utc('2024-03-01T09:00:00'), 4],
  ['c1', 'Pay', utc('2024-03-02T09:30:00'), null],
  ['c1', 'Check', utc('2024-03-01T09:20:00'), 10],
  ['c2', 'Open', utc('2024-03-01T23:50:00'), 7],
  ['c2', 'Ship', utc('2024-03-02T00:05:00'), 30],
];

/** Each answer is Spark's own: the same table runs on Spark. */
// prettier-ignore
const QUERIES = {
  'literals and casts': [
    [String.raw`SELECT split('a@b', '@')[1], CAST(3.7 AS INT), regexp_extract('n 12', '(\\d+)'), "text", 0.1 + 0.2 = 0.3`, [['b', 3, '12', 'text', true]]],
    ["SELECT CAST('2024-01-01 10:00:00+02:00' AS TIMESTAMP), string(1e7), 2147483647 + 1, string(1 / 3.0)", [[utc('2024-01-01T08:00:00'), '1.0E7', -2147483648, '0.333333']]],
    ["SELECT INTERVAL 90 MINUTES, INTERVAL 14 MONTHS, int(DATE '2024-01-03' - DATE '2024-01-01'), NULL", [[5_400_000, "INTERVAL '14' MONTH", 2, null]]],
    [`SELECT to_timestamp('2020-01-01T10:00:00Z', "yyyy-MM-dd'T'HH:mm:ssXXX"), year(to_date('1.2.99', 'd.M.yy')), array_join(array('a', NULL), '+', '?')`, [[utc('2020-01-01T10:00:00'), 2099, 'a+?']]],
  ],
  'common tables and subqueries': [
    ['WITH events AS (SELECT * FROM events WHERE cost > 5) SELECT count(*) FROM events', [[3]]],
    ['SELECT activity FROM events e WHERE cost = (SELECT max(cost) FROM events WHERE id = e.id) ORDER BY ts', [['Check'], ['Ship']]],
    ['SELECT count(*) FROM range(9) WHERE id NOT IN (SELECT cost FROM events)', [[0]]],
    ['SELECT id, more FROM events, LATERAL (SELECT cost + 1 AS more) WHERE cost > 20', [['c2', 31]]],
    ['SELECT cost FROM events EXCEPT ALL SELECT 7.0 ORDER BY 1 DESC LIMIT 2 OFFSET 1', [[10], [4]]],
  ],
  groups: [
    ['SELECT id, sort_array(collect_list(struct(ts, activity))).activity FROM events GROUP BY id ORDER BY id', [['c1', ['Open', 'Check', 'Pay']], ['c2', ['Open', 'Ship']]]],
    ['SELECT id, sum(cost) AS total FROM events GROUP BY ALL HAVING total > 20', [['c2', 37]]],
    ['SELECT id, grouping(id), count(*) FROM events GROUP BY ROLLUP(id) ORDER BY id', [[null, 1, 5], ['c1', 0, 3], ['c2', 0, 2]]],
    ["SELECT hour(window.start), count(*) FROM events GROUP BY window(ts, '12 hours') ORDER BY window.start", [[0, 2], [12, 1], [0, 2]]],
    ["SELECT * FROM (SELECT id, activity, cost FROM events) PIVOT (sum(cost) FOR activity IN ('Open', 'Ship')) ORDER BY id", [['c1', 4, null], ['c2', 7, 30]]],
    ['SELECT sum(cost) OVER w AS s FROM events WHERE cost > 0 WINDOW w AS (ORDER BY ts RANGE BETWEEN INTERVAL 1 HOUR PRECEDING AND CURRENT ROW) ORDER BY s', [[4], [7], [14], [37]]],
  ],
  statements: [
    ['DESCRIBE events', [['id', 'string', null], ['activity', 'string', null], ['ts', 'timestamp', null], ['cost', 'int', null]]],
    ["SHOW TABLES LIKE 'ev*s'", [['', 'events', true]]],
    ['SHOW COLUMNS IN events', [['id'], ['activity'], ['ts'], ['cost']]],
  ],
};

function useEvents(session) {
  const events = () =>
    session().createDataFrame(EVENTS, 'id string, activity string, ts timestamp, cost int');
  beforeEach(() => events().createOrReplaceTempView('events'));
  return events;
}

export function sqlContract(session) {
  const events = useEvents(session);
  const sql = (text, parameters) => session().sql(text, parameters);
  const folder = useFolders();

  it.each(Object.keys(QUERIES))('gives Spark’s answers for %s', async (name) => {
    for (const [query, rows] of QUERIES[name])
      expect([query, await values(sql(query))]).toEqual([query, rows]);
  });

  it.for([
    ['signum(cost)', 'SIGNUM(cost)'],
    ["datepart('year', ts)", 'datepart(year FROM ts)'],
    ['substr(id FROM 2)', 'substring(id, 2, 2147483647)'],
    ["to_varchar(cost, '999')", 'to_char(cost, 999)'],
    ['(id, cost + 1, ts AS t)', 'named_struct(id, id, col2, (cost + 1), t, ts AS t)'],
    ['make_dt_interval(2)', 'make_dt_interval(2, 0, 0, 0.000000)'],
  ])('names %s after what Spark makes of it', async ([item, name]) => {
    expect(await sql(`SELECT ${item} FROM events`).columns()).toEqual([name]);
  });

  it.for([
    ["to_char(ts, 'yyyy')", 'date_format(ts, yyyy)'],
    ["to_varchar(X'41', 'hex')", "to_varchar(X'41')"],
    ['assert_true(cost > -1)', "assert_true((cost > -1), '(cost > -1)' is not true!)"],
  ])('names %s as Spark 4 does', async ([item, name], { skip }) => {
    skip(session().version.startsWith('3.'), 'Spark 3 lacks this form, or has another name for it');
    expect(await sql(`SELECT ${item} FROM events`).columns()).toEqual([name]);
  });

  it('names columns as Spark does', async () => {
    const items = [
      'count(*)',
      'sum(cost) + 1',
      'UPPER(id)',
      'CAST(max(cost) AS DOUBLE)',
      "id != 'x'",
      'substr(id, 2)',
      'ID',
    ];
    const names = [
      'count(1)',
      '(sum(cost) + 1)',
      'upper(id)',
      'CAST(max(cost) AS DOUBLE)',
      '(NOT (id = x))',
      'substr(id, 2, 2147483647)',
      'ID',
    ];
    expect(await sql(`SELECT ${items} FROM events GROUP BY id`).columns()).toEqual(names);
    expect(await events().selectExpr('cost is null', 'round(cost)', 'cost c').columns()).toEqual([
      '(cost IS NULL)',
      'round(cost, 0)',
      'c',
    ]);
  });

  it('names columns after what Spark’s analysis makes of them', async () => {
    const names = {
      '1 AS a': 'a',
      'a + 1': '(lateralAliasReference(a) + 1)',
      'id > 1.5': '(id > 1)',
      'id >= 1.5': '(id >= 2)',
      'id < -1.5': '(id < -1)',
      '1.5 <= id': '(2 <= id)',
      '2.5 < id': '(2 < id)',
      'id * 2 <= 2.0': '((id * 2) <= 2)',
      'id / 2 > 1.5': '((id / 2) > 1.5)',
      'id > 99999999999999999999.5': 'false',
      "lpad(X'41', 3)": "lpad(X'41', 3, X'00')",
    };
    expect(await sql(`SELECT ${Object.keys(names)} FROM range(1)`).columns()).toEqual(Object.values(names));
  });

  it('reads stars, generators and correlated subqueries in expr', async () => {
    session().range(3).createOrReplaceTempView('three');
    const pairs = session().range(3).selectExpr('id', 'id * 2 AS twice').as('p');
    const below = '(SELECT count(*) FROM three WHERE three.id < p.twice)';
    expect(
      await values(pairs.selectExpr(below, 'array(* EXCEPT (id))', 'count(*) OVER ()').orderBy('id')),
    ).toEqual([
      [0, [0], 3],
      [2, [2], 3],
      [3, [4], 3],
    ]);
    const exploded = pairs
      .filter('id IN (SELECT max(id) FROM three)')
      .selectExpr('posexplode(array(p.*)) AS (place, n)');
    expect(await exploded.collect()).toEqual([
      { place: 0, n: 2 },
      { place: 1, n: 4 },
    ]);
  });

  it('takes parameters as values, never as SQL', async () => {
    const text = "x' OR '1' = '1 \\ :least ?";
    const named = sql("SELECT :text, ':least', count(*) FROM events WHERE cost > :least AND ts < :end", {
      text,
      least: 5,
      end: utc('2024-03-02T00:00:00'),
    });
    expect(await values(named)).toEqual([[text, ':least', 2]]);
    expect(await values(sql("SELECT ? - ?, '?', array_contains(?, 2)", [1, -2, [1, 2]]))).toEqual([
      [3, '?', true],
    ]);
    await expect(sql('SELECT :absent', {}).collect()).rejects.toThrow(/no value for the parameter :absent/);
  });

  it('lets expr use a subquery, over the views as they are then', async () => {
    const dearest = events().filter('cost = (SELECT max(cost) FROM events)').select('activity');
    dearest.createOrReplaceTempView('events');
    expect(await values(sql('SELECT * FROM events'))).toEqual([['Ship']]);
  });

  it('keeps views apart when queries run at once', async () => {
    const counts = [1, 2, 3].map((rows) => {
      session().range(rows).createOrReplaceTempView('changing');
      return sql('SELECT count(*) AS n FROM changing').first();
    });
    expect(await Promise.all(counts)).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
    expect(() => events().createTempView('changing')).toThrow(AnalysisError);
    await sql('DROP VIEW changing').collect();
    await expect(sql('SELECT * FROM changing').collect()).rejects.toThrow(/changing/);
  });

  it('reads a schema’s patterns as Spark does, in a view of a file too', async () => {
    const path = join(folder(), 'times.csv');
    writeFileSync(path, '01/02/99 10:30Z\n01/02/20 10:30:15+01:00\n1/2/20 10:30Z\n');
    const frame = session()
      .read.schema('t timestamp')
      .csv(path, { timestampFormat: 'dd/MM/yy HH:mm[:ss]XXX' });
    expect(await values(frame)).toEqual([[utc('2099-02-01T10:30:00')], [utc('2020-02-01T09:30:15')], [null]]);
    sql(`CREATE OR REPLACE TEMP VIEW lines USING text OPTIONS (path '${path.split(sep).join('/')}')`);
    expect(await sql('SELECT * FROM lines').count()).toBe(3);
  });
}

export function udfContract(session) {
  const events = useEvents(session);

  it('runs UDFs with closures, nested and beside exact columns', async () => {
    const rates = new Map([['Open', 2]]);
    const price = udf((activity, cost) => (cost === null ? null : cost * (rates.get(activity) ?? 1)), 'int');
    const label = udf(async (n) => ({ n, tags: [`#${n}`] }), 'struct<n:int,tags:array<string>>');
    const exact = "TIMESTAMP '2024-01-01 00:00:00.000001' + INTERVAL 1 SECOND * cost AS t";
    const result = events()
      .orderBy('ts')
      .selectExpr('*', exact, 'cost + 0.00000000000000000001 AS d')
      .withColumn('priced', label(price('activity', 'cost').plus(1)))
      .limit(2);
    expect(await values(result.selectExpr('priced', 'string(t)', 'string(d)'))).toEqual([
      [{ n: 9, tags: ['#9'] }, '2024-01-01 00:00:04.000001', '4.00000000000000000001'],
      [{ n: 11, tags: ['#11'] }, '2024-01-01 00:00:10.000001', '10.00000000000000000001'],
    ]);
  });

  it('calls registered UDFs from SQL, before and after grouping', async () => {
    const initial = session().udf.register('initial', (text) => text[0]);
    session().udf.register(
      'Shout',
      udf((value) => `${value}!`),
    );
    const query = `SELECT initial(activity) AS k, shout(count(*)) AS n FROM events
      WHERE initial(activity) != 'P' AND id IN (SELECT id FROM events) GROUP BY initial(activity) ORDER BY k DESC`;
    expect(await values(session().sql(query))).toEqual([
      ['S', '1!'],
      ['O', '2!'],
      ['C', '1!'],
    ]);
    expect(
      await events()
        .filter(initial('activity').eq('O').and(expr("shout(id) = 'c1!'")))
        .count(),
    ).toBe(1);
  });

  it('explains a UDF that throws or gives another type', async () => {
    const run = (f) => events().select(udf(f, 'int')('cost')).collect();
    await expect(run((cost) => cost.toFixed().length)).rejects.toThrow(/toFixed/);
    await expect(run(() => 'text')).rejects.toThrow(/of type int, but a row has the string text/);
  });
}

export function analysisContract(session) {
  const events = useEvents(session);

  it('has functions of arrays, maps, JSON and times', async () => {
    const list = F.sequence(F.lit(1), 'cost');
    const json = F.to_json(F.struct('id', 'cost'));
    const row = events()
      .filter('cost = 4')
      .select(
        F.transform(
          F.filter(list, (x) => x.gt(2)),
          (x, i) => x.multiply(i),
        ),
        F.aggregate(
          list,
          0,
          (sum, x) => sum.plus(x),
          (sum) => sum.divide(4),
        ),
        F.map_filter(F.create_map(F.lit('a'), 'cost', F.lit('b'), F.lit(0)), (_, value) => value.gt(0)),
        F.from_json(json, F.schema_of_json('{"cost": 0.5}')),
        F.get_json_object(json, '$.id'),
        F.timestampdiff('MINUTE', F.date_trunc('day', 'ts'), 'ts'),
        F.months_between(F.lit('2024-05-01'), 'ts'),
      );
    expect(await values(row)).toEqual([[[0, 4], 2.5, new Map([['a', 4]]), { cost: 4 }, 'c1', 540, 2]]);
    const numbered = F.broadcast(events()).select(F.monotonically_increasing_id().as('n'));
    expect(await numbered.distinct().count()).toBe(5);
    expect(await events().groupBy(F.window('ts', '1 day')).count().orderBy('window').first()).toEqual({
      window: { start: utc('2024-03-01T00:00:00'), end: utc('2024-03-02T00:00:00') },
      count: 3,
    });
  });

  it('summarises', async () => {
    expect(await values(events().select('cost').summary('count', '25%', '75%'))).toEqual([
      ['count', '4'],
      ['25%', '4'],
      ['75%', '10'],
    ]);
    expect(await events().stat.approxQuantile('cost', [0, 0.5, 1], 0)).toEqual([4, 7, 30]);
    expect(await events().crosstab('activity', 'id').orderBy('activity_id').take(2)).toEqual([
      { activity_id: 'Check', c1: 1, c2: 0 },
      { activity_id: 'Open', c1: 1, c2: 1 },
    ]);
    expect(await values(events().rollup('id').sum('cost').orderBy('id'))).toEqual([
      [null, 51],
      ['c1', 14],
      ['c2', 37],
    ]);
    expect(await events().cube('id', col('cost').isNull()).count().count()).toBe(8);
    const far = await session()
      .sparkContext.parallelize(
        [1, 2, 3, 6].map((n) => 1e9 + n),
        3,
      )
      .stats();
    expect(far).toMatchObject({
      count: 4,
      mean: 1e9 + 3,
      min: 1e9 + 1,
      max: 1e9 + 6,
      variance: expect.closeTo(3.5),
    });
  });

  it('replaces, unpivots and lists types', async () => {
    const first = events().filter('cost = 4').drop('ts');
    expect(await values(first.replace(['Open', 'c1'], ['Start', null]).na.replace(4, 5))).toEqual([
      [null, 'Start', 5],
    ]);
    expect(await values(first.unpivot('id', null, 'what', 'value').drop('id').limit(1))).toEqual([
      ['activity', 'Open'],
    ]);
    expect(await first.dtypes()).toEqual([
      ['id', 'string'],
      ['activity', 'string'],
      ['cost', 'int'],
    ]);
  });

  it('splits into parts that hold each row once, equal rows too', async () => {
    const parts = session().range(400).selectExpr('id % 2 AS n').randomSplit([3, 1], 7);
    const [most, rest] = await Promise.all(parts.map((part) => part.count()));
    expect([most + rest, Math.abs(most - 300) < 35, await parts[1].distinct().count()]).toEqual([
      400,
      true,
      2,
    ]);
  });

  it('puts rows that agree in a column in one partition', async () => {
    const frame = session().range(60).selectExpr('id % 5 AS k', 'id').repartition(3, 'k').select('k');
    const keys = (await frame.rdd.glom().collect()).map((rows) =>
      [...new Set(rows.map(({ k }) => k))].sort(),
    );
    expect([keys.length, keys.flat().sort(), await frame.rdd.first()]).toEqual([
      3,
      [0, 1, 2, 3, 4],
      { k: expect.any(Number) },
    ]);
  });

  it('maps groups, whose rows keep their order', async () => {
    const traces = events()
      .orderBy('ts')
      .map((row) => [row.id, row.activity])
      .groupByKey(([id]) => id)
      .mapGroups((id, pairs) => [id, pairs.map(([, activity]) => activity)]);
    expect((await traces.collect()).sort()).toEqual([
      ['c1', ['Open', 'Check', 'Pay']],
      ['c2', ['Open', 'Ship']],
    ]);
  });
}
