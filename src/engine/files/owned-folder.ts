// Folders whose names say which process owns them, so that what a killed one leaves behind can be told and removed.
import { lstatSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { allowAnyFailure } from '../allow-any-failure.js';
import { isRunning } from '../../host/is-running.js';

const HOST = hostname().replace(/\W/g, '').slice(0, 12);
/** Nothing shows whether another machine's process still runs, except that it has written nothing for this long. */
const ABANDONED_MS = 24 * 3_600_000;

const owned = new Set<string>();

/** Makes a private folder in `parent`, which is removed when this process exits at the latest. */
export function makeOwnedFolder(parent: string, prefix: string): string {
  const folder = mkdtempSync(join(parent, `${prefix}${HOST}-${process.pid}-`));
  if (owned.size === 0) process.on('exit', removeOwnedFolders);
  owned.add(folder);
  return folder;
}

/** Leaves a folder on the disk, for a later process to deal with. */
export function disown(folder: string): void {
  owned.delete(folder);
  if (owned.size === 0) process.off('exit', removeOwnedFolders);
}

export function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  disown(folder);
}

/** Lends `use` an empty folder. */
export async function inTemporaryFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = makeOwnedFolder(tmpdir(), 'flintlab-');
  try {
    return await use(folder);
  } finally {
    removeFolder(folder);
  }
}

export function removeOwnedFolders(): void {
  for (const folder of owned) allowAnyFailure(() => removeFolder(folder));
}

/** The owned folders in `parent`, of any process. An orphan is one of this user's whose process has ended. */
export function findOwnedFolders(parent: string, prefix: string): { path: string; isOrphan: boolean }[] {
  // A visible name such as flintlab-notes-2024-backup may well be the user's own.
  const isHidden = prefix.startsWith('.');
  return readdirSync(parent).flatMap((name) => {
    // The second form names no owner; release 0.1 wrote it.
    const found =
      name.startsWith(prefix) && /^(?:(\w*)-(\d+)-\w{6}|[\da-f]{12})$/.exec(name.slice(prefix.length));
    const path = join(parent, name);
    const status = found && lstatSync(path, { throwIfNoEntry: false });
    if (!found || !status) return [];
    const isMine = status.uid === (process.getuid?.() ?? status.uid);
    const hasEnded = (): boolean =>
      found[1] === HOST
        ? !isRunning(Number(found[2]))
        : isHidden && Date.now() - lastChange(path) > ABANDONED_MS;
    return [{ path, isOrphan: isMine && hasEnded() }];
  });
}

function lastChange(path: string): number {
  try {
    const status = lstatSync(path);
    const names = status.isDirectory() ? readdirSync(path) : [];
    return names.reduce((last, name) => Math.max(last, lastChange(join(path, name))), status.ctimeMs);
  } catch {
    // Its owner is moving things about.
    return Infinity;
  }
}
