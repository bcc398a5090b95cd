// Optimal alignment as a shortest path: Adriansyah, "Aligning observed and modeled behavior" (2014).
//
// Idea: A* over states (marking, events read). It fires only the transitions of a stubborn set
// (stubborn-set.ts), reads them from a graph that all variants share (move-graph.ts), and estimates the
// remaining cost from how often each activity still occurs against how often the net must and may still
// fire it (count-bounds.ts). The estimate is consistent, so a state is expanded once. Without count bounds
// this is Dijkstra's algorithm.
// Stopping rule: the final marking leaves the queue with every event read, or a limit is reached.
// Memory: about 100 bytes per state, and the shared graph.
import { MANY } from './count-bounds.js';
import { SILENT } from './labelled-net.js';
import type { MoveGraph } from './move-graph.js';
import { PairTable, withRoom } from './pair-table.js';
import { MARKING, MOVE, PARENT, POSITION, StateQueue } from './state-queue.js';

/** A move is LOG_MOVE, twice the transition if it is synchronous, or one more than that on the model alone. */
export const LOG_MOVE = -1;

/** By label. */
export interface LabelCosts {
  log: Float64Array;
  model: Float64Array;
}

export interface SearchLimits {
  /** Milliseconds since the epoch. */
  deadline: number;
  bytes: number;
  states: number;
}

/** `none`: no alignment is cheap enough, or there is none at all. */
export type SearchEnd = 'found' | 'none' | 'timeout' | 'memory' | 'states';

const STATES_BETWEEN_CHECKS = 256;

/** The working memory of one search at a time. */
export class Search {
  visited = 0;
  private readonly queue = new StateQueue();
  private readonly closed = new PairTable();
  /** For each position and label: how many events from there on have the label. */
  private remaining = new Int32Array(0);
  private trace = new Int32Array(0);
  private goal = -1;

  get queued(): number {
    return this.queue.queued;
  }

  /** Where to write the next trace, as a list of the net's labels. */
  traceBuffer(length: number): Int32Array {
    return (this.trace = withRoom(this.trace, length));
  }

  /** Aligns the first `length` labels in the trace buffer, if that can be done at a cost under `below`. */
  run(graph: MoveGraph, length: number, costs: LabelCosts, limits: SearchLimits, below: number): SearchEnd {
    const { queue, closed, trace } = this;
    const labels = graph.width / 2;
    const tableBytes = (length + 1) * labels * 4;
    this.visited = 0;
    queue.reset(0);
    if (tableBytes > limits.bytes) return 'memory';
    this.countRemaining(length, labels);
    let estimate = 0;
    for (let label = 0; label < labels; label++) {
      estimate += mismatch(graph.bounds, graph.initial * graph.width, label, this.remaining[label], costs);
    }
    closed.clear();
    queue.reset(estimate);
    queue.push(0, -1, LOG_MOVE, graph.initial, 0);

    for (let state = queue.pop(); state >= 0 && queue.priority < below; state = queue.pop()) {
      const marking = queue.states[state + MARKING];
      const position = queue.states[state + POSITION];
      if (!closed.add(marking, position, 0)) continue;
      if (this.visited >= limits.states) return 'states';
      if (this.visited++ % STATES_BETWEEN_CHECKS === 0) {
        if (limits.deadline < Infinity && Date.now() >= limits.deadline) return 'timeout';
        const own = queue.queued * StateQueue.BYTES_PER_STATE + closed.size * PairTable.BYTES_PER_ENTRY;
        if (own + tableBytes + graph.bytes > limits.bytes) return 'memory';
      }
      if (position === length && marking === graph.final) {
        this.goal = state;
        return 'found';
      }
      this.expand(graph, costs, state, marking, position, position < length ? trace[position] : -1);
    }
    return 'none';
  }

  /** The moves of the alignment that the last run found. */
  moves(): number[] {
    const { states } = this.queue;
    const moves: number[] = [];
    for (let state = this.goal; state > 0; state = states[state + PARENT]) moves.push(states[state + MOVE]);
    return moves.reverse();
  }

  /** Queues a state's successors, each with its move's cost plus the change in the estimate. */
  private expand(
    graph: MoveGraph,
    costs: LabelCosts,
    state: number,
    marking: number,
    position: number,
    next: number,
  ): void {
    const list = graph.movesAt(marking, next);
    const { queue, remaining } = this;
    const { moves, bounds, width, countBounds } = graph;
    const here = marking * width;
    const row = position * (width >> 1);

    if (next >= 0) {
      let extra = costs.log[next];
      if (countBounds) {
        const count = remaining[row + next];
        extra += mismatch(bounds, here, next, count - 1, costs) - mismatch(bounds, here, next, count, costs);
      }
      queue.push(extra, state, LOG_MOVE, marking, position + 1);
    }
    for (let at = list + 1, end = at + 2 * moves[list]; at < end; at += 2) {
      const transition = moves[at];
      const target = moves[at + 1];
      const label = graph.net.labelOf[transition];
      // A model move on the next event's own activity is never better than the synchronous move.
      const read = label !== SILENT && label === next ? 1 : 0;
      let extra = label === SILENT || read ? 0 : costs.model[label];
      if (countBounds) {
        const affected = countBounds.affected[transition];
        for (let i = 0; i < affected.length; i++) {
          const other = affected[i];
          const count = remaining[row + other];
          extra +=
            mismatch(bounds, target * width, other, other === label ? count - read : count, costs) -
            mismatch(bounds, here, other, count, costs);
        }
      }
      queue.push(extra, state, 2 * transition + 1 - read, target, position + read);
    }
  }

  private countRemaining(length: number, labels: number): void {
    if (labels === 0) return;
    const remaining = (this.remaining = withRoom(this.remaining, (length + 1) * labels));
    remaining.fill(0, length * labels, (length + 1) * labels);
    for (let position = length - 1; position >= 0; position--) {
      const row = position * labels;
      for (let at = row; at < row + labels; at++) remaining[at] = remaining[at + labels];
      remaining[row + this.trace[position]]++;
    }
  }
}

/** What it must cost that `count` events of a label remain, given a marking's bounds on its firings. */
function mismatch(bounds: Uint8Array, offset: number, label: number, count: number, costs: LabelCosts) {
  const least = bounds[offset + 2 * label];
  const most = bounds[offset + 2 * label + 1];
  const missing = count < least ? (least - count) * costs.model[label] : 0;
  return count > most && most < MANY ? missing + (count - most) * costs.log[label] : missing;
}
