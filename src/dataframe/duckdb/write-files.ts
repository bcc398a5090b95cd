import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { writeAtomically } from '../../engine/atomic-write.js';
import { isRemote, localPath } from '../../engine/files/list-files.js';
import { AnalysisError } from '../analysis-error.js';
import { isTime } from '../data-type.js';
import type { DataType } from '../data-type.js';
import { castSql, finalSql, visible } from '../plan/relation.js';
import type { Relation } from '../plan/relation.js';
import { option } from '../sql-engine.js';
import type { DataOptions, Sink } from '../sql-engine.js';
import { formatTime } from './date-patterns.js';
import type { DuckDbEngine } from './engine.js';
import { needsCluster } from './read-files.js';
import { quote, RAW_LINES, text } from './syntax.js';

const ISO_TIMESTAMP = "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";

function formatOptions(format: string, options: DataOptions): { settings: string[]; extension: string } {
  const compression = option(options, 'compression')
    ?.toLowerCase()
    .replace(/^none$/, 'uncompressed');
  const settings = [
    format === 'json' ? RAW_LINES : `FORMAT ${format}`,
    ...(compression ? [`COMPRESSION ${text(compression)}`] : []),
  ];
  if (format === 'csv') {
    const quoteMark = option(options, 'quote') ?? '"';
    settings.push(
      `HEADER ${option(options, 'header')?.toLowerCase() === 'true'}`,
      `DELIMITER ${text(option(options, 'sep', 'delimiter') ?? ',')}`,
      `QUOTE ${text(quoteMark)}`,
      `ESCAPE ${text(option(options, 'escape') ?? quoteMark)}`,
      `NULL ${text(option(options, 'nullValue') ?? '')}`,
    );
  }
  const suffix = format === 'parquet' ? undefined : { gzip: '.gz', zstd: '.zst' }[compression ?? ''];
  return { settings, extension: format + (suffix ?? '') };
}

/** DuckDB's own JSON writer cannot partition. */
function asJsonLines(rows: string, relation: Relation, partitionBy: string[]): string {
  const keys = visible(relation).map(({ key }) => key);
  const members = keys
    .filter((key) => !partitionBy.includes(key))
    .map((key) => `${text(key)}: ${quote(key)}`);
  return `SELECT ${[...partitionBy.map(quote), `to_json({${members.join(', ')}})`].join(', ')} FROM (${rows})`;
}

/** Old files are linked into the new folder, so that an append also appears in one step. */
function linkInto(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) linkInto(source, target);
    else if (!existsSync(target)) {
      try {
        linkSync(source, target);
      } catch {
        copyFileSync(source, target);
      }
    }
  }
}

/** Whether to go on. Throws if the mode forbids writing here. */
export function mayWrite({ path, mode }: Sink): boolean {
  const target = localPath(path!);
  const existing = statSync(target, { throwIfNoEntry: false });
  if (!existing) return true;
  if (mode === 'ignore') return false;
  if (mode.startsWith('error'))
    throw new AnalysisError(
      `${path} already exists. Use mode('overwrite') or mode('append'), or another path.`,
    );
  if ((process.cwd() + sep).startsWith(join(target, sep)))
    throw new AnalysisError(`${path} holds the working folder. Write to a folder of its own.`);
  if (mode === 'append' && !existing.isDirectory())
    throw new AnalysisError(`${path} is a file, and only a folder can be appended to.`);
  return true;
}

export async function writeFiles(relation: Relation, sink: Sink, engine: DuckDbEngine): Promise<void> {
  const { path, options, mode, partitionBy } = sink;
  const format = sink.format.toLowerCase();
  if (!['csv', 'json', 'parquet'].includes(format)) throw needsCluster(`Writing the format "${sink.format}"`);
  if (path === undefined) throw new AnalysisError('save needs a path.');
  if (isRemote(path)) throw needsCluster(`Writing to ${path}`);
  const nested = format === 'csv' && visible(relation).find(({ type }) => typeof type === 'object');
  if (nested)
    throw new AnalysisError(
      `CSV cannot hold the nested column "${nested.key}". Write JSON or Parquet, or use concat_ws.`,
    );
  if (!mayWrite(sink)) return;

  const asWritten = (sql: string, type: DataType): string => {
    const pattern = isTime(type)
      ? (option(options, 'timestampFormat') ?? ISO_TIMESTAMP)
      : type === 'date' && option(options, 'dateFormat');
    return pattern && format !== 'parquet' ? formatTime(sql, pattern) : castSql(engine.dialect)(sql, type);
  };
  const { settings, extension } = formatOptions(format, options);
  const target = localPath(path);
  // Later parts sort later, so that appended rows are read after the earlier ones.
  const name = `part-${Date.now().toString(36)}-${randomUUID().slice(0, 8)}`;
  if (partitionBy.length > 0) {
    settings.push(
      `PARTITION_BY (${partitionBy.map(quote).join(', ')})`,
      `FILENAME_PATTERN '${name}-{i}'`,
      `FILE_EXTENSION '${extension}'`,
    );
  }
  const rows = finalSql(relation, engine.dialect, asWritten);
  const query = format === 'json' ? asJsonLines(rows, relation, partitionBy) : rows;
  const write = async (folder: string): Promise<void> => {
    mkdirSync(folder);
    const destination = partitionBy.length > 0 ? folder : join(folder, `${name}.${extension}`);
    await engine.database.query(`COPY (${query}) TO ${text(destination)} (${settings.join(', ')})`);
    writeFileSync(join(folder, '_SUCCESS'), '');
    if (mode === 'append' && existsSync(target)) linkInto(target, folder);
  };
  await writeAtomically(target, write, true);
}
