import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from 'flintlab';
import { afterAll } from 'vitest';

/** Gives a function that returns a session, which is stopped after the suite. */
export function useSession(master = 'local[2]', config = {}) {
  let session;
  afterAll(() => session?.stop());
  return () => (session ??= SparkSession.builder().master(master).config(config).getOrCreate());
}

/** Gives a function that returns a new empty folder, which is removed after the suite. */
export function useFolders(prefix = 'flintlab test ') {
  const made = [];
  afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
  return () => made[made.push(mkdtempSync(join(tmpdir(), prefix))) - 1];
}

/** Gives a function that writes a file in a new folder, and returns its path. */
export function useFiles() {
  const newFolder = useFolders();
  return (name, content) => {
    const path = join(newFolder(), name);
    writeFileSync(path, content);
    return path;
  };
}
