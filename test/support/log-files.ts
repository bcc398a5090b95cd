import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { readLog } from 'flintlab';
import { useFiles, useFolders, useSession } from './session.js';

/** A session, and ways to write a file and read it as a log. */
export function useLogFiles() {
  const session = useSession();
  const newFolder = useFolders();
  const path = (name) => join(newFolder(), name);
  const write = useFiles();
  const read = (name, content, options = {}) =>
    readLog(session(), write(name, content), { quiet: true, ...options });
  const traces = async (name, content, options = {}) => (await read(name, content, options)).traces.collect();
  return { session, path, write, read, traces };
}

/** Each case as "id: a b c". */
export async function outline(log) {
  const traces = await (await log).traces.collect();
  return traces.map(({ caseId, events }) =>
    [`${caseId}:`, ...events.map(({ activity }) => activity)].join(' '),
  );
}

/** A zip archive of the given files. */
export function zip(files) {
  const words = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  const longs = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const [entries, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const [bytes, title] = [Buffer.from(content), Buffer.from(name)];
    const packed = deflateRawSync(bytes);
    const common = Buffer.concat([
      words(20, 0x800, 8, 0, 33),
      longs(crc32(bytes), packed.length, bytes.length),
      words(title.length, 0),
    ]);
    entries.push(Buffer.concat([longs(0x04034b50), common, title, packed]));
    directory.push(
      Buffer.concat([longs(0x02014b50), words(20), common, words(0, 0, 0), longs(0, offset), title]),
    );
    offset += entries.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [
    longs(0x06054b50),
    words(0, 0, entries.length, entries.length),
    longs(listing.length, offset),
    words(0),
  ];
  return Buffer.concat([...entries, listing, ...end]);
}
