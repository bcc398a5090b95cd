import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { privateJupyter, runRequirements } from '#kernel-ext/commands/private-jupyter.js';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { KernelClient, viewType } from '../kernel-ext/kernel-client.js';
import { freePorts } from '../support/ports.js';
import { useFolders } from '../support/session.js';
import { root, Windows, windowsPath } from './runtimes.js';

const folder = useFolders();
const newLog = () => join(folder(), 'log.txt');
const windows = new Windows();
const kernelScript = () => windowsPath(join(windows.project, 'dist/kernel-ext/kernel.js'));
beforeAll(() => windows.start());
afterAll(() => windows.stop());

it("passes the library's contract suite", async () => {
  const { code, output } = await windows.run(newLog(), 'test/platforms/run-bare.ts');
  expect(code, output).toBe(0);
  const { passed, failures } = JSON.parse(output.trim().split('\n').at(-1));
  expect(failures).toEqual([expect.stringMatching(/^shows that a failure counts/)]);
  expect(passed).toBeGreaterThanOrEqual(81);
});

it("runs lesson 1 for Jupyter's own client", async () => {
  const [data, log] = [folder(), newLog()];
  mkdirSync(join(data, 'kernels/windows'), { recursive: true });
  const argv = windows.command(log, kernelScript(), '{connection_file}');
  const spec = { argv, display_name: 'Windows', language: 'typescript', interrupt_mode: 'message' };
  writeFileSync(join(data, 'kernels/windows/kernel.json'), JSON.stringify(spec));
  const { python, env } = await privateJupyter(runRequirements);
  const script = join(root, 'dist/kernel-ext/commands/run_notebook.py');
  execFileSync(python, [script, 'windows', join(data, 'in.ipynb'), join(data, 'out.ipynb'), 'stop', ''], {
    input: readFileSync(join(root, 'notebooks/01-alpha-step-by-step.ipynb')),
    env: { ...env, ...windows.env, JUPYTER_PATH: data },
  });
  const outputs = JSON.parse(readFileSync(join(data, 'out.ipynb'), 'utf8')).cells.flatMap(
    (cell) => cell.outputs ?? [],
  );
  expect(outputs.filter(({ name }) => name === 'stderr')).toEqual([]);
  expect(outputs.filter(({ data }) => data?.[viewType]?.kind === 'alpha-stepper').length).toBeGreaterThan(2);
  expect(readFileSync(log, 'utf8')).toBe('');
});

describe('a kernel', () => {
  const kernel = new KernelClient();
  beforeAll(() =>
    kernel.start({
      folder: 'course (1) é',
      command: windows.command(newLog(), kernelScript()),
      env: windows.env,
    }),
  );
  afterAll(() => kernel.stop());

  it('imports files and packages, also into tasks, and points at their lines', async () => {
    writeFileSync(
      join(kernel.folder, 'half.ts'),
      `export function half(x: number) {\r\n  if (x % 2) throw new Error('odd');\r\n  return x / 2;\r\n}`,
    );
    await kernel.run(`import { half } from './half'; import * as d3 from 'd3';`);
    expect(
      await kernel.text(
        '[process.platform, await sc.parallelize([4]).map((x) => d3.sum([half(x), 1])).first()]',
      ),
    ).toBe("[ 'win32', 3 ]");
    const { traceback } = await kernel.attempt('await sc.parallelize([1]).map((x) => half(x)).count()');
    expect(traceback).toMatch(/File half\.ts, line 2, in half\n----> 2 {3}if[^]*Cell In\[3\], line 1/);
    expect((await kernel.attempt('half("1")')).reply.evalue).toMatch(/not assignable/);
    expect(
      (await kernel.attempt(`import { col } from 'flintlab'; col('a') && col('b')`)).reply.evalue,
    ).toMatch(/a\.and/);
  });

  it('runs commands, child processes and SQL, and writes over a file', async () => {
    expect((await kernel.run('!echo command')).stdout).toBe('command\r\n');
    const child = `import { execSync } from 'node:child_process'; void execSync('echo child', { stdio: 'inherit' })`;
    expect((await kernel.run(child)).stdout).toBe('child\r\n');
    await kernel.run(`%sql SELECT 1 AS n`);
    await kernel.run(`for (let i = 0; i < 2; i++) await _sqldf.write.mode('overwrite').parquet('out')`);
    expect(await kernel.text(`await spark.read.parquet('out').count()`)).toBe('1');
  });

  it.each([
    ['a job', 'await sc.parallelize([1]).foreach(() => { for (;;); })'],
    ['a question', 'prompt()'],
  ])('is interrupted in %s', async (_, code) => {
    const id = await kernel.begin(code);
    await kernel.waitFor(({ parent, type }) => parent === id && /display_data|input_request/.test(type));
    await kernel.send('interrupt_request', {}, { channel: 'control' });
    expect((await kernel.outcome(id)).reply.ename).toBe('Interrupted');
  });

  it('shuts down', async () => {
    await kernel.request('shutdown_request', {}, { channel: 'control' });
    expect(await kernel.exited).toEqual([0, null]);
  });
});

it('ends a kernel whose Jupyter was killed', async () => {
  const work = folder();
  const ports = await freePorts(5);
  const names = ['shell', 'control', 'iopub', 'stdin', 'hb'].map((name, at) => [`${name}_port`, ports[at]]);
  writeFileSync(
    join(work, 'connection.json'),
    JSON.stringify({ ...Object.fromEntries(names), ip: '127.0.0.1', transport: 'tcp', key: '' }),
  );
  // The parent goes once the kernel listens. The watcher stays, to see the kernel go too.
  const parent = `
    const env = { ...process.env, JPY_PARENT_PID: '1' };
    const kernel = require('child_process').spawn(process.execPath, process.argv.slice(1), { env, detached: true, stdio: 'ignore' });
    const knock = () => require('net').connect(${ports[0]}, '127.0.0.1').on('error', () => setTimeout(knock, 200)).on('connect', () =>
      setTimeout(() => { require('fs').writeFileSync(process.argv[2] + '.pid', String(kernel.exitCode ?? kernel.pid)); process.exit(); }, 3000));
    knock();`;
  const watcher = `
    const args = process.argv.slice(1);
    require('child_process').spawnSync(process.execPath, ['-e', ${JSON.stringify(parent)}, ...args], { stdio: 'ignore' });
    const pid = Number(require('fs').readFileSync(args[1] + '.pid', 'utf8'));
    const watch = (left) => { try { process.kill(pid, 0); left ? setTimeout(watch, 200, left - 1) : console.log('alive'); } catch { console.log('ended'); } };
    if (pid > 1) watch(300);`;
  const { output } = await windows.run(
    newLog(),
    '-e',
    watcher,
    kernelScript(),
    windowsPath(join(work, 'connection.json')),
  );
  expect(output.trim()).toBe('ended');
});
