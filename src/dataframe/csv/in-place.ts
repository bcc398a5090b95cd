import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import { throwIfCancelled } from '../../engine/cancellation.js';
import type { CsvFile } from './csv-file.js';
import type { CsvSettings } from './csv-settings.js';
import type { NumberFields } from './number-fields.js';

/** Below this, copying a file costs less than checking whether it must be copied. */
const SMALL_BYTES = 2 ** 20;
const STEP = 2 ** 20;

/** Whether the first rows leave a chance that DuckDB can read the file where it lies. */
export function mayReadInPlace(
  { packing, encoding, dialect, tableStart }: CsvFile,
  settings: CsvSettings,
): boolean {
  const isPlain =
    packing.method === 'plain' && packing.start === 0 && encoding === 'utf-8' && packing.size > SMALL_BYTES;
  const isRegular = tableStart === 0 && !dialect.padded && Buffer.byteLength(dialect.separator) === 1;
  return (
    isPlain && isRegular && !settings.comment && !settings.mode && !settings.trimStart && !settings.trimEnd
  );
}

interface Survey {
  kind: 'simple' | 'needs parsing' | 'broken';
  mayHaveBlankRows: boolean;
  hasApostrophe: boolean;
}

/**
 * A quick look at every byte. A file is 'simple' if it has no quotes and only line feeds, and 'broken' if it is not
 * UTF-8. `mayHaveBlankRows` is set if some line starts with a space, a tab or the separator.
 */
export async function survey({ path, dialect }: CsvFile, numbers?: NumberFields): Promise<Survey> {
  const handle = await open(path);
  const result: Survey = { kind: 'simple', mayHaveBlankRows: false, hasApostrophe: false };
  const suspicious = new Uint8Array(256);
  for (const byte of Buffer.from(` \t${dialect.separator}`)) suspicious[byte] = 1;
  const quote = dialect.quote.charCodeAt(0);
  try {
    let spare = Buffer.allocUnsafe(STEP);
    let reading = handle.read(Buffer.allocUnsafe(STEP), 0, STEP, 0);
    for (let position = 0; ;) {
      const { bytesRead, buffer } = await reading;
      throwIfCancelled();
      const isLast = bytesRead < STEP;
      // Pieces end at a line feed, so that no character and no line start is cut in two.
      const bytes = buffer.subarray(0, isLast ? bytesRead : buffer.lastIndexOf(10) + 1);
      if (!isUtf8(bytes) || (bytes.length === 0 && !isLast)) return { ...result, kind: 'broken' };
      // The next piece is read while this one is looked at.
      if (!isLast) reading = handle.read(spare, 0, STEP, (position += bytes.length));
      spare = buffer;
      if (
        bytes.includes(13) ||
        (dialect.quote && bytes.includes(quote)) ||
        (isLast && bytesRead > 0 && bytes.at(-1) !== 10)
      )
        result.kind = 'needs parsing';
      numbers?.add(bytes);
      result.mayHaveBlankRows ||=
        numbers?.lineStarts.some((seen, byte) => seen && (suspicious[byte] || byte === quote)) ?? false;
      for (
        let at = 0;
        !numbers?.isSure && at < bytes.length && !result.mayHaveBlankRows;
        at = bytes.indexOf(10, at) + 1 || Infinity
      )
        result.mayHaveBlankRows =
          suspicious[bytes[at]] === 1 || (bytes[at] === quote && bytes[at + 1] === quote);
      result.hasApostrophe ||= bytes.includes(39);
      if (isLast) return result;
    }
  } finally {
    await handle.close();
  }
}
