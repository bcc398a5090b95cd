import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { Lab } from './lab.js';

const lab = new Lab();
beforeAll(async () => {
  await lab.start();
  await lab.open('controls.ipynb', ['// Controls']);
});
afterAll(() => lab.stop());
afterEach(() => expect(lab.errors.splice(0)).toEqual([]));

const shows = (cell, text) => cell.locator('.jp-OutputArea').getByText(text).first().waitFor();

it('redraws in place for each kind of control, also after a page reload', async () => {
  const { cell, done } = await lab.begin(`
    import { inductiveMiner, logOf } from 'flintlab';
    import { button, checkbox, dropdown, interact, slider, textBox } from 'flintlab/controls';
    const noise = slider({ min: 0, max: 1, step: 0.1, value: 0.2, label: 'Share of noise to ignore' });
    const controls = { noise, first: dropdown({ options: ['a', 'b'] }), twice: checkbox(), last: textBox({ value: 'z' }), again: button() };
    await interact(controls, (values) => {
      console.log(Object.values(values).join(' '));
      return inductiveMiner(logOf(spark, [[values.first, values.last]]), { noise: values.noise });
    });`);
  await done;
  await shows(cell, '0.2 a false z 0');
  await cell.getByRole('slider').first().press('ArrowRight');
  await cell.getByLabel('first').selectOption('b');
  await cell.getByLabel('twice').check();
  await cell.getByLabel('last').fill('y');
  await cell.getByRole('button', { name: 'again' }).click();
  await shows(cell, '0.3 b true y 1');
  await cell.locator('.flintlab[data-live=true]').getByRole('button', { name: 'Fire b' }).click();
  await cell.getByRole('button', { name: 'Fire y' }).waitFor();
  await lab.value('(noise.value = 0.7)');
  await cell.locator('.widget-readout').getByText('0.7').waitFor();
  await shows(cell, '0.7 b true y 1');
  expect(await cell.locator('.jp-OutputArea-child').count()).toBe(7);

  await lab.command('docmanager:save');
  await lab.open('controls.ipynb');
  await cell.getByLabel('first').selectOption('a');
  await shows(cell, '0.7 a true y 1');
  await cell.locator('.flintlab[data-live=true]').getByRole('button', { name: 'Fire a' }).waitFor();
  expect(await cell.locator('.jp-OutputArea-child').count()).toBe(7);
});

it.each([1, 8])('leaves a slider its track, and cuts no label that is %i times as long', async (times) => {
  const { cell, done } = await lab.begin(
    `(await import('flintlab/controls')).slider({ min: 0, max: 9, label: 'WHAT SHARE OF WORK, '.repeat(${times}) })`,
  );
  await done;
  expect((await cell.locator('.slider-container').boundingBox()).width).toBeGreaterThanOrEqual(180);
  const hidden = (label) => label.scrollWidth - label.clientWidth + label.scrollHeight - label.clientHeight;
  expect(await cell.locator('.widget-label').evaluate(hidden)).toBe(0);
});

it('highlights SQL, for as long as a cell is SQL', async () => {
  const { cell, done } = await lab.begin(`%%sql\nSELECT 1 AS one -- a remark`);
  await done;
  const language = () => cell.locator('.cm-content').getAttribute('data-language');
  await expect.poll(language, { timeout: 30_000 }).toBe('sql');
  await cell.locator('.cm-line span', { hasText: '-- a remark' }).waitFor();
  await cell.locator('.cm-content').fill('const one = 1');
  await expect.poll(language, { timeout: 30_000 }).toBe('typescript');
});

it("asks in Jupyter's input box, and draws a Vega-Lite spec", async () => {
  const { cell, done } = await lab.begin(`const answer = prompt('Which activity?');
    { mark: 'bar', data: { values: [{ a: answer, n: 2 }] }, encoding: { x: { field: 'a' }, y: { field: 'n', type: 'quantitative' } } }`);
  await cell.locator('.jp-Stdin-input').fill('triage');
  await cell.locator('.jp-Stdin-input').press('Enter');
  await done;
  await cell.locator('.vega-embed canvas, .vega-embed svg.marks').first().waitFor();
  expect(await lab.value('answer')).toBe('triage');
});
