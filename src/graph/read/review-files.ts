// What can be told only once all of a graph's files are scanned.
import { basename } from 'node:path';
import { inputError, quoted } from '../../input/input-error.js';
import type { EdgeBatch } from '../build/edge-collector.js';
import type { EdgeFile } from './edge-file.js';

/** Among numbers, text on fewer lines than this share is taken for damage and not for ids. */
const STRAY_TEXT_SHARE = 0.02;

/** Throws if the files make no graph. Gives the batches that are on the driver, and what the reader had to decide. */
export async function reviewFiles(
  files: EdgeFile[],
  path: string,
): Promise<{ batches: EdgeBatch[]; notices: string[] }> {
  const total = (count: 'edges' | 'textRows') => files.reduce((sum, file) => sum + file.total(count), 0);
  for (const file of files) await file.check();
  if (total('edges') === 0 && !files.some(({ layout }) => layout.declared))
    throw inputError(path, 'it holds no edges. Write one a line, as in "1 2".');

  const notices = [...new Set(files.flatMap(({ layout }) => layout.notice ?? []))];
  if (files.some(({ layout }) => layout.bipartite))
    notices.push('The file is bipartite, so its ids were prefixed with L and R.');
  const mixed = files.find((file) => file.total('textRows') > 0);
  if (mixed) {
    const row = mixed.first('firstTextRow')!;
    if (total('textRows') <= STRAY_TEXT_SHARE * total('edges')) throw await mixed.errorAt(row);
    const line = `Line ${await mixed.lineAt(row.offset!)}${files.length > 1 ? ` of ${basename(mixed.name)}` : ''}`;
    notices.push(
      `${line} has text among numbers, so all ids were read as text. If that is right, pass { textIds: true }.`,
    );
  }

  const batches = files.flatMap((file) => file.batches);
  for (const file of files) {
    const { layout, doubtful, plan } = file;
    const vertices = (first: number, length: number) => {
      const ids = Float64Array.from({ length }, (_, at) => first + at);
      batches.push({ ids: plan.textIds ? Array.from(ids, String).sort() : ids, ends: new Int32Array(0) });
    };
    if (layout.declared) vertices(1, layout.declared.size);
    if (!doubtful) continue;
    const { fields } = layout.firstRow!;
    const counted = layout.firstRowMayBe === 'counts' && !layout.bipartite && countedVertices(file, fields);
    if (counted) {
      vertices(...counted);
      notices.push(
        `The first line, ${quoted(fields.join(' '))}, is taken for the numbers of vertices and edges. If it is an edge, pass { format: 'edges' }.`,
      );
    } else batches.push(...doubtful.batches);
    const recurs = files.some(({ reports }) => reports.some(({ sawWatched }) => sawWatched));
    if (layout.firstRowMayBe === 'header' && total('edges') > 1 && !recurs)
      notices.push(
        `The first row, ${plan.watched.map(quoted).join(' and ')}, was read as an edge. If it names the columns, pass { header: true }.`,
      );
  }
  return { batches, notices };
}

/** Contest and textbook files start with "n m". That is believed only if the rest of the file bears it out. */
function countedVertices(file: EdgeFile, fields: string[]): [first: number, count: number] | undefined {
  const numbers = fields.map(Number);
  const isSquare = numbers.length === 3 && numbers[0] === numbers[1];
  const [vertices, count] = isSquare ? numbers.slice(1) : numbers;
  if (!(numbers.length === 2 || isSquare) || count !== file.total('edges') - 1 || count < 2) return undefined;
  const least = Math.min(...file.reports.map((report) => report.least));
  const greatest = Math.max(...file.reports.map((report) => report.greatest));
  const first = least === 0 ? 0 : 1;
  return least < 0 || greatest >= first + vertices || vertices > 4 * count ? undefined : [first, vertices];
}
