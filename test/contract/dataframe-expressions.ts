import { functions as F, Window } from 'flintlab';
import { expect, it } from 'vitest';

const { col, lit, expr } = F;
const utc = (text) => new Date(`${text}Z`);
const day = (text) => utc(`${text}T00:00:00`);

const SCHEMA =
  'i int, zero int, none int, big bigint, x double, s string, digits string, blank string, ' +
  't timestamp, d date, list array<int>, words array<string>, point struct<x:int,tag:string>, m map<string,int>';
const ROW = {
  i: -7,
  zero: 0,
  big: 9007199254740993n,
  x: 1.005,
  s: ' hello wORLD ',
  digits: '12.7',
  t: utc('2021-03-28T00:30:05.120'),
  d: day('2020-01-31'),
  list: [3, null, 1, 3],
  words: ['a', null, 'b'],
  point: { x: 1, tag: 'p' },
  m: new Map([['k', 5]]),
};

/** Each expectation is Spark's own answer: the same table runs on Spark. */
// prettier-ignore
const CASES = {
  'nulls and division': [
    [col('i').divide(2), -3.5], [col('i').divide(col('zero')), null], [col('x').divide(0), null],
    [col('i').mod(2), -1], [col('i').mod(0), null], [expr('i div 2'), -3], [expr('pmod(i, 3)'), 2],
    [col('i').plus(col('none')), null], [col('none').eq(null), null], [col('none').eqNullSafe(null), true],
    [col('none').gt(1).or(true), true], [col('none').gt(1).and(true), null], [F.not(col('none').isNull()), false],
    [col('i').isin(1, null), null], [col('i').isin([1, -7]), true], [col('i').between(-7, 0), true], [col('i').isin(), false],
    [F.coalesce('none', 'i'), -7], [F.coalesce('blank', 'i'), '-7'], [F.greatest('none', 'i', 'zero'), 0], [F.nullif('zero', lit(0)), null],
    [F.when(col('none').gt(0), 'a').when(col('i').lt(0), 'b').otherwise('c'), 'b'], [F.when(col('i').gt(0), 1), null],
    [F.isnan('none'), false], [lit(NaN).gt(1e300), true], [lit(-Infinity), -Infinity], [F.sqrt('i'), NaN], [F.ln('zero'), null],
  ],
  'numbers and casts': [
    [col('big').plus(2), 9007199254740995n], [col('big').minus(9007199254740990n), 3], [col('big').cast('string'), '9007199254740993'],
    [lit(0.1).plus(0.2), 0.1 + 0.2], [F.round('x', 2), 1.01], [F.round(lit(-2.5)), -3], [F.round(lit(1250), -2), 1300],
    [F.round(col('i').divide(100)), 0], [F.round(lit(NaN), 2), NaN], [F.round(lit(-Infinity), 2), -Infinity], [F.round(lit(1e308), 2), 1e308],
    [F.round(col('i').divide(3), 2), -2.33], [F.round(col('i').divide(0), 2), null],
    [F.floor(lit(-1.5)), -2], [F.ceil('x'), 2], [F.abs('i'), 7], [F.pow('i', 2), 49], [F.log2(lit(8)), 3],
    [lit(-1.9).cast('int'), -1], [lit(1e30).cast('int'), 2147483647], [col('digits').cast('int'), 12], [col('s').cast('int'), null],
    [col('digits').plus(1), 13.7], [col('digits').gt(9), true], [col('digits').gt('9'), false], [lit(' yes').cast('boolean'), true],
    [lit(2).cast('double').cast('string'), '2.0'], [col('x').cast('decimal(5,2)').cast('int'), 1], [lit(true).cast('int'), 1],
    [col('list').cast('array<string>'), ['3', null, '1', '3']],
  ],
  text: [
    [F.upper('s'), ' HELLO WORLD '], [F.initcap(F.trim('s')), 'Hello World'], [F.length('s'), 13], [F.length('i'), 2], [F.ltrim('s'), 'hello wORLD '],
    [F.concat('digits', 'i'), '12.7-7'], [F.concat('s', 'blank'), null], [F.concat_ws('-', 'digits', 'blank', 'words'), '12.7-a-b'], [F.concat_ws('-', 'blank'), ''],
    [F.substring(lit('hello'), 0, 2), 'he'], [F.substring(lit('hello'), -3, 2), 'll'], [F.substring(lit('hello'), 2), 'ello'], [col('digits').substr(2, -1), ''],
    [F.split('digits', '\\.'), ['12', '7']], [F.split(lit('a,,b,'), ','), ['a', '', 'b', '']], [F.instr('s', 'l'), 4], [F.reverse('digits'), '7.21'],
    [F.regexp_replace('s', '(l+)(o)', '$2$1'), ' heoll wORLD '], [F.regexp_replace('s', '\\s', ''), 'hellowORLD'],
    [F.regexp_extract('digits', '(\\d+)\\.(\\d+)', 2), '7'], [F.regexp_extract('s', '(\\d)'), ''],
    [F.lpad('i', 4, '0'), '00-7'], [F.rpad('digits', 2, 'x'), '12'], [F.replace('digits', '.', ','), '12,7'], [F.translate('digits', '12', 'ab'), 'ab.7'],
    [col('s').like('%hello%'), true], [lit('a%').like('a\\%'), true], [col('s').ilike('%WOR%'), true], [col('s').rlike('l+o'), true],
    [col('s').contains('%'), false], [col('digits').startsWith('12'), true], [col('blank').endsWith('x'), null], [F.md5(lit('a')), '0cc175b9c0f1b6a831c399e269772661'],
  ],
  dates: [
    [F.year('t'), 2021], [F.month('d'), 1], [F.dayofmonth(lit('2020-02-29')), 29], [F.dayofweek('t'), 1], [F.weekofyear('d'), 5], [F.quarter('t'), 1],
    [F.hour('t'), 0], [F.minute('t'), 30], [F.second('t'), 5], [F.to_date('t'), day('2021-03-28')], [F.to_date(lit('soon')), null],
    [F.to_date(lit('31/01/2020'), 'dd/MM/yyyy'), day('2020-01-31')], [F.to_timestamp(lit('2020-01-01T10:00:00+02:00')), utc('2020-01-01T08:00:00')],
    [F.to_timestamp(lit('1 Feb 2020 03:04 PM'), 'd MMM yyyy hh:mm a'), utc('2020-02-01T15:04:00')],
    [F.date_format('t', "EEE d 'of' MMMM, HH:mm:ss.SSS XXX %"), 'Sun 28 of March, 00:30:05.120 Z %'], [col('t').cast('string'), '2021-03-28 00:30:05.12'],
    [F.date_add('d', 30), day('2020-03-01')], [F.date_sub('t', 28), day('2021-02-28')], [F.add_months('d', 1), day('2020-02-29')], [F.last_day('t'), day('2021-03-31')],
    [F.datediff('t', 'd'), 422], [F.date_trunc('month', 't'), day('2021-03-01')], [F.unix_timestamp('t'), 1616891405], [col('t').cast('long'), 1616891405],
    [expr('unix_millis(t)'), 1616891405120], [expr('unix_micros(t)'), 1616891405120000],
    [col('t').minus(utc('2021-03-27T00:30:00')), 86405120], [col('t').minus(utc('2021-03-28T00:30:07')).cast('long'), -1], [col('d').minus(F.date_sub('d', 2)), 172800000],
    [F.from_unixtime(lit(86400)), '1970-01-02 00:00:00'], [F.from_utc_timestamp('t', 'Asia/Tokyo'), utc('2021-03-28T09:30:05.120')],
    [F.to_utc_timestamp('t', 'Asia/Tokyo'), utc('2021-03-27T15:30:05.120')], [col('t').gt('2021-03-28'), true], [col('t').eq(ROW.t), true],
    [expr('t + INTERVAL 2 HOURS'), utc('2021-03-28T02:30:05.120')], [lit(utc('1969-12-31T23:59:59.999')), utc('1969-12-31T23:59:59.999')],
  ],
  'arrays, structs and maps': [
    [F.size('list'), 4], [F.size('m'), 1], [F.size(lit(null).cast('array<int>')), -1], [col('list').getItem(0), 3], [col('list').getItem(9), null],
    [F.element_at('list', -2), 1], [F.element_at('m', 'k'), 5], [col('m').getItem('nope'), null], [col('point.tag'), 'p'], [col('point').getField('x'), 1],
    [F.array_contains('list', 1), true], [F.array_contains('list', 2), null], [F.array_contains(F.array('i'), 2), false], [F.array_position('list', 1), 3],
    [F.array_distinct('list'), [3, null, 1]], [F.sort_array('list'), [null, 1, 3, 3]], [F.sort_array('list', false), [3, 3, 1, null]], [F.array_sort('list'), [1, 3, 3, null]],
    [F.array_join('words', '+'), 'a+b'], [F.array_max('list'), 3], [F.slice('list', 2, 2), [null, 1]], [F.slice('list', -2, 5), [1, 3]], [F.concat('list', F.array('i')), [3, null, 1, 3, -7]],
    [F.reverse('words'), ['b', null, 'a']], [F.flatten(F.array('list', F.array('i'))), [3, null, 1, 3, -7]], [F.map_keys('m'), ['k']],
    [F.struct('i', col('big').as('id'), lit('z')), { i: -7, id: 9007199254740993n, col3: 'z' }], [col('m'), ROW.m],
  ],
  'SQL expressions': [
    [expr('-i * 2 + 1'), 15], [expr(`s = " hello wORLD " AND NOT i > 0`), true], [expr("'it\\'s' || `digits`"), "it's12.7"], [expr('i NOT IN (1, 2)'), true],
    [expr("CASE i WHEN -7 THEN 'yes' ELSE 'no' END"), 'yes'], [expr('CAST(digits AS DECIMAL(4, 1))'), 12.7], [expr('none IS NOT NULL'), false],
    [expr("locate('l', s)"), 4], [expr("named_struct('a', i, 'b', 'x')"), { a: -7, b: 'x' }],
    [expr('list[2] + point.x'), 2], [expr("d = DATE '2020-01-31'"), true], [expr("if(i < 0, 'neg', 'pos')"), 'neg'], [expr('i BETWEEN -8 AND -6'), true],
  ],
};

