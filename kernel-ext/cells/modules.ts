import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import * as flintlab from '../../src/index.js';
import { packageRoot } from '../package-info.js';

type Exports = Record<string, unknown>;

const ourRequire = createRequire(join(packageRoot, 'index.js'));

/** What a cell can import: the user's files and packages, then flintlab and its own packages. */
export class Modules {
  /** The user's files as the checker compiled them, by the path of their `.js` form. */
  private readonly sources = new Map<string, string>();
  private readonly loaded = new Map<string, { exports: Exports }>();

  update(files: { path: string; data: string }[]): void {
    for (const { path, data } of files) {
      // A changed file may be imported by any other, so all load afresh.
      if ((this.sources.get(resolve(path)) ?? data) !== data) this.loaded.clear();
      this.sources.set(resolve(path), data);
    }
  }

  requireFrom(folder: string): (name: string) => Exports {
    const theirRequire = createRequire(join(folder, 'index.js'));
    const load = (name: string): Exports => {
      // Always the kernel's own copy, which holds the sessions.
      if (name === 'flintlab') return flintlab;
      if (name.startsWith('.')) {
        const paths = ['', '.js', '/index.js'].map((ending) => resolve(folder, name + ending));
        const compiled = paths.find((path) => this.sources.has(path));
        return compiled ? this.load(compiled) : theirRequire(name);
      }
      return (!resolves(theirRequire, name) && resolves(ourRequire, name) ? ourRequire : theirRequire)(name);
    };
    return Object.assign(load, theirRequire);
  }

  private load(filename: string): Exports {
    const known = this.loaded.get(filename);
    if (known) return known.exports;
    const module = { exports: {} };
    this.loaded.set(filename, module);
    try {
      const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
      const run = compileFunction(this.sources.get(filename)!, parameters, { filename });
      run(module.exports, this.requireFrom(dirname(filename)), module, filename, dirname(filename));
    } catch (error) {
      this.loaded.delete(filename);
      throw error;
    }
    return module.exports;
  }
}

function resolves(require: NodeJS.Require, name: string): boolean {
  try {
    return !!require.resolve(name);
  } catch {
    return false;
  }
}

/** Binds an import's names. One that the module lacks is a type, and leaves no trace. */
export function bindImports(variables: Exports, module: Exports, names: [string, string][]): void {
  for (const [local, imported] of names) {
    if (imported === '*' || (imported === 'default' && !module?.__esModule)) variables[local] = module;
    else if (imported in module) variables[local] = module[imported];
  }
}
