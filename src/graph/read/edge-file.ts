import type { TextFile } from '../../engine/files/open-text.js';
import { InputError, inputError } from '../../input/input-error.js';
import { countLines, lineNumber } from '../../input/scanner.js';
import type { EdgeBatch } from '../build/edge-collector.js';
import type { EdgeLayout } from './edge-layout.js';
import { type Fault, type PieceItem, type PieceReport, type ScanPlan, scanPiece } from './scan-piece.js';

/** One file of a graph, and what its scan has found. */
export class EdgeFile {
  readonly plan: ScanPlan;
  /** The reports of its lines in their order, from the layout's `bodyStart` on. */
  reports: PieceReport[] = [];
  /** The edges that the driver scanned. */
  batches: EdgeBatch[] = [];
  /** The first row, if only the rest of the graph can tell whether it is an edge. */
  readonly doubtful?: { batches: EdgeBatch[]; report: PieceReport };

  constructor(
    readonly name: string,
    readonly text: TextFile,
    head: Uint8Array,
    settings: Omit<ScanPlan, 'skipped' | 'pieces'>,
  ) {
    const { firstRowMayBe, firstRow, bodyStart } = settings.layout;
    const skipped = firstRowMayBe && firstRow ? firstRow.end : bodyStart;
    this.plan = { ...settings, skipped, pieces: 1 };
    if (skipped > bodyStart) this.doubtful = this.scan([head.subarray(bodyStart, skipped)]);
  }

  get layout(): EdgeLayout {
    return this.plan.layout;
  }

  async scanOnDriver(): Promise<void> {
    const { batches, report } = this.scan((await this.text.onDriver())(), this.plan.skipped);
    [this.batches, this.reports] = [batches, [report]];
  }

  /** Takes the workers' reports, and scans the lines across their cuts. */
  stitch(pieces: PieceReport[]): void {
    [this.batches, this.reports] = [[], []];
    let open: Uint8Array[] = [];
    const close = () => {
      const { batches, report } = this.scan(open);
      this.batches.push(...batches);
      this.reports.push(report);
    };
    for (const piece of pieces) {
      open.push(piece.head);
      if (piece.tail) close();
      this.reports.push(piece);
      if (piece.tail) open = [piece.tail];
    }
    close();
  }

  total(count: 'edges' | 'textRows' | 'matrixRows'): number {
    return this.allReports().reduce((sum, report) => sum + report[count], 0);
  }

  /** The first such thing in the file, with its offset from the file's start. */
  first(kind: 'fault' | 'firstTextRow'): Fault | undefined {
    let start = this.layout.bodyStart;
    for (const { [kind]: found, size } of this.allReports()) {
      if (found) return found.offset === undefined ? found : { ...found, offset: start + found.offset };
      start += size;
    }
    return undefined;
  }

  /** Throws if the file has a bad line, or as a whole is not what it seemed. */
  async check(): Promise<void> {
    const fault = this.first('fault') ?? this.wrongCount();
    if (fault) throw await this.errorAt(fault);
  }

  async lineAt(offset: number): Promise<number> {
    return lineNumber([countLines((await this.text.onDriver())(), offset)]);
  }

  async errorAt({ message, offset }: Fault): Promise<Error> {
    if (offset === undefined) return new InputError(message);
    // Edge lists have neither { quote } nor { escape }.
    const cause = message.replace(/, or (needs|pass) \{ (quote|escape).*/, '.');
    return inputError(this.name, `line ${await this.lineAt(offset)}${cause[0] === ',' ? '' : ' '}${cause}`);
  }

  private wrongCount(): Fault | undefined {
    const { declared, bodyStart, form, labels, width } = this.layout;
    const [edges, rows, columns] = [this.total('edges'), this.total('matrixRows'), labels?.length ?? width];
    // Some DIMACS files count each edge once for each of its ends, or list it so.
    if (declared && !(declared.isDimacs ? [edges, 2 * edges, edges / 2] : [edges]).includes(declared.entries))
      return {
        message: `promises ${declared.entries} entries, but there are ${edges}. The file is truncated or was edited: get it again, or mend that line.`,
        offset: declared.offset,
      };
    if (form !== 'matrix' || rows === columns) return undefined;
    return {
      message: `starts a matrix of ${rows} rows and ${columns} columns. Only a square one is a graph.`,
      offset: bodyStart,
    };
  }

  private allReports(): PieceReport[] {
    return this.doubtful ? [this.doubtful.report, ...this.reports] : this.reports;
  }

  private scan(chunks: Iterable<Uint8Array>, skipped = 0): { batches: EdgeBatch[]; report: PieceReport } {
    const items: PieceItem[] = [...scanPiece([chunks], 0, { ...this.plan, skipped, pieces: 1 })];
    return { batches: items.flatMap(({ batch }) => batch ?? []), report: items.at(-1)!.report! };
  }
}