export function expressionContract(session) {
  const evaluate = async (cases) => {
    const columns = cases.map(([column], index) => column.as(`v${index}`));
    const row = await session().createDataFrame([ROW], SCHEMA).select(columns).first();
    const labelled = (pick) => cases.map((entry, index) => [String(entry[0]), pick(entry, index)]);
    expect(labelled((_, index) => row[`v${index}`])).toEqual(labelled(([, expected]) => expected));
  };

  it.each(Object.keys(CASES))('gives Spark’s answers for %s', (name) => evaluate(CASES[name]));

  it('reads and writes times in the session’s time zone', async () => {
    session().conf.set('spark.sql.session.timeZone', 'Europe/Rome');
    try {
      await evaluate([
        [F.hour('t'), 1],
        [F.hour(expr('t + INTERVAL 1 HOUR')), 3],
        [F.to_timestamp(lit('2021-07-01 12:00:00')), utc('2021-07-01T10:00:00')],
        [F.to_timestamp(lit('01.01.2021 12:00'), 'dd.MM.yyyy HH:mm'), utc('2021-01-01T11:00:00')],
        [F.to_date(lit(utc('2021-01-01T23:30:00'))), day('2021-01-02')],
        [F.date_format('t', 'HH:mmXXX'), '01:30+01:00'],
        [F.date_trunc('day', 't'), utc('2021-03-27T23:00:00')],
        [col('d').cast('timestamp'), utc('2020-01-30T23:00:00')],
        [F.from_utc_timestamp('t', 'Asia/Tokyo'), utc('2021-03-28T09:30:05.120')],
        [col('t'), ROW.t],
      ]);
    } finally {
      session().conf.set('spark.sql.session.timeZone', 'UTC');
    }
  });

  const scores = () =>
    session().createDataFrame(
      [['a', 1, 10], ['a', 2, null], ['a', 3, 10], ['a', 4, 40], ['b', 1, null]], // prettier-ignore
      'k string, n int, v int',
    );

  it('aggregates around nulls', async () => {
    const frame = scores()
      .groupBy('k')
      .agg(
        F.count('*'),
        F.count('v'),
        F.countDistinct('v').as('kinds'),
        F.sum('v'),
        F.avg('v'),
        F.median('n').as('mid'),
      )
      .orderBy('k');
    expect(await frame.collect()).toEqual([
      { k: 'a', 'count(1)': 4, 'count(v)': 3, kinds: 2, 'sum(v)': 60, 'avg(v)': 20, mid: 2.5 },
      { k: 'b', 'count(1)': 1, 'count(v)': 0, kinds: 0, 'sum(v)': null, 'avg(v)': null, mid: 1 },
    ]);
    expect((await frame.schema()).map(({ type }) => type).join()).toBe(
      'string,bigint,bigint,bigint,bigint,double,double',
    );
    const counted = scores().groupBy('k').agg(F.count('*'), F.percentile_approx('n', 0.5).as('mid'));
    expect(await counted.orderBy(F.count('*')).select('mid').collect()).toEqual([{ mid: 1 }, { mid: 2 }]);
    const lists = scores()
      .groupBy('k')
      .agg(
        F.sort_array(F.collect_list('v')),
        F.sort_array(F.collect_set('v')),
        F.max_by('v', 'n'),
        F.stddev('v'),
        F.first('v', true).isNull(),
        F.countDistinct('n', 'v'),
      )
      .orderBy('k');
    expect((await lists.collect()).map(Object.values)).toEqual([
      ['a', [10, 10, 40], [10, 40], 40, expect.closeTo(Math.sqrt(300)), false, 3],
      ['b', [], [], null, null, true, 0],
    ]);
  });

  it('computes window functions', async () => {
    const inOrder = Window.partitionBy('k').orderBy('n');
    const byValue = Window.partitionBy('k').orderBy(F.desc('v'));
    const rows = await scores()
      .select(
        'k',
        F.row_number().over(inOrder).as('n'),
        F.rank().over(byValue),
        F.dense_rank().over(byValue),
        F.lag('v').over(inOrder),
        F.lead('v', 2, -1).over(inOrder),
        F.sum('v').over(inOrder),
        F.sum('v').over(inOrder.rowsBetween(-1, Window.currentRow)),
        F.last('v', true).over(inOrder),
        F.collect_list('v').over(inOrder.rangeBetween(1, Window.unboundedFollowing)),
        expr(
          'count(*) OVER (PARTITION BY k ORDER BY n DESC ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)',
        ),
      )
      .orderBy('k', 'n')
      .collect();
    expect(rows.map(Object.values)).toEqual([
      ['a', 1, 2, 2, null, 10, 10, 10, 10, [10, 40], 4],
      ['a', 2, 4, 3, 10, 40, 10, 10, 10, [10, 40], 3],
      ['a', 3, 2, 2, null, -1, 20, 10, 10, [40], 2],
      ['a', 4, 1, 1, 10, -1, 60, 50, 40, [], 1],
      ['b', 1, 1, 1, null, -1, null, null, null, [], 1],
    ]);
  });
}
