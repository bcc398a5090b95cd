import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { packageRoot } from '../package-info.js';

export const kernelName = 'flintlab';

/** A Jupyter data folder that holds the built extension. */
export const builtData = join(packageRoot, 'dist', 'jupyter');
export const extensionPath = join('labextensions', 'flintlab');

const logo = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64">
<g fill="none" stroke="#0072b2" stroke-width="4"><circle cx="17" cy="32" r="13"/><path d="M30 32h12"/></g>
<circle cx="17" cy="32" r="5" fill="#e69f00"/><path d="M40 25l9 7-9 7zM50 12h10v40H50z" fill="#0072b2"/></svg>
`;

/** Tells a Jupyter that reads `dataFolder` how to start this copy of the kernel, with this Node. */
export async function writeKernelspec(dataFolder: string): Promise<string> {
  const folder = join(dataFolder, 'kernels', kernelName);
  const spec = {
    argv: [process.execPath, join(packageRoot, 'dist', 'kernel-ext', 'kernel.js'), '{connection_file}'],
    display_name: 'flintlab (TypeScript)',
    language: 'typescript',
    interrupt_mode: 'message',
  };
  for (const [name, text] of [
    ['kernel.json', JSON.stringify(spec, null, 2)],
    ['logo-svg.svg', logo],
  ]) {
    await writeAtomically(join(folder, name), (temporary) => writeFile(temporary, text));
  }
  return folder;
}
