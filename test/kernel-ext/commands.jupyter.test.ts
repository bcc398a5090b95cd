import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { labRequirements, privateJupyter } from '#kernel-ext/commands/private-jupyter.js';
import { flintlabHome } from '#src/host/python-environment.js';
import { beforeAll, describe, expect, it } from 'vitest';
import { useFolders } from '../support/session.js';
import { cli, writeNotebook } from '../widgets/lab.js';

const newFolder = useFolders();
const call = (command, args, options) =>
  new Promise((done) =>
    execFile(command, args, options, (error, stdout, stderr) =>
      done({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
const flintlab = (args, cwd, env) =>
  call(process.execPath, [cli, ...args], { cwd, env: { ...process.env, ...env } });
const outputsOf = (path) => JSON.parse(readFileSync(path, 'utf8')).cells.map((cell) => cell.outputs);

let jupyter;
beforeAll(async () => {
  jupyter = await privateJupyter([...labRequirements, 'jupyter-kernel-test==0.7.0']);
});

it('passes jupyter-kernel-test', async () => {
  const suite = fileURLToPath(new URL('conformance.py', import.meta.url));
  const { code, stderr } = await call(jupyter.python, [suite, '-v'], { env: jupyter.env, cwd: newFolder() });
  expect(code, stderr).toBe(0);
  expect(stderr).not.toContain('skipped');
});

describe('flintlab run', () => {
  it('runs a notebook in its own folder, saves it as far as it got, and leaves the home folder alone', async () => {
    const [folder, home] = [newFolder(), newFolder()];
    writeFileSync(join(folder, 'my log.txt'), 'Case1 a b\n');
    writeNotebook(join(folder, 'in.ipynb'), [
      `import { readLog } from 'flintlab';\nreadLog(spark, 'my log.txt')`,
      `throw new Error('halt')`,
      '3',
    ]);
    const env = { HOME: home, FLINTLAB_HOME: flintlabHome(), JUPYTER_DATA_DIR: join(home, 'data') };
    const { code, stderr } = await flintlab(
      ['run', join(folder, 'in.ipynb'), '--output', 'new folder/out.ipynb'],
      home,
      env,
    );
    expect(code).toBe(1);
    expect(stderr).toMatch(/halt[^]*Cell In\[2\], line 1/);
    const [first, second, third] = outputsOf(join(home, 'new folder/out.ipynb'));
    expect(first.at(-1).data['text/plain'].join('')).toContain('my log.txt: 1 case, 2 events');
    expect([second[0].ename, third]).toEqual(['Error', []]);
    expect(outputsOf(join(folder, 'in.ipynb'))).toEqual([[], [], []]);
    expect(readdirSync(home)).toEqual(['new folder']);
  });

  it('sets parameters after the tagged cell, and leaves the notebook as it was', async () => {
    const folder = newFolder();
    writeNotebook(join(folder, 'in.ipynb'), [
      `const noise = 0.2, name = 'a';`,
      `name === 'a' ? 0 : [noise * 2, name]`,
    ]);
    const notebook = JSON.parse(readFileSync(join(folder, 'in.ipynb'), 'utf8'));
    notebook.cells[0].metadata.tags = ['parameters'];
    writeFileSync(join(folder, 'in.ipynb'), JSON.stringify(notebook));
    const { code, stderr } = await flintlab(
      ['run', 'in.ipynb', '-p', 'noise=0.5', '-p', 'name=é "7"', '-o', 'out.ipynb'],
      folder,
    );
    expect(code, stderr).toBe(0);
    expect(outputsOf(join(folder, 'out.ipynb'))[2][0].data['text/plain']).toEqual([`[ 1, 'é "7"' ]`]);
    expect(outputsOf(join(folder, 'in.ipynb'))).toHaveLength(2);
  });

  it('marks a class’s exercises by this run alone, whatever goes wrong in one notebook', async () => {
    const folder = newFolder();
    writeFileSync(
      join(folder, 'week.ts'),
      `import { exercise } from 'flintlab/controls';
      export const sum = exercise('sum', { check: (n: number) => n === 4 || '<b>' + n, hints: ['two & two'] });
      export const word = exercise('=word', { check: async (text: string) => text.length === 2 });`,
    );
    const start = `import { sum, word } from './week.js';`;
    writeNotebook(join(folder, 'a.ipynb'), [
      start,
      'await sum.check(3)',
      'await sum.check(4)',
      'await word.check(null)',
    ]);
    const first = await flintlab(['run', 'a.ipynb', '-o', 'a.ipynb'], folder);
    expect(first).toMatchObject({
      code: 0,
      stdout: 'a.ipynb: 1 of 2 exercises passed\n  passed  sum\n  failed  =word\n',
    });
    const [, [wrong], , [thrown]] = outputsOf(join(folder, 'a.ipynb'));
    expect(wrong.data['text/html'].join('')).toMatch(
      /Not yet. &#60;b&#62;3.*<details><summary>Show a hint<.summary>two &#38; two/,
    );
    expect(thrown.data['text/plain'].join('')).toMatch(/Not yet. Checking it failed/);

    // This one hangs before the cell whose saved output says that it passed.
    const stale = JSON.parse(readFileSync(join(folder, 'a.ipynb'), 'utf8'));
    stale.cells[1].source = 'while (true);';
    writeFileSync(join(folder, 'b.ipynb'), JSON.stringify(stale));
    writeFileSync(join(folder, 'c.ipynb'), 'no notebook');
    const all = await flintlab(
      ['run', 'b.ipynb', 'c.ipynb', 'a.ipynb', '--timeout', '15', '--marks', 'marks.csv'],
      folder,
    );
    expect(all.code).toBe(1);
    expect(readFileSync(join(folder, 'marks.csv'), 'utf8').split('\r\n')).toEqual([
      "notebook,ran through,passed,sum,'=word",
      'b.ipynb,0,0,0,0',
      'c.ipynb,0,0,0,0',
      'a.ipynb,1,1,1,0',
      '',
    ]);
  });

  it('names a notebook that is missing or malformed, and keeps the old output', async () => {
    const folder = newFolder();
    for (const name of ['bad.ipynb', 'out.ipynb']) writeFileSync(join(folder, name), 'old');
    expect(await flintlab(['run', 'absent.ipynb'], folder)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no notebook .*absent\.ipynb/),
    });
    const { code, stderr } = await flintlab(['run', 'bad.ipynb', '-o', 'out.ipynb'], folder);
    expect([code, readFileSync(join(folder, 'out.ipynb'), 'utf8')]).toEqual([1, 'old']);
    expect(stderr).toMatch(/bad\.ipynb is not a notebook/);
    expect(stderr).not.toContain('Traceback');
  });
});

describe('flintlab install and doctor', () => {
  it("fall back on the user's folder where no Jupyter is on PATH, and notice a kernel that has moved", async () => {
    const data = newFolder();
    const env = { PATH: '', JUPYTER_DATA_DIR: data };
    expect((await flintlab(['install'], data, env)).code).toBe(0);
    for (const name of ['flintlab', '@jupyter-widgets/jupyterlab-manager'])
      expect(existsSync(join(data, 'labextensions', name, 'package.json'))).toBe(true);
    const spec = join(data, 'kernels/flintlab/kernel.json');
    expect(await flintlab(['doctor'], data, env)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`ok      Kernel in your own Jupyter: ${spec}`),
    });
    writeFileSync(spec, JSON.stringify({ argv: [process.execPath, join(data, 'moved.js')] }));
    expect((await flintlab(['doctor'], data, env)).stdout).toMatch(
      /moved\.js, which is gone\. Run flintlab install/,
    );
  });

  it('say what is missing', async () => {
    const { code, stdout } = await flintlab(['doctor'], undefined, {
      PATH: '',
      FLINTLAB_HOME: newFolder(),
      FLINTLAB_PYTHON: '',
    });
    expect(code).toBe(1);
    expect(stdout).toContain('MISSING Python: Install Python 3.10');
    expect((await flintlab(['install', '--jupyter', newFolder()])).stderr).toMatch(
      /neither a jupyter command nor an environment/,
    );
  });
});

it('explains a wrong command, option or folder', async () => {
  expect(await flintlab(['lap'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no command "lap"[^]*flintlab lab/),
  });
  expect(await flintlab(['run', '--fast'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("'--fast'"),
  });
  expect(await flintlab(['lab', 'nowhere'], newFolder())).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no folder'),
  });
});
