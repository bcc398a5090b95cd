import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { PythonEnvironment } from '../../src/host/python-environment.js';
import { builtData, extensionPath, writeKernelspec } from './kernelspec.js';
import { widgetManager } from './private-jupyter.js';

const managerPath = join('labextensions', '@jupyter-widgets', 'jupyterlab-manager');

/** `flintlab install [--jupyter PATH | --prefix FOLDER | --user]` */
export async function install(args: string[]): Promise<number> {
  const options = {
    jupyter: { type: 'string' },
    prefix: { type: 'string' },
    user: { type: 'boolean' },
  } as const;
  const { values } = parseArgs({ args, options });
  const searched = values.prefix ? [] : dataFolders(values.jupyter);
  if (values.jupyter && searched.length === 0) {
    throw new Error(`${values.jupyter} is neither a jupyter command nor an environment that has one.`);
  }
  // Jupyter lists its virtual environment first if it has one, and otherwise the user's folder.
  const extra = (process.env.JUPYTER_PATH ?? '').split(delimiter);
  const preferred =
    values.user || process.env.JUPYTER_DATA_DIR
      ? undefined
      : searched.find((folder) => !extra.includes(folder));
  const target = values.prefix ? resolve(values.prefix, 'share', 'jupyter') : (preferred ?? userDataFolder());

  console.log(`Kernel: ${await writeKernelspec(target)}`);
  rmSync(join(target, extensionPath), { recursive: true, force: true });
  cpSync(join(builtData, extensionPath), join(target, extensionPath), { recursive: true });
  console.log(`Widgets: ${join(target, extensionPath)}`);
  if (![target, ...searched].some((folder) => existsSync(join(folder, managerPath)))) {
    // It is only static files, so the user's Python packages stay as they are.
    const environment = new PythonEnvironment();
    await environment.install([widgetManager]);
    cpSync(join(environment.folder, 'share', 'jupyter', managerPath), join(target, managerPath), {
      recursive: true,
    });
    console.log(`Jupyter's widget manager, which was missing: ${join(target, managerPath)}`);
  }
  console.log('Restart Jupyter, and choose the kernel "flintlab (TypeScript)".');
  return 0;
}

/** Where a Jupyter looks for kernels and extensions; nowhere if it does not run. */
export function dataFolders(jupyter?: string): string[] {
  const commands = jupyter
    ? [join(jupyter, 'bin', 'jupyter'), join(jupyter, 'Scripts', 'jupyter'), jupyter]
    : ['jupyter'];
  for (const command of commands) {
    const { status, stdout } = spawnSync(command, ['--paths', '--json'], { encoding: 'utf8' });
    if (status === 0 && stdout.startsWith('{')) return JSON.parse(stdout).data;
  }
  return [];
}

/** The folder that every Jupyter of this user reads. */
export function userDataFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return resolve(JUPYTER_DATA_DIR);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Jupyter');
  if (process.platform === 'win32' && APPDATA) return join(APPDATA, 'jupyter');
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'jupyter');
}
