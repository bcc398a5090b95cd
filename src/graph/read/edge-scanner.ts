import { isUtf8 } from 'node:buffer';
import { NOT_UTF8 } from '../../input/encoding.js';
import { inputError, quoted } from '../../input/input-error.js';
import { EdgeCollector } from '../edge-collector.js';
import { COMMENT, type EdgeLayout, NUMBER, splitFields } from './edge-layout.js';

const [TAB, LF, CR, SPACE, ZERO] = [9, 10, 13, 32, 48];
/** In a file of numbers, text on fewer lines than this share is taken for damage and not for ids. */
const STRAY_TEXT_SHARE = 0.02;

/** Turns lines into edges. A line that starts with two whole numbers never becomes a string. */
export class EdgeScanner {
  readonly edges = new EdgeCollector();
  firstEdge: [string, string] | undefined;
  private line = 0;
  private textLines = 0;
  private firstTextLine: Error | undefined;
  /** In a file that starts with numbers, the first line that has text for an id. */
  mixedAt: number | undefined;
  /** Matrix Market's entries, each as two vertex numbers, are checked against the matrix's size. */
  private readonly least: number;
  private readonly greatest: number;

  constructor(
    private readonly layout: EdgeLayout,
    private readonly path: string,
    private readonly textIds: boolean,
  ) {
    this.least = layout.matrix ? 1 : 0;
    this.greatest = layout.matrix?.size ?? Number.MAX_SAFE_INTEGER;
  }

  /** `bytes` must end with a line break. */
  scan(bytes: Buffer): void {
    const { separator, columns, bipartite, firstLine } = this.layout;
    const isSimple =
      separator.length === 1 && separator < '\x80' && columns[0] === 0 && columns[1] === 1 && !bipartite;
    const gap = separator.charCodeAt(0);
    const otherGap = gap === SPACE ? TAB : gap;
    const { least, greatest, edges } = this;
    for (let at = 0; at < bytes.length;) {
      const start = at;
      let from = 0;
      let to = 0;
      while ((bytes[at] - ZERO) >>> 0 < 10) from = from * 10 + (bytes[at++] - ZERO);
      let isPlain = isSimple && at > start && (bytes[start] !== ZERO || at === start + 1);
      isPlain &&= bytes[at] === gap || bytes[at] === otherGap;
      if (isPlain) {
        const second = ++at;
        while ((bytes[at] - ZERO) >>> 0 < 10) to = to * 10 + (bytes[at++] - ZERO);
        isPlain = at > second && (bytes[second] !== ZERO || at === second + 1);
        isPlain &&= bytes[at] === LF || bytes[at] === CR || bytes[at] === gap || bytes[at] === otherGap;
      }
      while (bytes[at] !== LF && bytes[at] !== CR) at++;
      if (++this.line >= firstLine) {
        if (isPlain && from >= least && to >= least && from <= greatest && to <= greatest)
          edges.add(from, to);
        else if (at > start) this.readLine(bytes.subarray(start, at));
      }
      at += bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
    }
  }

  /** Throws if the file as a whole is not what it seemed. */
  finish(): void {
    const { edges, path, layout } = this;
    if (this.firstTextLine && this.textLines <= STRAY_TEXT_SHARE * edges.edges) throw this.firstTextLine;
    if (layout.matrix && layout.matrix.entries !== edges.edges) {
      throw inputError(
        path,
        `line ${layout.firstLine - 1} promises ${layout.matrix.entries} entries, but there are ${edges.edges}. ` +
          'The file is truncated or was edited: get it again, or mend that line.',
      );
    }
    if (!layout.matrix && edges.edges === 0)
      throw inputError(path, 'it holds no edges. Write one a line, as in "1 2".');
  }

  private readLine(bytes: Buffer): void {
    const { separator, columns, width, isNumeric, matrix, bipartite } = this.layout;
    const text = bytes.toString();
    const bad = (cause: string) => inputError(this.path, `line ${this.line}, ${quoted(text)}, ${cause}`);
    let fields = splitFields(text, separator);
    // Among text ids, "#tag,#other" is an edge and "# a remark" is not.
    if (COMMENT.test(text) && (isNumeric || fields?.length !== width || /^\s*([#%]+|\/\/)(\s|$)/.test(text)))
      return;
    if (fields?.every((field) => field === '')) return;
    if (text.includes('\0') || !isUtf8(bytes)) throw inputError(this.path, `line ${this.line} ${NOT_UTF8}`);
    if (separator === '\t' && fields?.length === 1) fields = splitFields(text, ' ');
    if (!fields)
      throw bad('has a quote that is not closed. Double the quotes inside an id, and keep it on one line.');
    const [from, to] = columns.map((column) =>
      isNumeric && !this.textIds ? asWholeNumber(fields[column]) : fields[column],
    );
    if (!from || !to)
      throw bad('does not have two vertex ids. Mend it, or make it a comment with # in front.');

    if (matrix) {
      const ends = [from, to].map((id) => (/^\d+$/.test(id) ? Number(id) : NaN));
      if (!ends.every((end) => end >= 1 && end <= matrix.size))
        throw bad(
          `must have a row and a column from 1 to ${matrix.size}. Mend it, or the line with the matrix's size.`,
        );
      return this.edges.add(ends[0], ends[1]);
    }
    if (!this.textIds && !(NUMBER.test(from) && NUMBER.test(to))) {
      const remedy = 'Mend it, or pass { textIds: true } if its first two fields are vertex ids.';
      const hasWeight = fields.length > 2 && /^[-+.\d{#]/.test(fields[2]);
      if (fields.filter(Boolean).length > width && !hasWeight)
        throw bad(`has ${fields.length} fields where the first row has ${width}. ${remedy}`);
      if (isNumeric && this.textLines++ === 0) {
        this.firstTextLine = bad(`has text where the other lines have numbers. ${remedy}`);
        this.mixedAt = this.line;
      }
    }
    this.firstEdge ??= [from, to];
    const { edges } = this;
    edges.add(edges.codeOf(bipartite ? `L${from}` : from), edges.codeOf(bipartite ? `R${to}` : to));
  }
}

/** pandas writes the id 7 as 7.0, and R and NumPy write 100000 as 1e+05. Three zeros could be thousands. */
function asWholeNumber(id: string): string {
  const isSpelledOut = /^\d+\.(00?|0{4,})$|^\d(\.\d+)?e\+\d+$/i.test(id) && Number.isSafeInteger(Number(id));
  return isSpelledOut ? String(Number(id)) : id;
}
