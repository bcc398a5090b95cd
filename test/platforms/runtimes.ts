// Other Nodes than the one that runs the tests, from npm: newer ones, and Windows' under Wine.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { flintlabHome } from '#src/host/python-environment.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const nodeVersions = { 22: '22.24.0', 24: '24.24.0' };

// Without the variables of the npm and the Vitest that run these tests.
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|VITEST)/.test(name),
  ),
);

/** Fills a folder of flintlab's cache, unless it holds this version already. */
function cached(name, version, fill) {
  const folder = join(flintlabHome(), 'test-runtimes', name);
  const stamp = join(folder, '.version');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== version) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    fill(folder);
    writeFileSync(stamp, version);
  }
  return folder;
}

const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--ignore-scripts', '--prefix', cwd], { env: cleanEnv });

/** The path of a Node for `platform`, such as `linux-x64`. */
export function installNode(platform, version) {
  const name = `node-${platform}`;
  const folder = cached(`${name}-${version}`, version, (cwd) =>
    npm(cwd, 'install', '--force', `${name}@${version}`),
  );
  return join(folder, 'node_modules', name, 'bin', platform.startsWith('win') ? 'node.exe' : 'node');
}

export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** This checkout as built, with the packages that npm would install on Windows. */
export class Windows {
  start() {
    const env = (this.env = { ...cleanEnv, WINEDEBUG: '-all', NO_COLOR: '1' });
    env.WINEPREFIX = join(flintlabHome(), 'test-runtimes', 'wine');
    try {
      execFileSync('wine', ['--version'], { stdio: 'ignore' });
    } catch {
      throw new Error('These tests need Wine. On Debian, install wine and wine64.');
    }
    cached('wine', 'win10', () => execFileSync('wine', ['winecfg', '-v', 'win10'], { env, stdio: 'ignore' }));
    this.node = installNode('win-x64', nodeVersions[22]);
    const lock = createHash('sha256')
      .update(readFileSync(join(root, 'package-lock.json')))
      .digest('hex');
    this.project = cached('flintlab for Windows', lock, (folder) => {
      for (const name of ['package.json', 'package-lock.json', '.npmrc'])
        cpSync(join(root, name), join(folder, name));
      npm(folder, 'ci', '--include=dev', '--os=win32', '--cpu=x64');
    });
    for (const name of ['dist', 'test', 'package.json']) {
      rmSync(join(this.project, name), { recursive: true, force: true });
      cpSync(join(root, name), join(this.project, name), { recursive: true });
    }
  }

  /** The command that runs Node with its output in a file, since it cannot use Linux's pipes. */
  command(log, ...args) {
    return ['sh', '-c', 'exec wine "$@" </dev/null >>"$0" 2>&1', log, this.node, ...args];
  }

  async run(log, ...args) {
    const [command, ...rest] = this.command(log, ...args);
    const [code] = await once(
      spawn(command, rest, { cwd: this.project, env: this.env, stdio: 'ignore' }),
      'exit',
    );
    return { code, output: readFileSync(log, 'utf8') };
  }

  /** Ends Wine's background programs, in this prefix only. */
  stop() {
    spawnSync('wineserver', ['--kill'], { env: this.env });
  }
}
