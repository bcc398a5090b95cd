import { type CountBounds, MANY } from './count-bounds.js';
import { type LabelledNet, SILENT } from './labelled-net.js';
import { MarkingStore } from './marking-store.js';
import { PairTable, withRoom } from './pair-table.js';
import { StubbornSets } from './stubborn-set.js';

/**
 * The part of a net's reachability graph that searches have asked for, shared by all variants. What it
 * answers depends on the marking and the label alone, never on what was asked before.
 */
export class MoveGraph {
  readonly initial: number;
  readonly final: number;
  /** Lists of moves: a count, then a transition and the marking after it for each. */
  moves = new Int32Array(256);
  /** For each marking, `width` bytes: the least and the most firings of each label. */
  bounds = new Uint8Array(1024);
  readonly width: number;
  private movesEnd = 0;
  private readonly lists = new PairTable();
  private readonly markings: MarkingStore;
  private readonly stubborn: StubbornSets;
  private readonly sums: Float64Array;
  private bounded = 0;

  constructor(
    readonly net: LabelledNet,
    readonly countBounds: CountBounds | null,
  ) {
    this.width = countBounds?.base.length ?? 0;
    this.sums = new Float64Array(this.width);
    this.markings = new MarkingStore(net);
    this.stubborn = new StubbornSets(net);
    this.initial = this.markings.idOf(net.initial);
    this.final = this.markings.idOf(net.final);
    this.boundNewMarkings();
  }

  get bytes(): number {
    const lists = this.lists.size * PairTable.BYTES_PER_ENTRY + this.movesEnd * 8;
    return this.markings.bytes + this.bounded * this.width * 2 + lists;
  }

  /**
   * Where in `moves` to find the transitions worth firing when the next event has `label`, or, for the
   * label -1, when no event is left. The most promising come last.
   */
  movesAt(marking: number, label: number): number {
    const known = this.lists.get(marking, label);
    return known >= 0 ? known : this.expand(marking, label);
  }

  private expand(marking: number, label: number): number {
    const { net, stubborn, markings } = this;
    const tokens = markings.load(marking);
    const goals = label < 0 ? stubborn.goalsFor(net.final, tokens) : net.transitionsOf[label];
    const enabled = stubborn.enabledTowards(goals, tokens);
    const start = this.movesEnd;
    const moves = (this.moves = withRoom(this.moves, start + 1 + 2 * enabled.length));
    let end = start + 1;
    // Model moves, then silent ones, then synchronous ones.
    for (let rank = 0; rank < 3; rank++) {
      for (let i = enabled.length - 1; i >= 0; i--) {
        const own = net.labelOf[enabled[i]];
        if (rank !== (own === SILENT ? 1 : own === label ? 2 : 0)) continue;
        moves[end++] = enabled[i];
        moves[end++] = markings.successor(marking, enabled[i]);
      }
    }
    moves[start] = enabled.length;
    this.movesEnd = end;
    this.lists.add(marking, label, start);
    this.boundNewMarkings();
    return start;
  }

  private boundNewMarkings(): void {
    const { countBounds, width, sums } = this;
    const { size, starts, pairs } = this.markings;
    if (!countBounds) return;
    const bounds = (this.bounds = withRoom(this.bounds, size * width));
    for (; this.bounded < size; this.bounded++) {
      for (let i = 0; i < width; i++) sums[i] = countBounds.base[i];
      for (let at = starts[this.bounded]; at < starts[this.bounded + 1]; at += 2) {
        const perToken = countBounds.perToken[pairs[at]];
        const count = pairs[at + 1];
        for (let i = 0; i < width; i++) sums[i] += count * perToken[i];
      }
      const offset = this.bounded * width;
      for (let i = 0; i < width; i++) bounds[offset + i] = sums[i] < MANY ? sums[i] : MANY;
    }
  }
}
