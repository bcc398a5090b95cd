import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { useFolders } from '../support/session.js';
import { cli, launchBrowser, writeNotebook } from '../widgets/lab.js';

const DOT = 'R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';
const folder = useFolders()();
const flintlab = (args, env) =>
  spawnSync(process.execPath, [cli, ...args], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
const markdown = (source, attachments) => ({ cell_type: 'markdown', metadata: {}, source, attachments });

let browser, page, exported;
const [requests, errors] = [[], []];

beforeAll(async () => {
  const path = join(folder, 'my work.ipynb');
  writeNotebook(path, [
    `import { alpha, logOf } from 'flintlab';
    const secret = 'the checker';`,
    `await alpha(logOf(spark, [['<i>first</i>', ...Array.from({ length: 40 }, (_, at) => 'step ' + at), 'last']]))`,
    `console.log('<b>printed</b>');
    display.html('</div><style>h1 { display: none }</style><script>document.title = "ran"</script><em>mine</em><img src="x" onerror="document.title = 1">');`,
  ]);
  expect(flintlab(['run', path, '-o', path]).status).toBe(0);
  const notebook = JSON.parse(readFileSync(path, 'utf8'));
  notebook.cells[0].metadata.jupyter = { source_hidden: true };
  writeFileSync(join(folder, 'my dot.gif'), Buffer.from(DOT, 'base64'));
  notebook.cells.unshift(
    markdown('# Report\n\nIt costs $5 or $6, and $a_1 * b_2 * c$.\n\n| x |\n|---|\n| $a \\to b$ |'),
    markdown('![one](my%20dot.gif) ![two](attachment:a.gif) ![three](http://127.0.0.1:9/far.png)', {
      'a.gif': { 'image/gif': DOT },
    }),
  );
  writeFileSync(path, JSON.stringify(notebook));
  exported = flintlab(['export', 'my work.ipynb']);

  browser = await launchBrowser();
  page = await browser.newPage();
  page
    .on('requestfinished', (request) => requests.push(request.url()))
    .on('pageerror', (error) => errors.push(error));
  await page.goto(pathToFileURL(join(folder, 'my work.html')).href);
});
afterAll(() => browser?.close());

it('writes one file, whose views work with no kernel', async () => {
  expect(exported).toMatchObject({ status: 0, stdout: 'my work.html\nmy work.pdf\n' });
  await page.getByRole('button', { name: 'Fire <i>first</i>' }).click();
  await page.getByRole('button', { name: 'Fire step 0' }).waitFor();
  expect([requests.filter((url) => !url.startsWith('data:')).length, errors]).toEqual([1, []]);
});

it('shows Markdown, formulas and images, and says what it left out', async () => {
  expect(await page.locator('.text math').count()).toBe(2);
  expect(await page.locator('.text p').first().textContent()).toContain('It costs $5 or $6');
  expect(
    await page.locator('.text img').evaluateAll((all) => all.map((image) => image.naturalWidth)),
  ).toEqual([1, 1, 0]);
  expect(exported.stderr).toMatch(/left out the image http:.*far\.png[^]*left out a script/);
});

it('keeps an output’s markup in its place, and a collapsed cell to itself', async () => {
  expect(await page.title()).toBe('my work');
  for (const text of ['Report', 'mine', '<b>printed</b>'])
    expect(await page.locator('h1, em, pre:not(.code)').filter({ hasText: text }).isVisible()).toBe(true);
  expect(readFileSync(join(folder, 'my work.html'), 'utf8')).not.toContain('the checker');
});

it('prints all of a wide net in the PDF', ({ skip }) => {
  const { stdout, error } = spawnSync('pdftotext', [join(folder, 'my work.pdf'), '-'], { encoding: 'utf8' });
  if (error) skip('needs pdftotext, from Poppler');
  const labels = Array.from({ length: 40 }, (_, at) => `step ${at}`);
  expect(labels.filter((label) => !new RegExp(`${label}\\b`).test(stdout))).toEqual([]);
});

it('says so where there is no browser or no notebook, and where cells have not been run', () => {
  writeNotebook(join(folder, 'fresh.ipynb'), ['1']);
  const { status, stderr } = flintlab(['export', 'fresh.ipynb', '-o', 'out/page.html'], {
    PATH: '',
    FLINTLAB_CHROMIUM: '',
  });
  expect([
    status,
    existsSync(join(folder, 'out/page.html')),
    existsSync(join(folder, 'out/page.pdf')),
  ]).toEqual([0, true, false]);
  expect(stderr).toMatch(/1 of the cells have not been run[^]*neither Chromium nor Chrome/);
  expect(flintlab(['export', 'my dot.gif'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('is not a notebook'),
  });
});
