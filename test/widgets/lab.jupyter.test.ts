import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { viewMimeType } from '#widgets/views/saved-view.js';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { dataPath, expected, hasData } from '../support/shared-data.js';
import { Lab } from './lab.js';
import { hostile, samples, setUp, showing } from './samples.js';

const lab = new Lab();
beforeAll(() => lab.start());
afterAll(() => lab.stop());
afterEach(() => expect(lab.errors.splice(0)).toEqual([]));

const button = (view, name) => view.getByRole('button', { name, exact: typeof name === 'string' });
const shows = (view, text) => view.getByText(text).first().waitFor();
const eventually = (expression) => expect.poll(() => lab.value(expression), { timeout: 60_000 });
const show = (kind, name = 'view') => lab.show(`const ${name} = await ${showing(kind)}`, kind);
const set = (change) => lab.value(`(view.selection = ${JSON.stringify(change)}, 0)`);

async function downloaded(control) {
  const [download] = await Promise.all([lab.page.waitForEvent('download'), control.click()]);
  return readFileSync(await download.path());
}

it('keeps its token, and listens on loopback', async () => {
  expect((await fetch(`${lab.url}/api/contents`)).status).toBe(403);
  expect(lab.log).toContain('http://127.0.0.1:');
});

it('reads a log, runs Alpha, and shows the footprint and the net', async () => {
  const event = (name) => `<event><string key="concept:name" value="${name}"/></event>`;
  const xes = `<log>${['ab', 'ac', 'xc'].map((word) => `<trace>${[...word].map(event).join('')}</trace>`).join('')}</log>`;
  writeFileSync(
    join(lab.folder, 'log.xes.gz'),
    hasData ? readFileSync(dataPath('logs/sepsis.xes.gz')) : gzipSync(xes),
  );
  const [activities, places] = hasData ? [16, expected('sepsis.json').alphaPlaces.length + 2] : [4, 4];
  await lab.open('views.ipynb', ['// Views']);
  const table = await lab.show(
    `import { alpha, footprint, readLog } from 'flintlab';\nconst read = await readLog(spark, 'log.xes.gz');\nawait footprint(read)`,
    'footprint',
  );
  expect(await table.locator('[data-cell]').count()).toBe(activities ** 2);
  const net = await lab.show('await alpha(read)', 'petri-net');
  await shows(net, `${places} places, ${activities} transitions`);

  const position = () => net.locator('.moving').getAttribute('transform');
  const [before, box] = [await position(), await net.locator('.canvas > svg').first().boundingBox()];
  await lab.page.mouse.move(box.x + 4, box.y + 4);
  await lab.page.mouse.down();
  await lab.page.mouse.move(box.x + 64, box.y + 4);
  await lab.page.mouse.up();
  const panned = await position();
  await button(net, 'Zoom in').click();
  expect(new Set([before, panned, await position()]).size).toBe(3);
  await button(net, 'Fit').click();
  expect(await position()).toBe(before);
});

