import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expr } from 'flintlab';
import { expect, it } from 'vitest';
import { useFiles, useFolders, useSession } from '../support/session.js';

const session = useSession();
const folder = useFolders();
const file = useFiles();
const partText = (path) =>
  readFileSync(
    join(
      path,
      readdirSync(path).find((name) => name.startsWith('part-')),
    ),
    'utf8',
  );

const ROWS = [
  { at: new Date('2020-01-02T03:04:05.678Z'), id: 2n ** 60n + 1n, text: 'a,"b"\nc\\', x: 1.5 },
  { at: null, id: 2, text: null, x: null },
];

it.each([
  ['parquet', {}, {}],
  ['csv', { header: true }, { header: true, inferSchema: true }],
  ['csv', { header: true, sep: ';', compression: 'gzip' }, { header: true, inferSchema: true }],
])('%s %j keeps the rows', async (format, writing, reading) => {
  const path = join(folder(), "it's [a] *path");
  await session().createDataFrame(ROWS).write.format(format).options(writing).save(path);
  expect(await session().read.format(format).options(reading).load(path).collect()).toEqual(ROWS);
});

it('JSON keeps the rows, given their schema', async () => {
  const path = join(folder(), 'out');
  const frame = session().createDataFrame(ROWS);
  await frame.write.json(path);
  expect(
    await session()
      .read.schema(await frame.schema())
      .json(path)
      .collect(),
  ).toEqual(ROWS);
  expect((await session().read.json(path).first()).at).toBe('2020-01-02T03:04:05.678Z');
});

it('writes CSV without a header by default, as Spark does', async () => {
  const path = join(folder(), 'out');
  await session()
    .createDataFrame([{ a: 1, b: null, c: '' }])
    .write.csv(path);
  expect(partText(path)).toBe('1,,""\n');
});

const LINES = '{"b": 1, "a": "2020-01-01T00:00:00+02:00"}\n\n{"b": 2.5, "c": {"d": [1]}}\n';

it.each([
  ['lines', 'x.json', LINES],
  ['an array', 'x.json', `[${LINES.replace('\n\n', ',\n')}]`],
  ['a byte-order mark and CRLF', 'x.json', `\ufeff${LINES.replaceAll('\n', '\r\n')}`],
  ['UTF-16', 'x.json', Buffer.from(`\ufeff${LINES}`, 'utf16le')],
  ['gzip', 'x.json.gz', gzipSync(LINES)],
  ['gzip under a plain name', 'x.json', gzipSync(LINES)],
])('reads JSON as %s', async (_, name, content) => {
  expect(await session().read.json(file(name, content)).collect()).toEqual([
    { a: '2020-01-01T00:00:00+02:00', b: 1, c: null },
    { a: null, b: 2.5, c: { d: [1] } },
  ]);
});

it('applies a schema to CSV by position', async () => {
  const reader = session().read.options({ schema: 'n int, day date', dateFormat: 'dd.MM.yyyy' });
  expect(await reader.csv(file('x.csv', '1,02.03.2020\nx,\n')).collect()).toEqual([
    { n: 1, day: new Date('2020-03-02') },
    { n: null, day: null },
  ]);
});

it.each([
  ['json', '{"value": "café"}'],
  ['text', 'café'],
])('asks for the encoding of %s in a legacy code page', async (format, content) => {
  const path = file('old', Buffer.from(content, 'latin1'));
  await expect(session().read.format(format).load(path).collect()).rejects.toThrow(
    /old.*not valid UTF-8. Name the file's encoding/,
  );
  expect(await session().read.format(format).option('encoding', 'latin1').load(path).collect()).toEqual([
    { value: 'café' },
  ]);
});

it('reads text', async () => {
  expect(await session().read.text(file('x.txt', 'a\nb')).collect()).toEqual([
    { value: 'a' },
    { value: 'b' },
  ]);
});

it('follows the save modes', async () => {
  const path = join(folder(), 'out');
  const write = (mode, start) =>
    session()
      .range(start, start + 1)
      .write.mode(mode)
      .parquet(path);
  const ids = async () => (await session().read.parquet(path).collect()).map((row) => row.id);
  await write('append', 1);
  await write('append', 2);
  await write('ignore', 3);
  await expect(write('errorifexists', 4)).rejects.toThrow(/already exists. Use mode\('overwrite'\)/);
  expect(await ids()).toEqual([1, 2]);
  await session().read.parquet(path).filter('id > 1').write.mode('overwrite').parquet(path);
  expect(await ids()).toEqual([2]);
});

it('leaves the old data when a write fails', async () => {
  const parent = folder();
  await session().range(1).write.parquet(join(parent, 'out'));
  const failing = session().range(500_000).withColumn('x', expr("if(id < 400000, 'fine', error('broken'))"));
  await expect(failing.write.mode('overwrite').parquet(join(parent, 'out'))).rejects.toThrow(/broken/);
  expect([readdirSync(parent), await session().read.parquet(join(parent, 'out')).count()]).toEqual([
    ['out'],
    1,
  ]);
});

it.each(['parquet', 'csv', 'json'])('keeps any value inside its partition folder, in %s', async (format) => {
  const parent = join(folder(), 'year=1999');
  const keys = ['../up', 'a/b', 'k=v', '007', 'é %41+', 'NULL', null];
  const rows = keys.map((key, id) => ({ id, key, n: id % 2 }));
  await session()
    .createDataFrame(rows)
    .write.partitionBy('key', 'n')
    .format(format)
    .option('header', true)
    .save(join(parent, 'out'));
  const options = format === 'csv' ? { header: true, inferSchema: true } : {};
  expect(readdirSync(parent)).toEqual(['out']);
  expect(
    await session().read.format(format).options(options).load(join(parent, 'out')).orderBy('id').collect(),
  ).toEqual(rows);
});

it('names what it cannot read', async () => {
  const { read } = session();
  const empty = join(folder(), 'empty');
  mkdirSync(empty);
  await expect(read.parquet('no.parquet').count()).rejects.toThrow(/no.parquet: there is no such file/);
  await expect(read.parquet(empty).count()).rejects.toThrow(/no files to read/);
  await expect(read.parquet(file('bad.parquet', 'not parquet at all')).count()).rejects.toThrow(
    /bad.parquet/,
  );
  await expect(read.json(file('bad.json', '{"a": 1}\n{"a": ')).count()).rejects.toThrow(/bad.json/);
  await expect(read.format('jdbc').load().count()).rejects.toThrow(/"jdbc" needs Apache Spark/);
});
