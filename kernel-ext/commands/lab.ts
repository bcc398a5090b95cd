import { constants, copyFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { packageRoot } from '../package-info.js';
import { kernelName } from './kernelspec.js';
import { labRequirements, privateJupyter, runPython } from './private-jupyter.js';

const courseFolder = 'flintlab-notebooks';
const startPage = '00-start-here.ipynb';

/** `flintlab lab [folder] [JupyterLab's options]` */
export async function lab(args: string[]): Promise<number> {
  const given = args.length > 0 && !args[0].startsWith('-') ? resolve(args.shift()!) : undefined;
  if (given && !existsSync(given)) {
    throw new Error(
      `There is no folder ${given}. Make it first, or leave it out to get the course notebooks.`,
    );
  }
  const isFile = given && statSync(given).isFile();
  const root = isFile ? dirname(given) : (given ?? process.cwd());
  const opened = isFile ? basename(given) : given ? undefined : offerNotebooks(root);
  const settings = {
    'ServerApp.root_dir': root,
    'ServerApp.ip': '127.0.0.1',
    'ServerApp.allow_root': 'True',
    'MappingKernelManager.default_kernel_name': kernelName,
    // The environment is pinned, so there are no extensions to look for.
    'LabApp.extension_manager': 'readonly',
    ...(opened
      ? { 'LabApp.default_url': `/lab/tree/${opened.split('/').map(encodeURIComponent).join('/')}` }
      : {}),
  };
  // Jupyter refuses a setting that is given twice, and the user's wins.
  const flags = args.map((arg) => arg.split('=')[0].replaceAll(/(?<=\w)-/g, '_'));
  const isGiven = (name: string) => flags.includes(`--${name}`) || flags.includes(`--${name.split('.')[1]}`);
  const options = Object.entries(settings).flatMap(([name, value]) =>
    isGiven(name) ? [] : `--${name}=${value}`,
  );
  return runPython(await privateJupyter(labRequirements), ['-m', 'jupyterlab', ...options, ...args]);
}

/** Copies the notebooks that `root` lacks, never over one of the user's, and gives the start page's path. */
function offerNotebooks(root: string): string {
  const source = join(packageRoot, 'notebooks');
  if (resolve(root) === packageRoot) return `${basename(source)}/${startPage}`;
  const target = join(root, courseFolder);
  const missing = readdirSync(source).filter(
    (name) => name.endsWith('.ipynb') && !existsSync(join(target, name)),
  );
  mkdirSync(target, { recursive: true });
  for (const name of missing) copyFileSync(join(source, name), join(target, name), constants.COPYFILE_EXCL);
  if (missing.length > 0) console.error(`flintlab: copied the course notebooks to ${target}`);
  return `${courseFolder}/${startPage}`;
}