describe('there and back to the kernel', () => {
  beforeAll(async () =>
    expect(await (await lab.begin(setUp)).done).not.toContainEqual(
      expect.objectContaining({ output_type: 'error' }),
    ),
  );

  it('a net: the token game, by mouse and keyboard, its overlays, and the replay of a case', async () => {
    const view = await show('petri-net');
    await shows(view, 'firings in the log');
    await view.getByLabel('Show').selectOption('deviations');
    await shows(view, /^−\d+$/);
    await view.getByLabel('Show').selectOption('token game');
    await button(view, 'Fire receive').click();
    await button(view, 'Fire refuse').focus();
    await lab.page.keyboard.press('Enter');
    await lab.page.keyboard.press('Space');
    await shows(view, 'This is the final marking');
    await eventually('view.marking').toEqual({ sink: 1 });
    await button(view, 'Undo').click();
    await eventually('view.selection.fired').toEqual(['receive', 'refuse']);
    await button(view, 'Reset').click();
    await eventually('view.selection.fired').toEqual([]);
    await set({ fired: ['receive'] });
    await button(view, `Fire ${hostile}`).waitFor();

    await view.getByLabel('Show').selectOption('replay of a case');
    await view.getByLabel('Case id').fill('9');
    await view.getByLabel('Case id').press('Enter');
    await shows(view, 'Case 9, and 1 more like it');
    await button(view, 'Next').click();
    await eventually('[view.selection.caseId, view.selection.step]').toEqual(['9', 1]);
  });

  it('a footprint: the evidence behind a cell, the comparison, and the net', async () => {
    const view = await show('footprint');
    await view.locator('[data-cell="2 0"]').click();
    await shows(view, `${hostile} directly follows receive 5 times, as in cases 1, 2, 3.`);
    await lab.page.keyboard.press('ArrowRight');
    await eventually('view.selection').toEqual({
      from: 'receive',
      to: '__proto__',
      compare: true,
      showNet: null,
    });
    await button(view, 'Next difference').click();
    await shows(view, `refuse → ${hostile} in the log, and # in the model`);
    await button(view, 'Find receive in the table').click();
    await button(view, 'Find refuse in the table').click();
    await eventually('[view.selection.from, view.selection.to]').toEqual(['receive', 'refuse']);
    expect(await view.locator('circle.accent').count()).toBe(2);
  });

  it("Alpha's steps, and mining again at another share", async () => {
    const view = await show('alpha-stepper');
    await button(view, '5 Maximal pairs').click();
    expect(await view.locator('.moving circle.shape').count()).toBe(0);
    await view.getByLabel('Variants with a share above').fill('1');
    await shows(view, '3 of 5 variants, 9 cases');
    await button(view, '({receive}, {__proto__, refuse})').click();
    expect(await view.locator('.moving rect.accent, .moving rect.warn').count()).toBe(3);
    await eventually('JSON.stringify(view.net) === JSON.stringify(net)').toBe(true);
    await set({ step: 7 });
    await view.locator('.moving circle.accent').waitFor();
  });

  it('variants, whose selection is a log', async () => {
    const view = await show('event-log');
    await button(view, /^Variant 2,/).click();
    await lab.page.keyboard.press('ArrowDown');
    await lab.page.keyboard.press('Enter');
    await shows(view, 'Selected: 2 variants, 5 cases');
    await eventually('(await view.log.summary()).cases').toBe(5);
    await set({ variants: [0] });
    await shows(view, 'Selected: 1 variant, 4 cases');
  });

  it('a process map, a process tree and a reachability graph', async () => {
    const map = await show('process-map');
    await map.getByLabel('Activities', { exact: true }).fill('2');
    await shows(map, '2 of 5 activities');
    await map.getByLabel('Paths').fill('0');
    await map.getByLabel('Measure').selectOption('mean time');
    await eventually('view.selection').toMatchObject({ activities: 2, paths: 0, measure: 'time' });
    await set({ activities: 5 });
    await map
      .locator('text', { hasText: /^[\d.]+ (min|h)$/ })
      .first()
      .waitFor();

    const tree = await show('process-tree');
    await button(tree, /^parallel over/).click();
    await button(tree, 'Fold').click();
    await shows(tree, '+2');
    await eventually('view.subtree.operator').toBe('parallel');

    const states = await show('reachability');
    await button(states, '[source]').click();
    await shows(states, '[source] enables receive.');
    await eventually('view.selection.marking').toBe(0);
  });

  it('alignments linked to the net, and the repairs of an instance graph', async () => {
    const view = await show('alignments');
    await button(view, 'List the variants that deviate at __proto__').click();
    await shows(view, 'Variants that deviate at __proto__');
    await button(view, /^1 case such as 10,/).click();
    await shows(view, 'Alignment of case 10');
    await eventually('view.alignment?.cost ?? null').toBe(1);

    const graph = await show('instance-graph');
    await shows(graph, 'Instance graph of case 1:');
    await graph.getByLabel('Variant').selectOption('10');
    await shows(graph, 'Instance graph of case 10:');
    await button(graph, 'Back').click();
    await shows(graph, 'Delete __proto__');
    await eventually('view.selection.step').toBe(2);
    await graph.getByLabel('Variant').selectOption('11');
    await shows(graph, 'Instance graph of case 11');
    await set({ step: 2 });
    await shows(graph, 'Insert refuse, event 2');
  });

  it('HADI, growing live and overlaid, and its mesh', async () => {
    const slowly = 'onIteration: () => new Promise((done) => setTimeout(done, 200))';
    const { cell, done } = await lab.begin(
      `const slow = await f.hadi(f.meshGraph(spark, 60), { ${slowly} });`,
    );
    const headline = cell.locator('[data-kind=hadi] .headline');
    const first = await headline.textContent();
    await expect.poll(() => headline.textContent(), { timeout: 30_000 }).not.toBe(first);
    await lab.command('notebook:interrupt-kernel');
    expect((await done).at(-1).ename).toBe('Interrupted');

    const view = await show('hadi');
    await button(view, 'Show worst').click();
    await view.getByLabel('Iteration', { exact: true }).fill('3');
    await shows(view, `${hostile}: iteration 3 took`);
    await eventually('view.selection').toEqual({ hop: 3, hidden: ['worst'] });

    const mesh = await show('mesh');
    await mesh.getByLabel('Placement').selectOption('worst');
    await shows(mesh, '112 of 112 edges');
    await button(mesh, 'Partition 5').click();
    await eventually('view.selection').toEqual({ partitioner: 'worst', partition: 5 });
  });

  it('a running job, which opens and can be cancelled', async () => {
    const { cell, done } = await lab.begin(
      'await sc.range(0, 8).map((x) => [x, x] as [number, number]).reduceByKey((a) => a).foreach(() => { for (;;); })',
    );
    await shows(cell, /foreach: running, [1-9]/);
    await button(cell, /^Details of job/).click();
    await shows(cell, /writes \d+ B, 8 records/);
    await shows(cell, 'Tasks by worker');
    await button(cell, /^Cancel job/).click();
    expect((await done).at(-1).ename).toBe('AbortError');
    await shows(cell, 'foreach: cancelled');
    await show('jobs');
  });

  it('a table: paged, sorted, charted and downloaded', async () => {
    const view = await show('table');
    await button(view, 'Last page').click();
    await shows(view, 'Rows 21–25 of 25');
    for (const order of ['ascending', 'descending']) {
      await button(view, 'Sort by n').click();
      await view.locator(`[aria-sort=${order}]`).waitFor();
    }
    await expect.poll(() => view.locator('td').nth(1).textContent(), { timeout: 30_000 }).toBe('24');
    expect((await downloaded(button(view, 'Download as CSV'))).toString().split('\r\n')[1]).toBe(
      "'=1+1,24,12",
    );
    for (const type of ['Bar', 'Line', 'Scatter', 'Histogram']) {
      await button(view, type).click();
      await view.getByRole('group', { name: `${type.toLowerCase()} chart of` }).waitFor();
    }
    await eventually('view.selection').toMatchObject({ sort: 'n', descending: true, chart: 'histogram' });
    await set({ chart: null });
    await view.locator('td').first().waitFor();
  });

  it('a chart: its legend, its downloads, the dark theme and a narrow pane', async () => {
    const view = await show('chart');
    await button(view, 'Show measured').click();
    await eventually('view.selection.hidden').toEqual(['measured']);
    expect((await downloaded(button(view, 'Download as PNG'))).subarray(1, 4).toString()).toBe('PNG');
    const colour = () =>
      view
        .locator('text')
        .first()
        .evaluate((text) => getComputedStyle(text).fill);
    const light = await colour();
    await lab.command('apputils:change-theme', { theme: 'JupyterLab Dark' });
    await expect.poll(colour, { timeout: 30_000 }).not.toBe(light);
    expect((await downloaded(button(view, 'Download as SVG'))).toString()).toMatch(
      /^<svg xmlns.*fill="#111111".*Time \(s\), log scale/s,
    );

    await lab.page.setViewportSize({ width: 480, height: 1400 });
    const overflowing = () =>
      lab.page
        .locator('.flintlab')
        .evaluateAll((views) =>
          views.filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.dataset.kind),
        );
    await expect
      .poll(async () => Number(await view.locator('svg').first().getAttribute('width')))
      .toBeLessThan(480);
    await expect.poll(overflowing, { timeout: 30_000 }).toEqual([]);
    await lab.page.setViewportSize({ width: 1200, height: 1400 });
  });

  it("a view that is a cell's last value, which is saved as it was left", async () => {
    const view = await lab.show(samples['process-map'], 'process-map');
    const stored = () => lab.read('views.ipynb').cells.at(-1).outputs.at(-1);
    await view.getByLabel('Activities', { exact: true }).fill('2');
    await lab.command('docmanager:save');
    expect(stored().output_type).toBe('execute_result');
    expect(stored().data[viewMimeType].selection.activities).toBe(2);
    const picture = () => lab.command('docmanager:save').then(() => String(stored().data['image/svg+xml']));
    await expect.poll(picture, { timeout: 30_000 }).toContain('2 of 5 activities');
    // For the export.
    await lab.show(
      `f.treeToNet(f.parseTree('→(' + Array.from({ length: 24 }, (_, i) => 'step ' + i) + ')'))`,
      'petri-net',
    );
  });

  it('a widget shown by its model id, in a cell that is run again without leaking comms', async () => {
    const comms = () =>
      lab.page.evaluate(async () => {
        const { content } =
          await jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestCommInfo({
            target_name: 'jupyter.widget',
          });
        return Object.keys(content.comms).length;
      });
    const { cell, index, done } = await lab.begin(`const twice = await display(net);
      display.raw({ 'application/vnd.jupyter.widget-view+json': { model_id: (twice as any).model.comm.id, version_major: 2, version_minor: 0 } })`);
    await done;
    const before = await comms();
    await button(cell, 'Fire receive').nth(1).click();
    await button(cell, 'Fire refuse').nth(1).waitFor();
    await lab.runCell(index);
    expect(await comms()).toBe(before);
    await lab.command('notebook:delete-cell');
    await (
      await lab.begin('0')
    ).done;
    expect(await comms()).toBe(before - 1);
  });
});

