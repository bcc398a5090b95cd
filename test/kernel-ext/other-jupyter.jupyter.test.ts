import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PythonEnvironment } from '#src/host/python-environment.js';
import { expect, it, onTestFinished } from 'vitest';
import { cli, Lab } from '../widgets/lab.js';

const course = '01-alpha-step-by-step.ipynb';

function newLab() {
  const lab = new Lab();
  onTestFinished(() => lab.stop());
  return lab;
}

it('installs into a Notebook 7 in another environment, which shows pictures without the extension', async () => {
  const other = new PythonEnvironment('test notebook 7');
  await other.install(['notebook==7.6.6']);
  const data = join(other.folder, 'share', 'jupyter');
  for (const old of ['kernels/flintlab', 'labextensions/flintlab', 'labextensions/@jupyter-widgets']) {
    rmSync(join(data, old), { recursive: true, force: true });
  }
  const lab = newLab();
  const home = join(lab.folder, '.home');
  const env = { JUPYTER_CONFIG_DIR: home, XDG_DATA_HOME: home, JUPYTER_DATA_DIR: '', JUPYTER_PATH: '' };
  execFileSync(process.execPath, [cli, 'install', '--jupyter', other.folder], {
    env: { ...process.env, ...env },
  });
  expect(existsSync(join(data, 'kernels/flintlab/kernel.json'))).toBe(true);

  await lab.start({
    command: [other.python, '-m', 'notebook', '--allow-root', '--ip=127.0.0.1'],
    env,
    page: 'notebooks',
  });
  await lab.open('seven.ipynb', [`import { alpha, logOf } from 'flintlab';`]);
  await lab.runCell(0);
  const view = await lab.show(`const game = await display(alpha(logOf(spark, [['a', 'b']])))`, 'petri-net');
  await view.getByRole('button', { name: 'Fire a' }).click();
  await expect.poll(() => lab.value('game.selection.fired'), { timeout: 30_000 }).toEqual(['a']);
  // Notebook throws this one as it starts, also with no extension installed.
  expect(lab.errors.filter((error) => !/reading 'schema'\)\s+at \S+notebook_core/.test(error))).toEqual([]);

  await lab.command('docmanager:save');
  rmSync(join(data, 'labextensions/flintlab'), { recursive: true });
  await lab.open('seven.ipynb');
  const picture = lab.page.locator('.jp-RenderedSVG img').last();
  await expect
    .poll(() => picture.evaluate((image) => image.naturalWidth && image.clientWidth), { timeout: 30_000 })
    .toBeGreaterThan(800);
  expect(await lab.page.locator('.flintlab').count()).toBe(0);
});

it("offers the course when no folder is named, and never overwrites the user's copy", async () => {
  const lab = newLab();
  const copy = join(lab.folder, 'flintlab-notebooks', course);
  await lab.start({ command: [process.execPath, cli, 'lab'] });
  await lab.open(`flintlab-notebooks/${course}`);
  await lab.command('notebook:run-all-cells');
  expect(await lab.page.locator('[data-kind=alpha-stepper][data-live=true]').count()).toBe(8);
  expect(await lab.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count()).toBe(0);

  // The exercise on the token game checks what was clicked.
  const game = lab.page.locator('[data-kind=petri-net]').first();
  for (const name of ['a', 'e', 'd']) await game.getByRole('button', { name: `Fire ${name}` }).click();
  await expect.poll(() => lab.value('game.marking'), { timeout: 30_000 }).toEqual({ sink: 1 });
  const [answer] = await lab.runCell(JSON.parse(readFileSync(copy, 'utf8')).cells.length - 1);
  expect(answer.data['text/plain']).toBe('Right.');
  expect(lab.errors).toEqual([]);

  const again = newLab();
  const own = join(again.folder, 'flintlab-notebooks', course);
  mkdirSync(join(own, '..'));
  writeFileSync(own, 'my work');
  await again.start({ command: [process.execPath, cli, 'lab'] });
  expect(readFileSync(own, 'utf8')).toBe('my work');
});
