import type { SparkSession } from '../../session.js';
import { BlockBuilder, type LogBlock } from '../block.js';
import { EventLog } from '../event-log.js';
import { lineScanner } from './line-scanner.js';
import { emptyNotes } from './notes.js';
import { afterLineBreak, type RecordScanner } from './pieces.js';
import { scanFile } from './scan-file.js';
import type { TextSource } from './text-source.js';

/** One case a line, the id first: `Case1 A B C D`. */
export async function readTextLog(
  spark: SparkSession,
  source: TextSource,
  bodyStart: number,
): Promise<EventLog> {
  const scan = await scanFile(source, (withDetails) => ({
    bodyStart,
    findStart: afterLineBreak,
    open: () => openTextScanner(withDetails),
  }));
  const reading = { source: source.name, format: 'text', encoding: source.encoding, order: 'file' } as const;
  return new EventLog({ spark, reading: { ...reading, notices: [] } }, scan.blocks, scan.detailed);
}

export function openTextScanner(withDetails: boolean): RecordScanner<LogBlock> {
  const builder = new BlockBuilder(withDetails);
  return lineScanner({ take: (all) => builder.take(all), notes: emptyNotes }, (line) => {
    const [caseId, ...activities] = line.split(/\s+/);
    for (const activity of activities) builder.addEvent(activity, NaN);
    builder.endCase(caseId);
  });
}
