import type { IndexedNet } from '../../petri/indexed-net.js';

/** Numbers the markings of a net as they are met. */
export class MarkingStore {
  /** Token counts by place, not to be changed. Plain arrays are much cheaper to make than typed ones. */
  readonly markings: number[][] = [];
  private readonly byHash = new Map<number, number[]>();

  constructor(private readonly net: IndexedNet) {}

  get bytes(): number {
    return this.markings.length * (150 + 8 * this.net.placeIds.length);
  }

  idOf(tokens: number[]): number {
    let hash = 0;
    for (let place = 0; place < tokens.length; place++) {
      if (tokens[place] > 0) hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) + 31 * place + tokens[place];
    }
    const alike = this.byHash.get((hash >>= 2)) ?? [];
    const known = alike.find((id) => isSame(this.markings[id], tokens));
    if (known !== undefined) return known;
    this.byHash.set(hash, [...alike, this.markings.length]);
    return this.markings.push(tokens) - 1;
  }

  /** The marking after `transition`, which must be enabled in marking `id`. */
  successor(id: number, transition: number): number {
    const tokens = this.markings[id].slice();
    const input = this.net.inputs[transition];
    const output = this.net.outputs[transition];
    for (let i = 0; i < input.places.length; i++) tokens[input.places[i]] -= input.weights[i];
    for (let i = 0; i < output.places.length; i++) tokens[output.places[i]] += output.weights[i];
    return this.idOf(tokens);
  }
}

function isSame(a: number[], b: number[]): boolean {
  for (let place = 0; place < a.length; place++) if (a[place] !== b[place]) return false;
  return true;
}
