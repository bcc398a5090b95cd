import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { viewType } from '../kernel-ext/kernel-client.js';
import { cli } from '../widgets/lab.js';

export const course = fileURLToPath(new URL('../../notebooks', import.meta.url));
export const notebookNames = readdirSync(course).filter((name) => name.endsWith('.ipynb'));
export const reproductions = notebookNames.filter((name) => name.includes('reproducing'));
export const CLAIM_COLUMNS = ['Claim', 'Published', 'Ours', 'Holds'];
export const stored = (name) => JSON.parse(readFileSync(join(course, name), 'utf8'));
export const outputsOf = (notebook) => notebook.cells.flatMap((cell) => cell.outputs ?? []);
export const printed = (outputs) => outputs.flatMap((output) => output.text ?? []).join('');
export const viewsIn = (outputs) =>
  outputs.flatMap((output) => output.data?.[viewType] ?? []).filter(({ kind }) => kind !== 'jobs');

export const lastColumns = (outputs) =>
  JSON.parse(viewsIn(outputs).at(-1).data).columns.map(({ name }) => name);

/** Runs a notebook in an empty folder, so that it can lean on no other file, and gives its outputs. */
export async function runCopy(notebook, cwd, env = {}) {
  writeFileSync(join(cwd, 'in.ipynb'), JSON.stringify(notebook));
  await promisify(execFile)(process.execPath, [cli, 'run', 'in.ipynb', '--output', 'out.ipynb'], {
    cwd,
    env: { ...process.env, ...env },
  });
  const outputs = outputsOf(JSON.parse(readFileSync(join(cwd, 'out.ipynb'), 'utf8')));
  expect(printed(outputs.filter((output) => output.name === 'stderr'))).toBe('');
  return outputs;
}
