import { isUtf8 } from 'node:buffer';
import type { CsvScanner } from '../../input/csv-scanner.js';
import { NOT_UTF8 } from '../../input/encoding.js';
import { quoted } from '../../input/input-error.js';
import { Feeder, ScanError } from '../../input/scanner.js';
import { EdgeCollector } from '../build/edge-collector.js';
import { COMMENT, edgeRows, fieldsOf, NUMBER, rowText, splitFields } from './edge-fields.js';
import type { EdgeLayout } from './edge-layout.js';

/** Turns rows into edges. A row with two whole numbers never becomes a string. Offsets count from the first byte fed. */
export class EdgeScanner {
  readonly edges: EdgeCollector;
  readonly feeder: Feeder;
  /** In a file that starts with numbers, the first row that has text for an id. */
  firstTextRow: ScanError | undefined;
  textRows = 0;
  matrixRows = 0;

  constructor(
    private readonly layout: EdgeLayout,
    private readonly textIds: boolean,
  ) {
    this.edges = new EdgeCollector(textIds);
    const { form, columns, bipartite, declared } = layout;
    const [least, greatest] = declared ? [1, declared.size] : [0, Number.MAX_SAFE_INTEGER];
    const [source, target] = columns;
    const isSimple = form === 'edges' && !bipartite;
    const scanner = edgeRows(layout.separator, (row) => {
      // DIMACS starts an edge with e, and an arc with a.
      const shift = declared?.isDimacs && (row.bytes[row.rowStart] | 4) === 101 ? 1 : 0;
      const from = isSimple && !row.isMarked ? wholeNumber(row, source + shift) : -1;
      const to = from >= least ? wholeNumber(row, target + shift) : -1;
      if (to >= least && from <= greatest && to <= greatest) this.edges.add(from, to);
      else this.readRow(row, shift);
    });
    // A comment may be in any encoding, so each row that is read as text is checked by itself.
    this.feeder = new Feeder(scanner, false);
  }

  private readRow(row: CsvScanner, shift: number): void {
    const { form, separator, width, isNumeric, declared } = this.layout;
    const text = rowText(row);
    let fields = row.isMarked ? splitFields(text, separator) : fieldsOf(row);
    // Among text ids, "#tag,#other" is an edge and "# a remark" is not.
    if (COMMENT.test(text) && (isNumeric || fields.length !== width || /^\s*([#%]+|\/\/)(\s|$)/.test(text)))
      return;
    if (fields.every((field) => field === '') || (declared?.isDimacs && /^[cn]$/.test(fields[0]))) return;
    if (text.includes('\0') || !isUtf8(row.bytes.subarray(row.rowStart, row.rowEnd)))
      throw new ScanError(NOT_UTF8, row.rowStart);
    if (separator === '\t' && fields.length === 1) fields = splitFields(text, ' ');
    const bad = (cause: string): ScanError => new ScanError(`, ${quoted(text)}, ${cause}`, row.rowStart);
    if (form === 'matrix') return this.readMatrixRow(fields, bad);
    if (form === 'edges') return this.readEdge(fields.slice(shift), bad);
    // A self-loop makes a vertex exist, and is then dropped.
    const [vertex, ...others] = fields
      .filter(Boolean)
      .map((id, at) => this.edges.codeOf(at ? id : id.replace(/:$/, '')));
    for (const other of [vertex, ...others]) this.edges.add(vertex, other);
  }

  private readMatrixRow(fields: string[], bad: (cause: string) => ScanError): void {
    const { edges, layout } = this;
    const { labels, width } = layout;
    const size = labels?.length ?? width;
    const vertexAt = (at: number): number => (labels ? edges.codeOf(labels[at] ?? '') : at);
    const isNamed = labels && fields.length === size + 1;
    const cells = fields.slice(isNamed ? 1 : 0);
    if (cells.length !== size || !cells.every((cell) => NUMBER.test(cell)))
      throw bad(`is no row of ${size} numbers. Mend it.`);
    const vertex =
      isNamed && labels.includes(fields[0]) ? edges.codeOf(fields[0]) : vertexAt(this.matrixRows);
    this.matrixRows++;
    edges.add(vertex, vertex);
    cells.forEach(
      (cell, column) => Number(cell.replace(',', '.')) !== 0 && edges.add(vertex, vertexAt(column)),
    );
  }

  private readEdge(fields: string[], bad: (cause: string) => ScanError): void {
    const { columns, width, isNumeric, declared, bipartite } = this.layout;
    const { edges } = this;
    const [from, to] = columns.map((column) =>
      isNumeric && !this.textIds ? asWholeNumber(fields[column]) : fields[column],
    );
    if (!from || !to)
      throw bad('does not have two vertex ids. Mend it, or make it a comment with # in front.');
    if (declared) {
      const ends = [from, to].map((id) => (/^\d+$/.test(id) ? Number(id) : NaN));
      if (!ends.every((end) => end >= 1 && end <= declared.size))
        throw bad(
          `must have two vertices from 1 to ${declared.size}. Mend it, or the line with their number.`,
        );
      return edges.add(ends[0], ends[1]);
    }
    if (!this.textIds && !(NUMBER.test(from) && NUMBER.test(to))) {
      const remedy = 'Mend it, or pass { textIds: true } if its first two fields are vertex ids.';
      const hasWeight = fields.length > 2 && /^[-+.\d{#]/.test(fields[2]);
      if (fields.filter(Boolean).length > width && !hasWeight)
        throw bad(`has ${fields.length} fields where the first row has ${width}. ${remedy}`);
      if (isNumeric && this.textRows++ === 0) {
        this.firstTextRow = bad(`has text where the other lines have numbers. ${remedy}`);
        this.firstTextRow.offset += this.feeder.used;
      }
    }
    edges.add(edges.codeOf(bipartite ? `L${from}` : from), edges.codeOf(bipartite ? `R${to}` : to));
  }
}

/** A field of digits with no leading zero as its number, or -1. */
function wholeNumber({ bytes, starts, ends, count }: CsvScanner, field: number): number {
  const start = starts[field];
  const end = ends[field];
  if (field >= count || start === end || (bytes[start] === 48 && end > start + 1)) return -1;
  let number = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >>> 0 > 9) return -1;
    number = 10 * number + digit;
  }
  return number;
}

/** pandas writes the id 7 as 7.0, and R and NumPy write 100000 as 1e+05. Three zeros could be thousands. */
function asWholeNumber(id: string): string {
  const isSpelledOut = /^\d+\.(00?|0{4,})$|^\d(\.\d+)?e\+\d+$/i.test(id) && Number.isSafeInteger(Number(id));
  return isSpelledOut ? String(Number(id)) : id;
}
