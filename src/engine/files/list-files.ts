import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync, isDynamicPattern } from 'tinyglobby';

export interface FileEntry {
  path: string;
  size: number;
}

export function isUrl(path: string): boolean {
  return /^[a-z][a-z\d+.-]+:\//i.test(path);
}

/** Whether it is for the cluster's file systems, as `hdfs://…` is. A plain path means the driver's disk. */
export function isRemote(path: string): boolean {
  return isUrl(path) && !/^file:/i.test(path);
}

export function localPath(path: string): string {
  if (typeof path !== 'string' || path === '')
    throw new TypeError(`Expected a path as text, but got "${path}".`);
  if (path.startsWith('file:')) return fileURLToPath(path);
  return resolve(/^~[\\/]/.test(path) ? join(homedir(), path.slice(2)) : path);
}

/** The files that a path, folder, glob or comma-separated list of them stands for, by name. */
export function listLocalFiles(pattern: string, { recursive = false } = {}): FileEntry[] {
  const path = localPath(pattern);
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isDirectory()) {
    // As in Hadoop, names that start with _ or . are markers and checksums.
    const names = globSync(recursive ? '**' : '*', { cwd: path, ignore: ['**/_*', '**/_temporary/**'] });
    return names.sort().map((name) => entry(join(path, name)));
  }
  if (found) return [entry(path)];
  if (isDynamicPattern(pattern)) {
    const matches = globSync(path.replaceAll('\\', '/'), {
      absolute: true,
      onlyFiles: false,
      expandDirectories: false,
    });
    const visible = matches.filter((match) => !basename(match).startsWith('_')).sort();
    if (visible.length > 0) return visible.flatMap((match) => listLocalFiles(match, { recursive }));
  }
  const parts = pattern.split(',');
  if (parts.length > 1 && parts.every((part) => part && exists(part))) {
    return parts.flatMap((part) => listLocalFiles(part, { recursive }));
  }
  throw missingFile(pattern);
}

function exists(pattern: string): boolean {
  try {
    return Boolean(listLocalFiles(pattern));
  } catch {
    return false;
  }
}

export function missingFile(path: string): Error {
  const hint = localPath(path) === path ? '' : ` A relative path starts at ${process.cwd()}.`;
  return Object.assign(new Error(`Cannot read ${path}: there is no such file. Check the path.${hint}`), {
    code: 'ENOENT',
  });
}

export function entry(path: string): FileEntry {
  try {
    accessSync(path, constants.R_OK);
  } catch (cause) {
    throw new Error(`Cannot read ${path}: permission denied. Check the file's permissions.`, { cause });
  }
  return { path, size: statSync(path).size };
}
