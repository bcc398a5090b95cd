import type { IndexedNet } from '../../petri/indexed-net.js';
import { PairTable, withRoom } from './pair-table.js';

/** Numbers the markings of a net as they are met. Each is kept as a list of its marked places. */
export class MarkingStore {
  size = 0;
  /** The marking last loaded, by place. */
  readonly tokens: Int32Array;
  /** Marking `id` is the (place, count) pairs from `starts[id]` to `starts[id + 1]`. */
  pairs = new Int32Array(0);
  starts = new Int32Array(1);
  private readonly byHash = new PairTable();
  private loaded = -1;

  constructor(private readonly net: IndexedNet) {
    this.tokens = new Int32Array(net.placeIds.length);
  }

  /** Twice what is in use, because arrays grow by doubling. */
  get bytes(): number {
    return this.starts[this.size] * 8 + this.size * (8 + PairTable.BYTES_PER_ENTRY);
  }

  /** The number of the marking with these tokens by place. */
  idOf(tokens: ArrayLike<number>): number {
    let end = this.starts[this.size];
    this.pairs = withRoom(this.pairs, end + 2 * tokens.length);
    this.tokens.set(tokens);
    for (let place = 0; place < tokens.length; place++) end = this.append(place, end);
    return (this.loaded = this.intern(end));
  }

  load(id: number): Int32Array {
    const { tokens, pairs, starts, loaded } = this;
    if (id === loaded) return tokens;
    if (loaded >= 0) for (let at = starts[loaded]; at < starts[loaded + 1]; at += 2) tokens[pairs[at]] = 0;
    for (let at = starts[id]; at < starts[id + 1]; at += 2) tokens[pairs[at]] = pairs[at + 1];
    this.loaded = id;
    return tokens;
  }

  /** The marking after `transition`, which must be enabled in marking `id`. That one stays loaded. */
  successor(id: number, transition: number): number {
    const tokens = this.load(id);
    const input = this.net.inputs[transition];
    const output = this.net.outputs[transition];
    const from = this.starts[id];
    const to = this.starts[id + 1];
    let end = this.starts[this.size];
    const pairs = (this.pairs = withRoom(this.pairs, end + to - from + 2 * output.places.length));
    for (let i = 0; i < output.places.length; i++) {
      const place = output.places[i];
      const wasEmpty = tokens[place] === 0;
      tokens[place] += output.weights[i];
      if (wasEmpty) end = this.append(place, end);
    }
    for (let i = 0; i < input.places.length; i++) tokens[input.places[i]] -= input.weights[i];
    for (let at = from; at < to; at += 2) end = this.append(pairs[at], end);
    const next = this.intern(end);
    for (let i = 0; i < input.places.length; i++) tokens[input.places[i]] += input.weights[i];
    for (let i = 0; i < output.places.length; i++) tokens[output.places[i]] -= output.weights[i];
    return next;
  }

  private append(place: number, end: number): number {
    const count = this.tokens[place];
    if (count === 0) return end;
    if (count < 0) {
      const id = this.net.placeIds[place];
      throw new Error(`The place "${id}" gets more than 2^31 tokens. Use smaller arc weights.`);
    }
    this.pairs[end] = place;
    this.pairs[end + 1] = count;
    return end + 2;
  }

  /** Finds or keeps the marking that is in `tokens`, and whose pairs have been appended up to `end`. */
  private intern(end: number): number {
    const { pairs, starts, tokens } = this;
    const start = starts[this.size];
    let hash = 0;
    for (let at = start; at < end; at += 2) {
      const mixed = Math.imul(pairs[at] + 1, 0x9e3779b1) ^ Math.imul(pairs[at + 1], 0x7feb352d);
      hash = (hash + Math.imul(mixed ^ (mixed >>> 16), 0x846ca68b)) | 0;
    }
    for (let collision = 0; ; collision++) {
      const id = this.byHash.get(hash, collision);
      if (id < 0) {
        this.byHash.add(hash, collision, this.size);
        this.starts = withRoom(starts, this.size + 2);
        this.starts[this.size + 1] = end;
        return this.size++;
      }
      let same = starts[id + 1] - starts[id] === end - start;
      for (let at = starts[id]; same && at < starts[id + 1]; at += 2)
        same = tokens[pairs[at]] === pairs[at + 1];
      if (same) return id;
    }
  }
}
