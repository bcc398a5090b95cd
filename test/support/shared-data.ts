import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

const folder = process.env.FLINTLAB_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

export const hasData = existsSync(folder);
export const dataPath = (...parts) => join(folder, ...parts);
export const dataFiles = (subfolder) => readdirSync(dataPath(subfolder)).sort();
export const expected = (name) => JSON.parse(readFileSync(dataPath('expected', name), 'utf8'));

/** A suite on the public logs, nets and graphs, which are other people's and so not in the repository. */
export function describeWithData(name, suite) {
  describe(
    name,
    hasData ? suite : () => it.skip('needs the reference data: set FLINTLAB_DATA to its folder'),
  );
}
