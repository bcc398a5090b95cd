import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { writeAtomically } from '../../src/engine/atomic-write.js';
import { flintlabHome, PythonEnvironment } from '../../src/host/python-environment.js';
import { packageRoot } from '../package-info.js';
import { builtData, writeKernelspec } from './kernelspec.js';

export const widgetManager = 'jupyterlab_widgets==3.0.17';
export const runRequirements = ['nbclient==0.11.0'];
export const labRequirements = ['jupyterlab==4.6.7', widgetManager, ...runRequirements];

export interface PrivateJupyter {
  python: string;
  /** Keeps Jupyter away from the user's own configuration, kernels and packages. */
  env: NodeJS.ProcessEnv;
}

/**
 * Installs what is missing. Every copy of flintlab shares the Python environment, so this copy's kernel
 * and extension are offered to it through JUPYTER_PATH.
 */
export async function privateJupyter(requirements: string[]): Promise<PrivateJupyter> {
  const environment = new PythonEnvironment();
  await environment.install(requirements);
  const home = join(flintlabHome(), 'jupyter');
  const copy = createHash('sha256').update(`${process.execPath}\n${packageRoot}`).digest('hex').slice(0, 12);
  const ours = join(home, 'copies', copy);
  await writeKernelspec(ours);
  // The version is pinned, so the news about updates would only nag.
  const page = JSON.stringify({
    disabledExtensions: { '@jupyterlab/apputils-extension:announcements': true },
  });
  const pageFile = join(home, 'config', 'labconfig', 'page_config.json');
  if (!existsSync(pageFile)) await writeAtomically(pageFile, (temporary) => writeFile(temporary, page));
  const foreign = /^(JUPYTER(LAB)?_(.*_)?(DIR|PATH)|PYTHON(PATH|HOME))$/;
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !foreign.test(name))),
    JUPYTER_PATH: [ours, builtData].join(delimiter),
    JUPYTER_CONFIG_DIR: join(home, 'config'),
    JUPYTER_DATA_DIR: join(home, 'data'),
    JUPYTER_RUNTIME_DIR: join(home, 'runtime'),
    IPYTHONDIR: join(home, 'ipython'),
  };
  return { python: environment.python, env };
}

/** Runs Python in the foreground, and gives its exit code. */
export async function runPython(
  { python, env }: PrivateJupyter,
  args: string[],
  input?: string | Buffer,
): Promise<number> {
  // -I keeps a file in the current folder, such as a student's `random.py`, from shadowing a module.
  const child = spawn(python, ['-I', ...args], {
    env,
    stdio: [input === undefined ? 'inherit' : 'pipe', 'inherit', 'inherit'],
  });
  // A Python that ends without reading has said why.
  child.stdin?.on('error', () => {}).end(input);
  // A terminal sends Ctrl+C to the child itself.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGTERM'));
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill('SIGTERM'));
  const [code] = await once(child, 'exit');
  return code ?? 1;
}
