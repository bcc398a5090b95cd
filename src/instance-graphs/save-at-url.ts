// Saves instance graphs at a Hadoop URL, from the executors.
import type { AlignmentResult } from '../conformance/alignment-result.js';
import { saveJoined, writeRemotely } from '../engine/files/remote-write.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { SparkSession } from '../session.js';
import type { FileNames } from './file-names.js';
import { CSV_IN_FOLDER, csvHeader, csvRows, type FormattedCases } from './format-cases.js';
import type { SaveReport, Saving } from './save.js';

export async function saveAtUrl({ log, figures }: AlignmentResult, saving: Saving): Promise<SaveReport> {
  const { formatted, path, perCase, csvPath, csvIsInside, names } = saving;
  const sc = formatted.context;
  const write = (csv?: string) =>
    writeRemotely(sc, path, perCase ? 'folder' : 'file', async (target) => {
      const files = perCase
        ? await saveEach(log.spark, formatted, target, names)
        : void (await saveJoined(
            formatted.map(({ graphs }) => Buffer.from(graphs).toString()),
            target,
          ));
      if (csvIsInside) csv = `${target}/${CSV_IN_FOLDER}`;
      if (csv) await saveCsv(formatted, csv, files);
    });
  await (csvPath ? writeRemotely(sc, csvPath, 'file', write) : write());
  const { cases, optimal } = figures;
  return {
    cases,
    unfinished: optimal < cases ? await formatted.flatMap((chunk) => chunk.unfinished).collect() : [],
  };
}

/** `files` has the name of each case's file, by partition. */
function saveCsv(formatted: RDD<FormattedCases>, url: string, files?: string[][]): Promise<void> {
  const sc = formatted.context;
  const names = sc.broadcast(files);
  const rows = formatted.mapPartitionsWithIndex(function* (partition, chunks) {
    let at = 0;
    for (const { rows } of chunks)
      yield csvRows(rows, names.value?.[partition].slice(at, (at += rows.length)));
  });
  return saveJoined(sc.parallelize([csvHeader(Boolean(files))], 1).union(rows), url);
}

/** Spark cannot name its files, so it writes a folder for each case, whose one part then takes the case's name. */
async function saveEach(
  spark: SparkSession,
  formatted: RDD<FormattedCases>,
  url: string,
  names: FileNames,
): Promise<string[][]> {
  const sc = formatted.context;
  const files: string[][] = [];
  for await (const ids of formatted.flatMap(({ caseIds }) => caseIds).streamPartitions())
    files.push(Array.from(ids, (caseId) => names.next(caseId)));
  const texts = formatted.mapPartitionsWithIndex(function* (partition, chunks) {
    let index = 0;
    for (const { graphs, ends } of chunks) {
      // Spark adds the last line feed.
      for (const [at, end] of ends.entries())
        yield [
          `${partition}-${index++}`,
          Buffer.from(graphs.subarray(ends[at - 1] ?? 0, end - 1)).toString(),
        ];
    }
  });
  await spark
    .createDataFrame(texts, 'n string, graph string')
    .write.partitionBy('n')
    .format('text')
    .save(`${url}.parts`);
  for (const [partition, ofPartition] of files.entries())
    for (const [index, file] of ofPartition.entries())
      await sc.remoteFiles(url).join(`${url}.parts/n=${partition}-${index}`, `${url}/${file}`);
  return files;
}
