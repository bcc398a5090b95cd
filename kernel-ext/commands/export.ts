import { writeFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { findChromium, printPdf } from '../export/print-pdf.js';
import { joined, readNotebook } from './notebook-file.js';

/** `flintlab export NOTEBOOK [--output NAME.html] [--no-pdf]` */
export async function exportNotebook(args: string[]): Promise<number> {
  const options = { output: { type: 'string', short: 'o' }, 'no-pdf': { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (positionals.length !== 1) throw new Error('Name one notebook: flintlab export homework.ipynb');
  const [input] = positionals;
  const stem = (values.output ?? input).replace(/\.(ipynb|html|pdf)$/i, '');
  const notebook = readNotebook(resolve(input));
  const warn = (text: string): void => console.error(`flintlab: ${text}`);

  const unrun = notebook.cells.filter(
    (cell) =>
      cell.cell_type === 'code' &&
      joined(cell.source).trim() &&
      !cell.execution_count &&
      !cell.outputs?.length,
  );
  if (unrun.length > 0)
    warn(`${unrun.length} of the cells have not been run. Run them and save, or use flintlab run --output.`);
  // Only this command needs Markdown and the views' code, which take a while to load.
  const { notebookPage } = await import('../export/notebook-page.js');
  const html = notebookPage(notebook, basename(input, '.ipynb'), {
    folder: dirname(resolve(input)),
    leaveOut: (what) => warn(`left out ${what}.`),
  });
  await writeAtomically(resolve(`${stem}.html`), (temporary) => writeFile(temporary, html));
  console.log(`${stem}.html`);
  if (values['no-pdf']) return 0;

  const browser = findChromium();
  if (browser) {
    await writeAtomically(resolve(`${stem}.pdf`), (temporary) => printPdf(browser, html, temporary));
    console.log(`${stem}.pdf`);
  } else
    warn('no PDF, as neither Chromium nor Chrome was found. Print the HTML file, or set FLINTLAB_CHROMIUM.');
  return 0;
}
