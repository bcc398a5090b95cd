import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { inTemporaryFolder } from '../../src/engine/files/owned-folder.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const PRINT_LIMIT_MS = 300_000;

export function findChromium(): string | undefined {
  const { FLINTLAB_CHROMIUM: named, PATH = '', PROGRAMFILES, LOCALAPPDATA } = process.env;
  if (named && !existsSync(named))
    throw new Error(`FLINTLAB_CHROMIUM names ${named}, but there is no such file.`);
  return [
    ...(named ? [named] : []),
    ...NAMES.flatMap((name) => PATH.split(delimiter).flatMap((folder) => (folder ? join(folder, name) : []))),
    ...['Google Chrome', 'Chromium'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...[PROGRAMFILES, LOCALAPPDATA].flatMap((folder) =>
      folder ? join(folder, 'Google/Chrome/Application/chrome.exe') : [],
    ),
  ].find((path) => existsSync(path));
}

export async function printPdf(browser: string, html: string, target: string): Promise<void> {
  await inTemporaryFolder(async (folder) => {
    writeFileSync(join(folder, 'page.html'), html);
    const { stderr } = await promisify(execFile)(
      browser,
      [
        '--headless',
        '--disable-gpu',
        '--disable-background-networking',
        '--disable-component-update',
        '--no-first-run',
        // Chromium refuses to start its sandbox as root.
        ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
        `--user-data-dir=${join(folder, 'profile')}`,
        '--window-size=1400,1300',
        '--no-pdf-header-footer',
        // The views draw after the page has loaded.
        '--virtual-time-budget=60000',
        `--print-to-pdf=${target}`,
        pathToFileURL(join(folder, 'page.html')).href,
      ],
      { timeout: PRINT_LIMIT_MS },
    ).catch((error: { stderr?: string; message: string }) => ({ stderr: error.stderr || error.message }));
    if (!existsSync(target))
      throw new Error(
        `${browser} printed no PDF. Open the HTML file and print that. It said: ${stderr.trim().split('\n').at(-1)}`,
      );
  });
}
