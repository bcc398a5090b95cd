import { toMarking } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import { describeTransition, firesEachOnce } from './net-order.js';
import type { Problem } from './problem.js';
import { findPump } from './search/boundedness.js';
import { countBounds } from './search/count-bounds.js';
import { type LabelledNet, labelNet, labelsFor, SILENT } from './search/labelled-net.js';
import { MoveGraph } from './search/move-graph.js';
import {
  type LabelCosts,
  LOG_MOVE,
  type Search,
  type SearchEnd,
  type SearchLimits,
} from './search/search.js';

/** About what an empty graph takes. */
const EMPTY_GRAPH_BYTES = 4096;

export interface PairResult {
  end: SearchEnd;
  cost: number;
  moves: number[];
}

/** Aligns traces, given as numbers of the problem's activities, with one net. */
export class ModelAligner {
  readonly net: LabelledNet;
  readonly firesEachOnce: boolean;
  private readonly labelOfActivity: Int32Array;
  private readonly activityOfLabel: Int32Array;
  private readonly costs: LabelCosts;
  private graph: MoveGraph | undefined;

  constructor(
    net: PetriNet,
    private readonly problem: Problem,
  ) {
    this.net = labelNet(net, 'Alignment');
    this.firesEachOnce = problem.decomposed && firesEachOnce(this.net);
    this.labelOfActivity = labelsFor(this.net, problem.activities);
    this.activityOfLabel = new Int32Array(this.net.activities.length);
    this.labelOfActivity.forEach((label, activity) => label >= 0 && (this.activityOfLabel[label] = activity));
    const byLabel = (costs: number[]) =>
      Float64Array.from(this.activityOfLabel, (activity) => costs[activity]);
    this.costs = { log: byLabel(problem.logCosts), model: byLabel(problem.modelCosts) };
  }

  /** The memory that earlier searches have left behind for later ones. */
  get cachedBytes(): number {
    return this.graph ? EMPTY_GRAPH_BYTES + this.graph.bytes : 0;
  }

  forget(): void {
    this.graph = undefined;
  }

  /** Why the net is unbounded, if it can be shown to be. */
  unboundedness(): string | undefined {
    const pump = this.firesEachOnce ? undefined : findPump(this.net);
    if (!pump) return undefined;
    const sequence = pump.transitions
      .slice(0, 12)
      .map((transition) => describeTransition(this.net, transition));
    if (pump.transitions.length > sequence.length) sequence.push('…');
    return (
      `is unbounded: ${sequence.join(', ')} can fire again and again, and each time leaves more tokens in ` +
      `the place "${this.net.placeIds[pump.place]}". Mend the net, mine a sound one with inductiveMiner, ` +
      'or pass { allowUnbounded: true } to search it within the time and memory limits.'
    );
  }

  unreachability(): string {
    return (
      `has no run to align with: its final marking ${JSON.stringify(toMarking(this.net, this.net.final))} is ` +
      'unreachable from its initial marking. Check both markings, or mine a sound net with inductiveMiner. ' +
      'tokenReplay works on this net as it is.'
    );
  }

  /** `sumOfDifferences` for a trace with these counts by activity, whose log moves cost `logCost` in all. */
  sumOfDifferences(counts: Int32Array, logCost: number): number {
    if (!this.firesEachOnce) return 0;
    let bound = logCost;
    for (let label = 0; label < this.activityOfLabel.length; label++) {
      const inModel = this.net.transitionsOf[label].length;
      const matched = Math.min(inModel, counts[this.activityOfLabel[label]]);
      bound += (inModel - matched) * this.costs.model[label] - matched * this.costs.log[label];
    }
    return bound;
  }

  align(search: Search, trace: Int32Array, limits: SearchLimits, below: number): PairResult {
    const { labelOfActivity, net, problem } = this;
    // Events that the net lacks can only be log moves, so the search never sees them.
    const labels = search.traceBuffer(trace.length);
    let known = 0;
    let foreignCost = 0;
    for (let i = 0; i < trace.length; i++) {
      if (labelOfActivity[trace[i]] >= 0) labels[known++] = labelOfActivity[trace[i]];
      else foreignCost += problem.logCosts[trace[i]];
    }
    this.graph ??= new MoveGraph(net, problem.estimate ? countBounds(net) : null);
    const end = search.run(this.graph, known, this.costs, limits, below - foreignCost);
    if (end !== 'found') return { end, cost: Infinity, moves: [] };

    const found = search.moves();
    const moves = known < trace.length ? this.withForeignEvents(found, trace) : found;
    let cost = 0;
    for (let i = 0, position = 0; i < moves.length; i++) {
      if (moves[i] === LOG_MOVE) cost += problem.logCosts[trace[position++]];
      else if (moves[i] % 2 === 0) position++;
      else if (net.labelOf[moves[i] >> 1] !== SILENT) cost += this.costs.model[net.labelOf[moves[i] >> 1]];
    }
    return { end, cost, moves };
  }

  private withForeignEvents(found: number[], trace: Int32Array): number[] {
    const moves: number[] = [];
    let position = 0;
    for (let i = 0; ; i++) {
      for (; position < trace.length && this.labelOfActivity[trace[position]] < 0; position++) {
        moves.push(LOG_MOVE);
      }
      if (i === found.length) return moves;
      moves.push(found[i]);
      if (found[i] === LOG_MOVE || found[i] % 2 === 0) position++;
    }
  }
}