describe('every view', () => {
  const kinds = Object.keys(samples).sort();
  const shown = (live) => async () => {
    const selector = `.jp-NotebookPanel:not(.lm-mod-hidden) .flintlab[data-live=${live}]:has(figure, td):not(:has(.problem:not([hidden])))`;
    return [
      ...new Set(
        await lab.page.locator(selector).evaluateAll((views) => views.map((view) => view.dataset.kind)),
      ),
    ].sort();
  };
  const allShow = (live) => expect.poll(shown(live), { timeout: 90_000 }).toEqual(kinds);
  const first = (kind) =>
    lab.page.locator(`.jp-NotebookPanel:not(.lm-mod-hidden) [data-kind=${kind}]`).first();

  it('is live again after a page reload', async () => {
    await lab.command('docmanager:save');
    await lab.page.reload();
    await lab.ready('views.ipynb');
    await allShow(true);
    await button(first('table'), 'Next page').click();
    await shows(first('table'), 'Rows 11–20 of 25');
    await lab.command('docmanager:save');
  });

  it('says so when the kernel is gone', async () => {
    await lab.page.evaluate(() => jupyterapp.shell.currentWidget.sessionContext.shutdown());
    await allShow(false);
    await shows(first('table'), 'The kernel that drew this is gone');
    expect(await first('alpha-stepper').getByLabel('Variants with a share above').isDisabled()).toBe(true);
  });

  it.each([
    ['trusted', 'views.ipynb', true],
    ['untrusted', 'sent.ipynb', false],
  ])('shows as it was saved when reopened %s', async (_, name, trusted) => {
    const notebook = lab.read('views.ipynb');
    notebook.cells[0].source = '// Changed by someone else';
    writeFileSync(join(lab.folder, 'sent.ipynb'), JSON.stringify(notebook));
    await lab.open(name);
    expect(
      await lab.page.evaluate(() => jupyterapp.shell.currentWidget.content.widgets[1].model.trusted),
    ).toBe(trusted);
    await allShow(false);
    await shows(first('event-log'), 'Selected: 1 variant, 4 cases');
    await shows(first('table'), 'Rows 11–20 of 25');
    await shows(
      lab.page.locator(
        '.jp-NotebookPanel:not(.lm-mod-hidden) .jp-OutputArea-executeResult [data-kind=process-map]',
      ),
      '2 of 5 activities',
    );
    await button(first('petri-net'), /^Fire/).first().click();
    await shows(first('petri-net'), 'Fired:');
    expect(
      await lab.page.locator('.jp-Notebook img[src=x], .jp-Notebook :text("model not found")').count(),
    ).toBe(0);
  });

  it('is a picture or a table in an HTML export', async () => {
    const html = await (await lab.api('nbconvert/html/views.ipynb')).text();
    const page = await lab.browser.newPage();
    // The template asks a CDN for MathJax, which the pictures do not need.
    await page.route('**', (route) => route.abort());
    await page.setContent(html);
    const saved = lab
      .read('views.ipynb')
      .cells.flatMap(({ outputs }) => outputs)
      .filter(({ data }) => data?.['image/svg+xml']);
    const widths = await page
      .locator('.jp-OutputArea img')
      .evaluateAll((images) => images.map((image) => image.naturalWidth && image.width));
    expect(widths.filter((width) => width > 800)).toHaveLength(saved.length);
    expect(widths.length).toBeGreaterThanOrEqual(kinds.length);
    expect(await page.locator('.jp-OutputArea th').first().textContent()).toBe(hostile);
    // What lies beyond an output's box is lost on paper.
    await page.setViewportSize({ width: 720, height: 1000 });
    await page.emulateMedia({ media: 'print' });
    const cropped = (outputs) =>
      outputs.filter((output) => output.scrollWidth > output.clientWidth + 1).length;
    expect(await page.locator('.jp-OutputArea-output:has(img)').evaluateAll(cropped)).toBe(0);
    await page.close();
  });
});
