import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { flintlabHome } from '../host/python-environment.js';
import { findDataset } from './catalogue.js';

/** Where `flintlab data get` puts files. */
export function dataCache(): string {
  return join(flintlabHome(), 'data');
}

/** The path of a public dataset in the cache or in `FLINTLAB_DATA`, or null. It never downloads: `flintlab data get` does. */
export async function dataset(name: string): Promise<string | null> {
  const { file } = findDataset(name);
  const folders = [dataCache(), ...(process.env.FLINTLAB_DATA ? [resolve(process.env.FLINTLAB_DATA)] : [])];
  // A folder of one's own may keep a file gzipped, or a log that was rebuilt with only its cases and activities.
  const spellings = [file, `${file}.gz`, file.replace(/\.xes$/, '.rebuilt.xes.gz')];
  return spellings.flatMap((each) => folders.map((folder) => join(folder, each))).find(existsSync) ?? null;
}
