import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { packageRoot } from '../package-info.js';
import { ts } from './typescript.js';

/** What Node 20 has beyond the ES2022 library that tslab chooses. */
const newerLibrary = `/// <reference lib="es2023.array" />
interface Array<T> extends CopyingMethods<T> {}
interface ReadonlyArray<T> extends CopyingMethods<T> {}
interface CopyingMethods<T> {
  toSorted(compare?: (a: T, b: T) => number): T[];
  toReversed(): T[];
  toSpliced(start: number, deleteCount?: number, ...items: T[]): T[];
  with(index: number, value: T): T[];
}`;

function findPackage(name: string, from: string): string | undefined {
  const folders = createRequire(join(from, 'index.js')).resolve.paths(`${name}/`) ?? [];
  return folders.map((folder) => join(folder, name)).find((folder) => existsSync(folder));
}

/**
 * Lets the compiler see flintlab, and the packages that it depends on, in `folder`/node_modules,
 * so that a notebook has types wherever it is. The user's own packages come first.
 * The function returned forgets which packages those are.
 */
export function overlayPackages(folder: string): () => void {
  const modules = `${folder.replaceAll('\\', '/').replace(/\/$/, '')}/node_modules`;

  const lent = new Map<string, string | false | undefined>();

  function forward(path: string): string {
    if (!path.startsWith(`${modules}/`)) return path;
    const [, name, rest] = /^((?:@[^/]+\/)?[^/]*)(.*)$/.exec(path.slice(modules.length + 1))!;
    // Types in a nested node_modules could not be named in a cell's declarations.
    if (name === 'flintlab') return rest.startsWith('/node_modules') ? '' : packageRoot + rest;
    if (!lent.has(name)) lent.set(name, !findPackage(name, folder) && findPackage(name, packageRoot));
    return lent.get(name) ? lent.get(name) + rest : path;
  }

  const real = { ...ts.sys };
  Object.assign(ts.sys, {
    readFile(path, encoding) {
      const text = real.readFile(forward(path), encoding);
      return path.endsWith('/lib.es2022.d.ts') ? text + newerLibrary : text;
    },
    fileExists: (path) => real.fileExists(forward(path)),
    directoryExists: (path) => path === `${modules}/@types` || real.directoryExists(forward(path)),
    realpath: (path) => (forward(path) === path ? real.realpath!(path) : path),
    // Only Node's types are global. Any others load when a cell imports their package.
    getDirectories: (path) => (path.endsWith('/@types') ? ['node'] : real.getDirectories(forward(path))),
  } satisfies Partial<typeof ts.sys>);
  return () => lent.clear();
}

/**
 * Replaces the compiler's file watchers, which would cover the whole folder and fire at any time.
 * The function returned tells whether one of the user's source files changed since it was last called.
 */
export function pollSourceFiles(): () => boolean {
  const stamps = new Map<string, number | undefined>();
  const stamp = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  ts.sys.watchDirectory = () => ({ close() {} });
  ts.sys.watchFile = (path) => {
    if (!path.includes('/node_modules/') && !stamps.has(path)) stamps.set(path, stamp(path));
    return { close() {} };
  };
  return () => {
    const changed = [...stamps].some(([path, before]) => stamp(path) !== before);
    if (changed) stamps.clear();
    return changed;
  };
}
