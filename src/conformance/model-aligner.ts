import { toMarking } from '../petri/indexed-net.js';
import type { PetriNet } from '../petri/petri-net.js';
import { describeTransition, firesEachOnce } from './net-order.js';
import type { Problem } from './problem.js';
import { findPump } from './search/boundedness.js';
import { type LabelledNet, labelNet, labelsFor } from './search/labelled-net.js';
import {
  LOG_MOVE,
  type Searcher,
  type SearchLimits,
  type SearchModel,
  type SearchResult,
} from './search/searcher.js';

/** Aligns traces, given as numbers of the problem's activities, with one net. */
export class ModelAligner {
  readonly net: LabelledNet;
  readonly firesEachOnce: boolean;
  private readonly labelOfActivity: Int32Array;
  private readonly activityOfLabel: Int32Array;
  private readonly model: SearchModel;

  constructor(
    net: PetriNet,
    private readonly problem: Problem,
  ) {
    this.net = labelNet(net, 'Alignment');
    this.firesEachOnce = problem.decomposed && firesEachOnce(this.net);
    this.labelOfActivity = labelsFor(this.net, problem.activities);
    this.activityOfLabel = new Int32Array(this.net.activities.length);
    this.labelOfActivity.forEach((label, activity) => label >= 0 && (this.activityOfLabel[label] = activity));
    const costs = [...this.activityOfLabel].flatMap((activity) => [
      problem.logCosts[activity],
      problem.modelCosts[activity],
    ]);
    this.model = { net: this.net, costs, estimates: problem.estimate };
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
    const { costs } = this.model;
    let bound = logCost;
    for (let label = 0; label < this.activityOfLabel.length; label++) {
      const inModel = this.net.transitionsOf[label].length;
      const matched = Math.min(inModel, counts[this.activityOfLabel[label]]);
      bound += (inModel - matched) * costs[2 * label + 1] - matched * costs[2 * label];
    }
    return bound;
  }

  align(searcher: Searcher, trace: Int32Array, limits: SearchLimits, below: number): SearchResult {
    const { labelOfActivity } = this;
    // Events that the net lacks can only be log moves, so the search never sees them.
    const labels = searcher.traceBuffer(trace.length);
    let known = 0;
    let foreignCost = 0;
    for (let i = 0; i < trace.length; i++) {
      if (labelOfActivity[trace[i]] >= 0) labels[known++] = labelOfActivity[trace[i]];
      else foreignCost += this.problem.logCosts[trace[i]];
    }
    const result = searcher.search(this.model, known, limits, below - foreignCost);
    if (result.end !== 'found' || known === trace.length) return result;
    return {
      ...result,
      cost: result.cost + foreignCost,
      moves: this.withForeignEvents(result.moves, trace, known),
    };
  }

  private withForeignEvents(found: Int32Array, trace: Int32Array, known: number): Int32Array {
    const moves = new Int32Array(found.length + trace.length - known).fill(LOG_MOVE);
    for (let i = 0, position = 0, end = 0; i < found.length; i++) {
      for (; position < trace.length && this.labelOfActivity[trace[position]] < 0; position++) end++;
      moves[end++] = found[i];
      if (found[i] === LOG_MOVE || found[i] % 2 === 0) position++;
    }
    return moves;
  }
}
