import { SILENT } from '../../petri/labels.js';
import type { LabelledNet } from '../search/labelled-net.js';
import { MarkingStore } from '../search/marking-store.js';
import { StubbornSets } from './stubborn-set.js';

/** Silent transitions that fire in a row, perhaps with a visible one after them, and the marking then. */
export interface Step {
  transitions(): number[];
  marking: number;
}

/** Finds where silent transitions lead, firing only those that the goal may need. */
export class SilentSteps {
  readonly store: MarkingStore;
  private readonly stubborn: StubbornSets;
  private readonly silentProducers: number[][];
  private readonly inputCounts: Int32Array;
  private readonly sources: number[];

  constructor(private readonly net: LabelledNet) {
    const silentOnly = (lists: number[][]) =>
      lists.map((list) => list.filter((t) => net.labelOf[t] === SILENT));
    this.store = new MarkingStore(net);
    this.inputCounts = Int32Array.from(net.inputs, ({ places }) => places.length);
    this.sources = [...net.inputs.keys()].filter((transition) => this.inputCounts[transition] === 0);
    this.silentProducers = silentOnly(net.producers);
    this.stubborn = new StubbornSets({
      ...net,
      producers: this.silentProducers,
      consumers: silentOnly(net.consumers),
    });
  }

  /** The ways to fire `label`, fewest silent transitions first. Null if `limit` markings are not enough to tell. */
  towardsLabel(start: number, label: number, limit: number): Generator<Step | null> {
    return this.explore(start, limit, () => this.net.transitionsOf[label]);
  }

  /** The labels that could fire after silent transitions if these used up no tokens. */
  candidateLabels(marking: number): number[] {
    const { net } = this;
    const tokens = this.store.markings[marking];
    const waiting = this.inputCounts.slice();
    const ready = [...this.sources];
    const reached = new Uint8Array(tokens.length);
    const reach = (place: number) => {
      if (reached[place]) return;
      reached[place] = 1;
      for (const consumer of net.consumers[place]) if (--waiting[consumer] === 0) ready.push(consumer);
    };
    for (let place = 0; place < tokens.length; place++) if (tokens[place] > 0) reach(place);
    const labels = new Set<number>();
    for (const transition of ready) {
      if (net.labelOf[transition] === SILENT) net.outputs[transition].places.forEach(reach);
      else labels.add(net.labelOf[transition]);
    }
    return [...labels];
  }

  /** The fewest silent transitions after which every token of the final marking is there. */
  towardsFinal(start: number, limit: number): Step | null | undefined {
    const [step] = this.explore(start, limit, (tokens) => {
      const lacking = this.net.final.findIndex((count, place) => tokens[place] < count);
      return this.silentProducers[lacking];
    });
    return step;
  }

  /** Breadth first. A marking with no goals is itself what was looked for. */
  private *explore(
    start: number,
    limit: number,
    goalsAt: (tokens: number[]) => number[] | undefined,
  ): Generator<Step | null> {
    const { store, stubborn, net } = this;
    const cameFrom = new Map<number, [marking: number, transition: number] | null>([[start, null]]);
    const pathTo = (marking: number) => {
      const transitions: number[] = [];
      for (let link = cameFrom.get(marking); link; link = cameFrom.get(link[0])) transitions.push(link[1]);
      return transitions.reverse();
    };
    for (const marking of cameFrom.keys()) {
      if (cameFrom.size > limit) return yield null;
      const tokens = store.markings[marking];
      const goals = goalsAt(tokens);
      if (!goals) return yield { transitions: () => pathTo(marking), marking };
      for (const transition of stubborn.enabledTowards(goals, tokens)) {
        const next = store.successor(marking, transition);
        if (net.labelOf[transition] !== SILENT)
          yield { transitions: () => [...pathTo(marking), transition], marking: next };
        else if (!cameFrom.has(next)) cameFrom.set(next, [marking, transition]);
      }
    }
  }
}
