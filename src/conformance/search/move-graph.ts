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
  moves = new Int32Array(0);
  /** For each marking, `width` bytes: the least and the most firings of each label. */
  bounds = new Uint8Array(0);
  readonly width: number;
  private movesEnd = 0;
  private readonly lists = new PairTable();
  private readonly markings: MarkingStore;
  private readonly stubborn: StubbornSets;

  constructor(
    readonly net: LabelledNet,
    readonly countBounds: CountBounds | null,
  ) {
    this.width = countBounds?.base.length ?? 0;
    this.markings = new MarkingStore(net);
    this.stubborn = new StubbornSets(net);
    this.initial = this.markings.idOf(net.initial);
    this.final = this.markings.idOf(net.final);
    for (const marking of [this.initial, this.final])
      this.setBounds(marking, marking, Int32Array.from(net.activities.keys()));
  }

  get bytes(): number {
    const lists = this.lists.size * PairTable.BYTES_PER_ENTRY + this.movesEnd * 8;
    return this.markings.bytes + this.markings.size * this.width * 2 + lists;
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
        const known = markings.size;
        const target = markings.successor(marking, enabled[i]);
        if (target === known) this.setBounds(target, marking, this.countBounds?.affected[enabled[i]]);
        moves[end++] = enabled[i];
        moves[end++] = target;
      }
    }
    moves[start] = enabled.length;
    this.movesEnd = end;
    this.lists.add(marking, label, start);
    return start;
  }

  /** Gives a marking the bounds of another, and works out anew those of `labels`. */
  private setBounds(marking: number, like: number, labels: Int32Array | undefined): void {
    const { countBounds, width } = this;
    if (!countBounds || !labels) return;
    const { base, perToken } = countBounds;
    const { starts, pairs } = this.markings;
    const bounds = (this.bounds = withRoom(this.bounds, (marking + 1) * width));
    bounds.copyWithin(marking * width, like * width, (like + 1) * width);
    for (let i = 0; i < labels.length; i++) {
      const column = 2 * labels[i];
      let least = base[column];
      let most = base[column + 1];
      for (let at = starts[marking]; at < starts[marking + 1]; at += 2) {
        const row = pairs[at] * width;
        const count = Math.min(pairs[at + 1], MANY);
        least += count * perToken[row + column];
        most += count * perToken[row + column + 1];
      }
      bounds[marking * width + column] = Math.min(least, MANY);
      bounds[marking * width + column + 1] = Math.min(most, MANY);
    }
  }
}
