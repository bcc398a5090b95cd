// Reads what has been added to a file, or to the files of a folder, since it was last looked at. It polls, because
// notices of change do not come from network drives. A file is known by its identity and not by its name, so a log
// that is rotated by renaming is neither lost nor read twice.
import type { BigIntStats } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { inputError } from '../input/input-error.js';

const CHUNK_BYTES = 2 ** 18;
/** The last bytes read are kept, to see that what has been read is still there. */
const TAIL_BYTES = 256;
const NOT_DATA = /^[._~]|(\.(tmp|temp|part|partial|crdownload|crc|swp|lock)|~)$/i;

export interface GrowingFile {
  path: string;
  identity: string;
  /** Its size and time of change when it was last read to its end. */
  stamp: string;
  offset: number;
  tail: Buffer;
}

const identityOf = ({ dev, ino }: BigIntStats, path: string): string => (ino > 0 ? `${dev} ${ino}` : path);

function unlessGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

export class GrowingFiles {
  files: GrowingFile[] = [];

  constructor(private readonly root: string) {}

  /** The new bytes of each file: known files first, and then new ones by name. */
  async *additions(): AsyncGenerator<[GrowingFile, Buffer]> {
    const listed = await this.list();
    const byIdentity = new Map(this.files.map((file) => [file.identity, file]));
    const identities = new Set(listed.map(({ identity }) => identity));
    // An editor saves a file as a new one under the old name.
    const replaced = new Map(
      this.files.filter(({ identity }) => !identities.has(identity)).map((file) => [file.path, file]),
    );
    const current: [GrowingFile, string][] = [];
    for (const { path, identity, stamp } of listed) {
      let file = byIdentity.get(identity) ?? replaced.get(path);
      // A new file may get the identity of one that was deleted.
      if (file && file.path !== path && !(await isIntact({ ...file, path }))) file = undefined;
      file ??= { path, identity, stamp: '', offset: 0, tail: Buffer.alloc(0) };
      current.push([Object.assign(file, { path, identity }), stamp]);
    }
    // A name that is gone for a moment, while its file is saved, must not start again from the top.
    if (current.length > 0 || (await stat(this.root).catch(unlessGone))?.isDirectory())
      this.files = current.map(([file]) => file);
    for (const [file, stamp] of current.sort(([a], [b]) => +(b.offset > 0) - +(a.offset > 0))) {
      if (file.stamp === stamp) continue;
      for await (const chunk of readOn(file, stamp)) yield [file, chunk];
    }
  }

  private async list(): Promise<Pick<GrowingFile, 'path' | 'identity' | 'stamp'>[]> {
    const isFolder = (await stat(this.root).catch(unlessGone))?.isDirectory();
    const names = isFolder
      ? ((await readdir(this.root).catch(unlessGone)) ?? []).filter((name) => !NOT_DATA.test(name))
      : [];
    names.sort(new Intl.Collator('en', { numeric: true }).compare);
    const paths = isFolder ? names.map((name) => join(this.root, name)) : [this.root];
    const stats = await Promise.all(paths.map((path) => stat(path, { bigint: true }).catch(unlessGone)));
    return paths.flatMap((path, at) => {
      const found = stats[at];
      return found?.isFile()
        ? [{ path, identity: identityOf(found, path), stamp: `${found.size} ${found.mtimeNs}` }]
        : [];
    });
  }
}

/** The bytes from the start of its tail on, or undefined if the name now belongs to another file or to none. */
async function readFromTail(
  { path, identity, offset, tail }: GrowingFile,
  more: number,
): Promise<Buffer | undefined> {
  const handle = await open(path).catch(unlessGone);
  try {
    if (!handle || identityOf(await handle.stat({ bigint: true }), path) !== identity) return undefined;
    const buffer = Buffer.allocUnsafe(tail.length + more);
    return buffer.subarray(0, (await handle.read(buffer, 0, buffer.length, offset - tail.length)).bytesRead);
  } finally {
    await handle?.close();
  }
}

async function isIntact(file: GrowingFile): Promise<boolean> {
  return (await readFromTail(file, 0))?.equals(file.tail) ?? true;
}

async function* readOn(file: GrowingFile, stamp: string): AsyncGenerator<Buffer> {
  for (let bytes; (bytes = await readFromTail(file, CHUNK_BYTES));) {
    if (!bytes.subarray(0, file.tail.length).equals(file.tail))
      throw inputError(
        file.path,
        `it was cut short or replaced after ${file.offset} bytes had been read. Only add to a file that is followed. ` +
          'If it is rotated by renaming, follow its folder.',
      );
    const chunk = bytes.subarray(file.tail.length);
    if (chunk.length === 0) return void (file.stamp = stamp);
    [file.offset, file.tail] = [file.offset + chunk.length, Buffer.from(bytes.subarray(-TAIL_BYTES))];
    yield chunk;
  }
}
