import { existsSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { PackageRef } from './packed.js';

export const OWN_ROOT = join(fileURLToPath(import.meta.url), '../../../../..');
/** Only this part of our own package counts as library code; tests and benchmarks are users. */
export const OWN_LIBRARY = join(OWN_ROOT, 'dist', 'src') + sep;

const byRoot = new Map<string, PackageRef>();
/** On an executor: where the packages that were shipped to it lie, by their folder on the driver. */
export const shippedRoots = new Map<string, string>();

export function packageAt(root: string): PackageRef {
  let found = byRoot.get(root);
  if (!found) {
    const { name, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    const rootOnDriver = [...shippedRoots].find(([, here]) => here === root)?.[0];
    byRoot.set(root, (found = { name, version, root: rootOnDriver ?? root }));
  }
  return found;
}

/** The installed package that a file belongs to; none for the user's own code. */
export function packageOf(file: string): { package: PackageRef; file: string; root: string } | undefined {
  const root = file.startsWith(OWN_LIBRARY)
    ? OWN_ROOT
    : /^(.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/.][^\\/]*)[\\/]/.exec(file)?.[1];
  if (!root || !(byRoot.has(root) || existsSync(join(root, 'package.json')))) return undefined;
  return { package: packageAt(root), file: relative(root, file).split(sep).join('/'), root };
}

export function localRoot({ name, root }: PackageRef): string {
  return name === 'flintlab' ? OWN_ROOT : (shippedRoots.get(root) ?? root);
}

export function pathOfScript(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : url;
}
