import { setImmediate } from 'node:timers/promises';
import { throwIfCancelled } from '../engine/cancellation.js';
import { checkOptions } from '../input/check-options.js';
import { fireInPlace, isEnabled, type IndexedNet } from './indexed-net.js';

export interface StateLimit {
  /** The most markings to explore. */
  limit?: number;
}

export function limitOf(caller: string, options: StateLimit, fallback: number): number {
  checkOptions(caller, options, { limit: { min: 1, whole: true } });
  return options.limit ?? fallback;
}

/** The markings that a net can reach, numbered breadth first from the initial one. */
export class StateSpace {
  /** The edges of state s are those from `firstEdge[s]` up to `firstEdge[s + 1]`. */
  readonly firstEdge = [0];
  readonly targets: number[] = [];
  readonly transitions: number[] = [];
  /** False if the limit was reached, or the search was ended early. */
  complete = false;
  private readonly keys: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly parents = [-1];
  private readonly reachedBy = [-1];
  private readonly totals: number[] = [];

  constructor(readonly net: IndexedNet) {}

  get size(): number {
    return this.keys.length;
  }

  /** Explores until `shouldStop` accepts a new state. It yields now and then, so that it can be interrupted. */
  async explore(limit: number, shouldStop?: (state: number, tokens: Int32Array) => boolean): Promise<this> {
    const { net } = this;
    const next = net.initial.slice();
    this.add(keyOf(next), next);
    let isFull = false;
    for (let state = 0; state < this.size; state++) {
      if (state % 2048 === 2047) await setImmediate().then(() => throwIfCancelled());
      const tokens = this.tokens(state);
      for (let transition = 0; transition < net.inputs.length; transition++) {
        if (!isEnabled(net, tokens, transition)) continue;
        next.set(tokens);
        fireInPlace(net, next, transition);
        const key = keyOf(next);
        let target = this.numbers.get(key);
        if (target === undefined) {
          if ((isFull = this.size >= limit)) break;
          target = this.add(key, next);
          this.parents.push(state);
          this.reachedBy.push(transition);
          if (shouldStop?.(target, next)) return this;
        }
        this.targets.push(target);
        this.transitions.push(transition);
      }
      this.firstEdge.push(this.targets.length);
      if (isFull) return this;
    }
    this.complete = true;
    return this;
  }

  tokens(state: number): Int32Array {
    const key = this.keys[state];
    const tokens = new Int32Array(this.net.initial.length);
    const numberAt = (at: number) => key.charCodeAt(at) + key.charCodeAt(at + 1) * 2 ** 16;
    for (let at = 0; at < key.length; at += 4) tokens[numberAt(at)] = numberAt(at + 2);
    return tokens;
  }

  find(tokens: Int32Array): number | undefined {
    return this.numbers.get(keyOf(tokens));
  }

  /** A shortest firing sequence to a state. */
  pathTo(state: number): number[] {
    const path: number[] = [];
    for (; state > 0; state = this.parents[state]) path.push(this.reachedBy[state]);
    return path.reverse();
  }

  /** Whether the state has all the tokens of one on the way to it, and more. Then the net is unbounded. */
  coversAnAncestor(state: number, tokens: Int32Array): boolean {
    for (let earlier = this.parents[state]; earlier >= 0; earlier = this.parents[earlier])
      if (
        this.totals[earlier] < this.totals[state] &&
        this.tokens(earlier).every((count, place) => count <= tokens[place])
      )
        return true;
    return false;
  }

  /** By state: the states with an edge to it by a transition that `accepts` takes. */
  predecessors(accepts: (transition: number) => boolean = () => true): (number[] | undefined)[] {
    const predecessors = new Array<number[] | undefined>(this.size).fill(undefined);
    for (let state = 0; state + 1 < this.firstEdge.length; state++)
      for (let edge = this.firstEdge[state]; edge < this.firstEdge[state + 1]; edge++)
        if (accepts(this.transitions[edge])) (predecessors[this.targets[edge]] ??= []).push(state);
    return predecessors;
  }

  private add(key: string, tokens: Int32Array): number {
    this.totals.push(tokens.reduce((sum, count) => sum + count, 0));
    this.numbers.set(key, this.keys.length);
    return this.keys.push(key) - 1;
  }
}

/** The marked places and their tokens, as a string that a Map can look up. */
function keyOf(tokens: Int32Array): string {
  const units: number[] = [];
  for (let place = 0; place < tokens.length; place++)
    if (tokens[place] !== 0)
      units.push(place & 0xffff, place >>> 16, tokens[place] & 0xffff, tokens[place] >>> 16);
  return String.fromCharCode(...units);
}

export function tooManyStates(what: string, limit: number): RangeError {
  return new RangeError(
    `${what} stopped at the limit of ${limit.toLocaleString('en')} reachable markings. ` +
      'The net is unbounded or has much concurrency: simplify it, or raise { limit }.',
  );
}
