import { MAX_ARCS } from '../adjacency.js';
import { type SortedIds, vertexNumber } from '../vertex-ids.js';

/** Some of a graph's edges, with a numbering of their own. */
export interface EdgeBatch {
  ids: SortedIds;
  /** Each edge's two ends in turn, as positions in `ids`. */
  ends: Int32Array;
}

/** A worker holds no more edges than this as it reads them. */
export const BATCH_EDGES = 2 ** 22;

const WHOLE_NUMBER = /^(0|-?[1-9]\d{0,15})$/;

/** Gathers edges between any ids, then numbers the vertices in the order of their ids. */
export class EdgeCollector {
  /** An id from 0 up stands for itself; -1, -2… stand for the entries of `texts`. */
  private ends = new Float64Array(1024);
  private length = 0;
  private greatest = -1;
  private readonly texts = new Map<string, number>();

  /** With `asText`, no id becomes a number. */
  constructor(private asText = false) {}

  get edges(): number {
    return this.length / 2;
  }

  /** The code of an id that is given as text. */
  codeOf(id: string): number {
    if (isWholeNumber(id) && id[0] !== '-') return Number(id);
    let code = this.texts.get(id);
    if (code === undefined) this.texts.set(id, (code = -1 - this.texts.size));
    return code;
  }

  add(from: number, to: number): void {
    if (this.length === this.ends.length) {
      if (this.length >= MAX_ARCS)
        throw new Error('The driver holds at most 2^29 edges. Give toGraph an RDD of them.');
      const longer = new Float64Array(2 * this.length);
      longer.set(this.ends);
      this.ends = longer;
    }
    this.ends[this.length++] = from;
    this.ends[this.length++] = to;
    this.greatest = Math.max(this.greatest, from, to);
  }

  /** Adds an edge between ids that a program gave. One string among them makes all ids text. */
  addIds(from: unknown, to: unknown): void {
    this.add(this.codeOfValue(from), this.codeOfValue(to));
  }

  /** The edges since the last call. */
  take(): EdgeBatch {
    const { asText } = this;
    const ends = this.ends.subarray(0, this.length);
    const numbers = this.numberTheNumbers(ends);
    let ids: SortedIds = numbers;
    if (this.texts.size > 0 || asText) {
      const texts = [...this.texts.keys()];
      const isNumeric = !asText && texts.every(isWholeNumber);
      const unsorted = [...numbers, ...texts].map((id) => (isNumeric ? Number(id) : String(id)));
      const sorted = (
        isNumeric ? Float64Array.from(unsorted as number[]) : [...(unsorted as string[])]
      ).sort();
      const places = unsorted.map((id) => vertexNumber(sorted, sorted.length, id));
      for (let at = 0; at < ends.length; at++)
        ends[at] = places[ends[at] < 0 ? numbers.length - 1 - ends[at] : ends[at]];
      ids = sorted;
    }
    [this.length, this.greatest] = [0, -1];
    this.texts.clear();
    return { ids, ends: new Int32Array(ends) };
  }

  private codeOfValue(id: unknown): number {
    if (Number.isSafeInteger(id) && (id as number) > 0) return id as number;
    if (typeof id !== 'string' && typeof id !== 'bigint' && !Number.isSafeInteger(id))
      throw new Error(
        `Edge ${this.edges + 1} has the id ${id}. An edge is a pair of whole numbers or strings.`,
      );
    this.asText ||= typeof id === 'string';
    return this.codeOf(String(id));
  }

  /** Replaces each id from 0 up by its rank among them, and gives them in order. */
  private numberTheNumbers(ends: Float64Array): Float64Array {
    if (this.greatest > 4 * ends.length + 1e6) {
      const ids = ends
        .slice()
        .sort()
        .filter((id, at, sorted) => id >= 0 && id !== sorted[at - 1]);
      for (let at = 0; at < ends.length; at++)
        if (ends[at] >= 0) ends[at] = vertexNumber(ids, ids.length, ends[at]);
      return ids;
    }
    const ranks = new Int32Array(this.greatest + 1);
    for (let at = 0; at < ends.length; at++) if (ends[at] >= 0) ranks[ends[at]] = 1;
    const ids = new Float64Array(Math.min(ranks.length, ends.length));
    let count = 0;
    for (let id = 0; id < ranks.length; id++) if (ranks[id]) ids[(ranks[id] = count++)] = id;
    for (let at = 0; at < ends.length; at++) if (ends[at] >= 0) ends[at] = ranks[ends[at]];
    return ids.slice(0, count);
  }
}

function isWholeNumber(id: string): boolean {
  return WHOLE_NUMBER.test(id) && Number.isSafeInteger(Number(id));
}
