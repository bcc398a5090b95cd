import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from './is-running.js';

const onWindows = process.platform === 'win32';

/** The folder for everything that flintlab installs for itself. `FLINTLAB_HOME` moves it. */
export function flintlabHome(): string {
  const cache = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.cache');
  return resolve(process.env.FLINTLAB_HOME || join(cache, 'flintlab'));
}

/** Apple's `python3` is 3.9, and a newer one beside it may go only by its version, or be off the PATH. */
function pythonCommands(): string[] {
  const installed = [
    '/opt/homebrew/bin',
    '/usr/local/bin',
    '/Library/Frameworks/Python.framework/Versions/Current/bin',
  ];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    ...(process.platform === 'darwin' ? installed : []),
  ];
  const versioned = folders.flatMap((folder) =>
    namesIn(folder).flatMap((name) => {
      const minor = /^python3\.(\d\d)(\.exe)?$/.exec(name)?.[1];
      return minor ? { path: join(folder, name), minor: Number(minor) } : [];
    }),
  );
  return ['python3', 'python', 'py', ...versioned.sort((a, b) => b.minor - a.minor).map(({ path }) => path)];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The first Python 3.10 or later on this machine. `FLINTLAB_PYTHON` names another. */
export function findPython(): string | undefined {
  const chosen = process.env.FLINTLAB_PYTHON;
  const check = ['-c', 'import sys; sys.exit(sys.version_info < (3, 10))'];
  return (chosen ? [chosen] : pythonCommands()).find((name) => spawnSync(name, check).status === 0);
}

/** A private virtual environment. The user's own Python is only used to make it. */
export class PythonEnvironment {
  readonly folder: string;
  readonly binFolder: string;
  readonly python: string;

  constructor(name = 'python') {
    this.folder = join(flintlabHome(), name);
    this.binFolder = join(this.folder, onWindows ? 'Scripts' : 'bin');
    this.python = join(this.binFolder, onWindows ? 'python.exe' : 'python');
  }

  /** Whether `install` has put in each of these pip requirements. */
  has(requirements: string[]): boolean {
    const installed = this.installed();
    return requirements.every((requirement) => installed.includes(requirement));
  }

  /** Makes the environment if needed, and installs what it lacks. */
  async install(requirements: string[]): Promise<void> {
    if (this.has(requirements)) return;
    mkdirSync(flintlabHome(), { recursive: true });
    const unlock = await lock(`${this.folder}.lock`);
    try {
      if (this.has(requirements)) return;
      console.error(`flintlab: installing ${requirements.join(', ')} into ${this.folder}`);
      if (!existsSync(this.python) || !existsSync(this.record)) await this.create();
      await run(
        this.python,
        ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...requirements],
        'Check that pip can reach its package index, then try again.',
      );
      const replaced = new Set(requirements.map(packageName));
      const kept = this.installed().filter((requirement) => !replaced.has(packageName(requirement)));
      writeFileSync(this.record, [...kept, ...requirements].join('\n'));
    } finally {
      unlock();
    }
  }

  private get record(): string {
    return join(this.folder, 'flintlab-installed.txt');
  }

  private installed(): string[] {
    if (!existsSync(this.python) || !existsSync(this.record)) return [];
    return readFileSync(this.record, 'utf8').split('\n').filter(Boolean);
  }

  private async create(): Promise<void> {
    const python = findPython();
    if (!python) {
      throw new Error('Python 3.10 or later was not found. Install it, or name it in FLINTLAB_PYTHON.');
    }
    const remedy = 'On Debian and Ubuntu, install the package python3-venv.';
    await run(python, ['-m', 'venv', '--clear', this.folder], remedy);
    writeFileSync(this.record, '');
  }
}

function packageName(requirement: string): string {
  return requirement.split(/[^\w.-]/)[0].toLowerCase();
}

function run(command: string, args: string[], remedy: string): Promise<void> {
  // These would send the packages somewhere other than the private environment.
  const { PIP_USER, PIP_TARGET, PIP_PREFIX, PYTHONPATH, PYTHONHOME, ...env } = process.env;
  return new Promise((done, fail) => {
    const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    child.on('error', fail).on('close', (code) => {
      if (code === 0) done();
      else fail(new Error(`${command} ${args.join(' ')} failed. ${remedy}\n${output.slice(-2000)}`));
    });
  });
}

/** Two kernels may start at once; only one may run pip. A dead owner's lock is taken over. */
async function lock(file: string): Promise<() => void> {
  for (;;) {
    try {
      writeFileSync(file, String(process.pid), { flag: 'wx' });
      return () => rmSync(file, { force: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
    await sleep(250);
    if (!ownerIsAlive(file)) rmSync(file, { force: true });
  }
}

function ownerIsAlive(file: string): boolean {
  try {
    const pid = Number(readFileSync(file, 'utf8'));
    return pid > 0 && isRunning(pid);
  } catch {
    return false;
  }
}
