import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { useFolders } from './support/session.js';
import { Lab } from './widgets/lab.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = useFolders();
// Without the variables of the npm that runs the tests, and with compilers that fail if anything calls them.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
    ),
  ),
  CC: 'false',
  CXX: 'false',
};
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: Infinity })).stdout;

/** A new repository with the files of this one as they are now, and nothing built or installed. */
async function freshRepository() {
  const copy = folder();
  const files = (
    await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  ).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(root, name)))) {
    mkdirSync(dirname(join(copy, file)), { recursive: true });
    copyFileSync(join(root, file), join(copy, file));
  }
  await run(copy, 'git', 'init', '--quiet');
  await run(copy, 'git', 'add', '.');
  await run(
    copy,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.org',
    'commit',
    '--quiet',
    '-m',
    'Copy',
  );
  return copy;
}

async function tarball() {
  const destination = folder();
  const [{ filename }] = JSON.parse(
    await run(root, 'npm', 'pack', '--json', '--pack-destination', destination),
  );
  return join(destination, filename);
}

const SCRIPT = `
import { alpha, col, logOf, SparkSession, type PetriNet, type RDD } from 'flintlab';

const spark = SparkSession.builder().getOrCreate();
const words: RDD<string> = spark.sparkContext.parallelize(['a b', 'a']).flatMap((line) => line.split(' '));
const counts: RDD<[string, number]> = words.map((word) => [word, 1]).reduceByKey((a, b) => a + b);
const joined: RDD<[string, [number, string | null]]> = counts.leftOuterJoin(words.flatMap((word) => [[word, word]]));
const numbers: RDD<number> = spark.sparkContext.parallelize([1, null]).filter((n): n is number => n !== null);
// @ts-expect-error Only pairs have keys.
void (() => words.groupByKey());
const net: PetriNet = await alpha(logOf(spark, [['a', 'b']]));
console.log(await counts.toDF('word', 'n').filter(col('n').gt(1)).count(), await joined.count(), await numbers.sum(), net.places.length);
`;

describe.each([
  ['a tarball', tarball],
  ['a git URL', async () => `git+${pathToFileURL(await freshRepository())}`],
])('installed from %s into an empty folder with a space in its path', (_, source) => {
  const lab = new Lab();
  const project = lab.folder;

  it('installs', { timeout: 600_000 }, async () => {
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    await run(project, 'npm', 'install', '--prefer-offline', await source());
    expect(await run(project, 'npx', 'flintlab', '--version')).toMatch(/^\d+\.\d+\.\d+\n$/);
  });

  it('gives a plain script the library and its types', async () => {
    writeFileSync(join(project, 'main.ts'), SCRIPT);
    await run(
      project,
      process.execPath,
      join(root, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      'main.ts',
    );
    expect(await run(project, process.execPath, 'main.js')).toBe('1 3 1 3\n');
  });

  it('offers the notebooks with live widgets, and runs the first', async () => {
    try {
      await lab.start({ command: [join(project, 'node_modules/.bin/flintlab'), 'lab'] });
      const notebook = 'flintlab-notebooks/01-alpha-step-by-step.ipynb';
      await lab.open(notebook);
      await lab.runCell(1);
      const net = await lab.show("const game = await display(alpha(logFrom('ab')));", 'petri-net');
      await net.getByRole('button', { name: 'Fire a' }).click();
      await expect.poll(() => lab.value('game.selection.fired'), { timeout: 20_000 }).toEqual(['a']);
      await run(project, 'npx', 'flintlab', 'run', notebook, '--output', 'out.ipynb');
      expect(readFileSync(join(project, 'out.ipynb'), 'utf8')).toContain('image/svg+xml');
    } finally {
      await lab.stop();
    }
  });
});

it('depends only on packages whose licences allow an MIT release', () => {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  // ZeroMQ's MPL-2.0 binds only changes to its own files, and we neither change nor bundle them.
  const permissive =
    /^(MIT|ISC|Apache-2\.0|BSD-[23]-Clause|0BSD|BlueOak-1\.0\.0|Unlicense|MIT AND MPL-2\.0)$/;
  const others = Object.entries(packages).filter(([, { dev, license }]) => !dev && !permissive.test(license));
  expect(others.map(([name, { license }]) => [name, license])).toEqual([]);
});
