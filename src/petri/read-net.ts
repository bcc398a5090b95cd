import { basename } from 'node:path';
import { checkOptions } from '../input/check-options.js';
import { inputError } from '../input/input-error.js';
import { textPacking } from '../input/packing.js';
import { unpack } from '../input/unpack.js';
import { requireSession } from '../input/require-session.js';
import type { SparkSession } from '../session.js';
import { formatNamed, type ModelOptions, parseModel } from './formats/formats.js';
import { pnml } from './formats/pnml/pnml.js';
import type { PetriNet } from './petri-net.js';

export interface ReadNetOptions extends ModelOptions {
  /** The file to read from a zip archive that holds several. */
  entry?: string;
  /** Leaves notices in `net.notices` without printing them. */
  quiet?: boolean;
}

const MAX_NET_BYTES = 2 ** 27;

/** Reads a Petri net from a PNML, BPMN or PTML file, which may be gzipped or zipped. */
export async function readNet(
  spark: SparkSession,
  path: string,
  options: ReadNetOptions = {},
): Promise<PetriNet> {
  requireSession(spark, 'readNet');
  checkOptions('readNet', options, { net: 'any', encoding: 'any', entry: 'any', quiet: 'boolean' });
  const file = await (await spark.sparkContext.openFile(path)).local();
  const bytes = await netBytes(file.path, path, options).finally(() => file.requireUnchanged());
  const net = await parseModel(bytes, path, options);
  if (!options.quiet) for (const notice of net.notices ?? []) console.warn(`${path}: ${notice}`);
  return net;
}

async function netBytes(local: string, path: string, options: ReadNetOptions): Promise<Buffer> {
  const remedy = 'If it is a log, use readLog.';
  const packing = await textPacking(local, path, options, { parquet: remedy, workbook: remedy }, /\.pnml$/i);
  const chunks: Buffer[] = [];
  let size = 0;
  for (const chunk of unpack(local, packing, path)) {
    if ((size += chunk.length) > MAX_NET_BYTES)
      throw inputError(
        path,
        `it is larger than the limit of ${MAX_NET_BYTES / 2 ** 20} MB for a net. ${remedy}`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * Reads the PNML files of a folder, or those that a pattern matches, in the order of their names: 2 before 10. If
 * there is none, it reads the BPMN and PTML files.
 */
export async function readNets(
  spark: SparkSession,
  folder: string,
  options: ReadNetOptions = {},
): Promise<PetriNet[]> {
  requireSession(spark, 'readNets');
  const files = await spark.sparkContext.listFiles(folder);
  const models = files.filter((path) => formatNamed(path)?.reader && !basename(path).startsWith('.'));
  const plain = models.filter((path) => formatNamed(path) === pnml);
  const paths = plain.length > 0 ? plain : models;
  if (paths.length === 0)
    throw inputError(
      folder,
      'it holds no .pnml, .xml, .bpmn or .ptml file. Name a folder of models, or use readNet for one.',
    );
  const nets: PetriNet[] = [];
  for (const path of paths.sort(new Intl.Collator('en', { numeric: true }).compare))
    nets.push(await readNet(spark, path, { ...options, quiet: true }));
  const noticed = [...nets.keys()].filter((index) => nets[index].notices?.length);
  if (noticed.length > 0 && !options.quiet)
    console.warn(
      `${folder}: ${noticed.length} of ${nets.length} nets have notices. ${basename(paths[noticed[0]])}: ${nets[noticed[0]].notices![0]}`,
    );
  return nets;
}
