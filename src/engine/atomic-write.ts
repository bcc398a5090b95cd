import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isRemote, localPath } from './files/list-files.js';

/**
 * Lets `write` make a file or folder beside `path`, and moves it into place only if all went well.
 * It replaces a file with a file, or a folder with a folder; the one for the other only with `replaceAnything`.
 */
export async function writeAtomically(
  path: string,
  write: (temporaryPath: string) => Promise<unknown>,
  replaceAnything = false,
): Promise<void> {
  if (isRemote(path)) {
    throw new Error(
      `Cannot write ${path}: this writer takes a path on the driver. Write there, then copy the file.`,
    );
  }
  const target = localPath(path);
  const beside = (): string => join(dirname(target), `.flintlab-${randomBytes(6).toString('hex')}`);
  const [temporary, previous] = [beside(), beside()];
  mkdirSync(dirname(target), { recursive: true });
  try {
    await write(temporary);
    const isFolder = statSync(temporary).isDirectory();
    const wasFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory();
    if (wasFolder === !isFolder && !replaceAnything) {
      throw new Error(
        `Cannot write ${path}: a ${wasFolder ? 'folder' : 'file'} of that name exists. Choose another.`,
      );
    }
    // Only a file can replace a file in one step.
    if (wasFolder !== undefined && (wasFolder || isFolder)) renameSync(target, previous);
    renameSync(temporary, target);
  } finally {
    if (existsSync(previous) && !existsSync(target)) renameSync(previous, target);
    for (const leftover of [temporary, previous])
      rmSync(leftover, { recursive: true, force: true, maxRetries: 3 });
  }
}
