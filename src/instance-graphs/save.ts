import { join } from 'node:path';
import { isRemote, localPath } from '../engine/files/list-files.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { checkOptions } from '../input/check-options.js';
import { FileNames } from './file-names.js';
import { formatCases, type FormattedCases } from './format-cases.js';
import type { InstanceGraphs } from './instance-graphs-result.js';
import { saveAtUrl } from './save-at-url.js';
import { saveOnDriver } from './save-on-driver.js';

export interface SaveOptions {
  /** Default: `dot` for a path that ends in .dot or .gv, and otherwise `g`. */
  format?: 'g' | 'dot';
  /** Writes a folder with one file per case. Default: true unless the path ends in .g, .dot or .gv. */
  perCase?: boolean;
  /** Where the alignments go, or false for nowhere. Default: `NAME.alignments.csv`, or `alignments.csv` in a folder. */
  alignments?: string | boolean;
}

export interface SaveReport {
  cases: number;
  /** The cases that were written with no edges, because their alignment was not finished. */
  unfinished: { caseId: string; status: 'timeout' | 'limit' }[];
}

/** @internal */
export interface Saving {
  formatted: RDD<FormattedCases>;
  path: string;
  perCase: boolean;
  /** Whether `perCase` was told from the path. */
  wasGuessed: boolean;
  names: FileNames;
  /** Where the alignments go, if not into the folder. */
  csvPath?: string;
  csvIsInside: boolean;
}

const EXTENSION = /\.(g|dot|gv)$/i;

/** @internal */
export async function saveGraphs(
  graphs: InstanceGraphs,
  path: string,
  options: SaveOptions,
): Promise<SaveReport> {
  checkOptions('save', options, { format: ['g', 'dot'], perCase: 'boolean', alignments: 'any' });
  if (typeof path !== 'string' || path === '')
    throw new Error("save takes a path, as in graphs.save('graphs.g').");
  const {
    format = /\.(dot|gv)$/i.test(path) ? 'dot' : 'g',
    perCase = !EXTENSION.test(path),
    alignments = true,
  } = options;
  const csvPath =
    typeof alignments === 'string' ? alignments : `${path.replace(EXTENSION, '')}.alignments.csv`;
  const csvIsInside = perCase && alignments === true;
  if (
    typeof alignments !== 'boolean' &&
    (typeof alignments !== 'string' || /^(true|false)$/.test(alignments))
  )
    throw new TypeError(`save: alignments must be a path, true or false, not ${JSON.stringify(alignments)}.`);
  if (isRemote(csvPath) !== isRemote(path))
    throw new Error('The graphs and their alignments go either both to the driver or both to a URL.');
  const asFolder = (name: string): string => join(isRemote(name) ? name : localPath(name), '/');
  if (typeof alignments === 'string' && asFolder(csvPath).startsWith(asFolder(path)))
    throw new Error(`{ alignments } must name a file outside ${path}. Leave it out to get the usual place.`);

  const { cases, setting } = graphs.alignments;
  const formatting = {
    format,
    withCsv: Boolean(alignments),
    nets: setting.problem.nets,
    legend: setting.legend,
  };
  const formatted = cases.mapPartitions((chunks) => formatCases(formatting, chunks));
  const saving: Saving = {
    formatted,
    path,
    perCase,
    wasGuessed: options.perCase === undefined,
    names: new FileNames(format),
    csvPath: alignments && !csvIsInside ? csvPath : undefined,
    csvIsInside,
  };
  const report = await (isRemote(path) ? saveAtUrl(graphs.alignments, saving) : saveOnDriver(saving));
  if (report.unfinished.length > 0) {
    console.warn(
      `${path}: ${report.unfinished.length} of ${report.cases} cases have no edges, because their alignment reached ` +
        `a limit; the first is "${report.unfinished[0].caseId}". The result of save lists them.`,
    );
  }
  return report;
}
