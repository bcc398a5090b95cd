import { existsSync, readdirSync, readFileSync, writeFileSync, type Stats } from 'node:fs';
import { appendFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { writeAtomically } from '../engine/atomic-write.js';
import { throwIfCancelled } from '../engine/cancellation.js';
import type { FileNames } from './file-names.js';
import { CSV_HEADER, CSV_IN_FOLDER, csvHeader, csvRows, type FormattedCases } from './format-cases.js';
import type { SaveReport, Saving } from './save.js';

export async function saveOnDriver(saving: Saving): Promise<SaveReport> {
  const { formatted, path, perCase, csvPath, csvIsInside, names, wasGuessed } = saving;
  const report: SaveReport = { cases: 0, unfinished: [] };
  const ifExists = (target: string, existing: Stats) => requireEarlierSave(target, existing, wasGuessed);
  const write = (csv?: string) =>
    writeAtomically(
      path,
      async (target) => {
        await (perCase ? mkdir(target) : writeFile(target, ''));
        if (csvIsInside) csv = join(target, CSV_IN_FOLDER);
        if (csv) await writeFile(csv, csvHeader(perCase));
        for await (const cases of formatted.toLocalIterator()) {
          const files = perCase
            ? await writeEach(target, cases, names)
            : void (await appendFile(target, cases.graphs));
          if (csv) await appendFile(csv, csvRows(cases.rows, files));
          report.cases += cases.caseIds.length;
          for (const one of cases.unfinished) report.unfinished.push(one);
        }
      },
      perCase ? { ifExists } : {},
    );
  await (csvPath ? writeAtomically(csvPath, write) : write());
  return report;
}

async function writeEach(
  folder: string,
  { caseIds, graphs, ends }: FormattedCases,
  names: FileNames,
): Promise<string[]> {
  const files = caseIds.map((caseId) => names.next(caseId));
  for (const [at, file] of files.entries()) {
    writeFileSync(join(folder, file), graphs.subarray(ends[at - 1] ?? 0, ends[at]), { flag: 'wx' });
    if (at % 256 > 0) continue;
    await nextTurn();
    throwIfCancelled();
  }
  return files;
}

/** Saving replaces the folder as a whole, so it may hold only the files that an earlier save lists in its CSV. */
function requireEarlierSave(folder: string, existing: Stats, wasGuessed: boolean): 'replace' {
  if (!existing.isDirectory())
    throw new Error(`Cannot write ${folder}: a file of that name exists. Choose another.`);
  const csvPath = join(folder, CSV_IN_FOLDER);
  const csv = existsSync(csvPath) ? readFileSync(csvPath, 'utf8') : '';
  const listed = Array.from(csv.matchAll(/;"?([^;"\r\n]+)"?$/gm), ([, name]) => name.normalize());
  const saved = new Set(csv.startsWith(`${CSV_HEADER};file`) ? [CSV_IN_FOLDER, ...listed] : []);
  const other = readdirSync(folder, { withFileTypes: true }).find(
    (entry) => !entry.isFile() || !(saved.has(entry.name.normalize()) || entry.name === '.DS_Store'),
  );
  if (!other) return 'replace';
  throw new Error(
    `Cannot save to ${folder}: the folder holds other files, such as ${other.name}, and would be replaced. Choose a ` +
      `new or empty folder${wasGuessed ? ', or a file name that ends in .g' : ''}.`,
  );
}
