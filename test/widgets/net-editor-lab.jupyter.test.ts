import { afterAll, beforeAll, expect, it } from 'vitest';
import { Lab } from './lab.js';

const lab = new Lab();
beforeAll(() => lab.start());
afterAll(() => lab.stop());

it('edits a net in JupyterLab, and has the edits after saving, reopening and running again', async () => {
  await lab.open('editor.ipynb', ['// The editor']);
  const view = await lab.show(
    `import { logOf, parseNet } from 'flintlab';
     const log = logOf(spark, [['a', 'b'], ['a', 'c']]);
     const editor = await display(parseNet('a: start > p; b: p > end'), { edit: true, log });
     const places: number = editor.net.places.length;`,
    'net-editor',
  );
  const mark = (name) => view.getByRole('button', { name, exact: true });
  const labels = () =>
    expect.poll(() => lab.value('editor.net.transitions.map((t) => t.label)'), { timeout: 60_000 });
  await mark('Place p').click();
  // JupyterLab has its own use for each of these keys.
  for (const key of ['t', 'r', 'c', 'Enter', 'Delete', 'Control+z']) await lab.page.keyboard.press(key);
  for (const [from, to] of [
    ['Place p', 'Transition c'],
    ['Transition c', 'Place end'],
  ]) {
    await mark(from).focus();
    await lab.page.keyboard.press('c');
    await mark(to).locator('.shape').click();
  }
  await view.getByText('2 of 2 cases fit').waitFor();
  await labels().toEqual(['a', 'b', 'c']);

  const isSaved = async () => {
    await lab.command('docmanager:save');
    return JSON.stringify(lab.read('editor.ipynb').cells[1].outputs).includes('2 of 2 cases fit');
  };
  await expect.poll(isSaved, { timeout: 60_000 }).toBe(true);
  expect(lab.read('editor.ipynb').cells).toHaveLength(2);
  await lab.page.evaluate(() => jupyterapp.shell.currentWidget.sessionContext.shutdown());
  await lab.open('editor.ipynb');
  const reopened = lab.cell(1).locator('.flintlab[data-kind=net-editor]');
  await reopened.getByText('3 places, 3 transitions, 6 arcs').waitFor();
  await reopened.getByText('Sound: ').waitFor();

  await lab.runCell(1);
  await reopened.getByRole('button', { name: 'Bring back the last edits' }).click();
  await labels().toEqual(['a', 'b', 'c']);
  expect(lab.errors).toEqual([]);
});
