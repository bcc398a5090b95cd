import { MAX_VALUE_BYTES } from '../../input/limits.js';
import { ScanError, tooLong } from '../../input/scanner.js';
import type { Notes } from './notes.js';
import type { RecordScanner } from './pieces.js';

/** A scanner for formats with one record a line. `onLine` gets the lines that are not blank, and may return a fault. */
export function lineScanner<Block>(
  sink: { take(all: boolean): Block[]; notes(): Notes },
  onLine: (line: string) => string | void,
): RecordScanner<Block> {
  return {
    boundary: -1,
    take: (all) => sink.take(all),
    notes: () => sink.notes(),
    scan(bytes, isLast) {
      let start = 0;
      for (let at = 0; at <= bytes.length; at++) {
        if (at < bytes.length ? bytes[at] !== 10 && bytes[at] !== 13 : !isLast) continue;
        if (at - start > MAX_VALUE_BYTES) throw tooLong(start);
        const line = at > start && bytes.toString('utf8', start, at).trim();
        const fault = line && onLine(line);
        if (fault) throw new ScanError(fault, start);
        start = Math.min(at + 1, bytes.length);
      }
      return (this.boundary = start);
    },
  };
}
