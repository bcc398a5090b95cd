import type { LabelledNet } from '../search/labelled-net.js';
import { SilentSteps } from './silent-steps.js';

const MAX_MARKINGS = 100_000;
const MAX_CACHE_BYTES = 128 * 2 ** 20;

/** Every marking that a prefix can lead to, with no silent transition fired before it is needed. */
export interface PrefixState {
  markings: number[];
  /** How many activities the net allows next. */
  allowed: number;
  /** By label, filled in on demand. Null where the net does not allow it. */
  next: Map<number, PrefixState | null>;
}

function tooManyMarkings(): Error {
  return new Error(
    `Precision cannot be computed: one prefix leads to more than ${MAX_MARKINGS.toLocaleString('en')} markings. ` +
      'Silent transitions probably make the net unbounded. Mend it, or mine a sound one with inductiveMiner.',
  );
}

/** The net as a deterministic automaton over its labels, built as far as it is walked. */
export class PrefixStates {
  private silent!: SilentSteps;
  private readonly states = new Map<string, PrefixState>();
  /** By marking and label. */
  private readonly successors = new Map<number, number[]>();
  /** By marking: the labels that can fire next. */
  private enabled = new Map<number, number[]>();
  private bytes = Infinity;

  constructor(private readonly net: LabelledNet) {}

  /** The state of the empty prefix. Asking for it may forget all the others. */
  start(): PrefixState {
    if (this.isFull()) this.forget();
    return this.stateOf([this.silent.store.idOf([...this.net.initial])]);
  }

  /** The label -1 stands for an activity that the net lacks, which is passed over. */
  after(state: PrefixState, label: number): PrefixState | null {
    if (label < 0) return state;
    let next = state.next.get(label);
    if (next !== undefined) return next;
    const markings = new Set(state.markings.flatMap((marking) => this.successorsOf(marking, label)));
    if (markings.size > MAX_MARKINGS) throw tooManyMarkings();
    next = markings.size > 0 ? this.stateOf(this.carriedOver([...markings])) : null;
    state.next.set(label, next);
    this.bytes += 50;
    return next;
  }

  private isFull(): boolean {
    return this.bytes + (this.silent?.store.bytes ?? 0) > MAX_CACHE_BYTES;
  }

  /** The same markings, in a fresh store if the cache has outgrown its limit. */
  private carriedOver(markings: number[]): number[] {
    if (!this.isFull()) return markings;
    const old = this.silent.store;
    this.forget();
    return markings.map((marking) => this.silent.store.idOf(old.markings[marking]));
  }

  private forget(): void {
    this.silent = new SilentSteps(this.net);
    this.states.clear();
    this.successors.clear();
    this.enabled = new Map();
    this.bytes = 0;
  }

  private stateOf(markings: number[]): PrefixState {
    const key = markings.sort((a, b) => a - b).join();
    let state = this.states.get(key);
    if (state) return state;
    const allowed = new Set<number>();
    for (const marking of markings) for (const label of this.enabledIn(marking)) allowed.add(label);
    this.states.set(key, (state = { markings, allowed: allowed.size, next: new Map() }));
    this.bytes += 300 + 16 * markings.length;
    return state;
  }

  private enabledIn(marking: number): number[] {
    let labels = this.enabled.get(marking);
    if (labels) return labels;
    labels = this.silent.candidateLabels(marking).filter((label) => {
      const [step] = this.silent.towardsLabel(marking, label, MAX_MARKINGS);
      if (step === null) throw tooManyMarkings();
      return step !== undefined;
    });
    this.enabled.set(marking, labels);
    this.bytes += 100 + 8 * labels.length;
    return labels;
  }

  private successorsOf(marking: number, label: number): number[] {
    const key = marking * this.net.activities.length + label;
    const known = this.successors.get(key);
    if (known) return known;
    const found: number[] = [];
    for (const step of this.silent.towardsLabel(marking, label, MAX_MARKINGS)) {
      if (!step) throw tooManyMarkings();
      found.push(step.marking);
    }
    this.successors.set(key, found);
    this.bytes += 150 + 8 * found.length;
    return found;
  }
}
