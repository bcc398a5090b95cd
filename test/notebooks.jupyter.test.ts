import { execFile } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { viewType } from './kernel-ext/kernel-client.js';
import { useFolders } from './support/session.js';
import { cli } from './widgets/lab.js';

const course = fileURLToPath(new URL('../notebooks', import.meta.url));
const folder = useFolders();

it.each(readdirSync(course).filter((name) => name.endsWith('.ipynb')))(
  '%s runs from top to bottom',
  async (name) => {
    // A copy in an empty folder, so that it can lean on no other file.
    const cwd = folder();
    copyFileSync(join(course, name), join(cwd, name));
    await promisify(execFile)(process.execPath, [cli, 'run', name, '--output', 'out.ipynb'], { cwd });
    const outputs = JSON.parse(readFileSync(join(cwd, 'out.ipynb'), 'utf8')).cells.flatMap(
      (cell) => cell.outputs ?? [],
    );
    expect(outputs.filter((output) => output.name === 'stderr').map((output) => output.text)).toEqual([]);
    expect(
      outputs.filter((output) => output.data?.[viewType] && output.data[viewType].kind !== 'jobs').length,
    ).toBeGreaterThan(2);
  },
);
