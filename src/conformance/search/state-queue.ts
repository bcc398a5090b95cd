import { withRoom } from './pair-table.js';

/** The fields of a queued state, at these offsets from its handle. */
export const PARENT = 1;
export const MOVE = 2;
export const MARKING = 3;
export const POSITION = 4;
const BELOW = 0;
const FIELDS = 5;

/**
 * A monotone bucket queue of search states: a stack for each distinct priority, so that among equally good
 * states the newest comes first and the search dives for the goal. States stay readable after they leave.
 */
export class StateQueue {
  static readonly BYTES_PER_STATE = 2 * FIELDS * 4;

  states = new Int32Array(0);
  /** The priority of the state that left last. */
  priority = NaN;
  private end = 0;
  private top = -1;
  /** The greater priorities in descending order, and the top of the stack of each. */
  private priorities: number[] = [];
  private tops: number[] = [];

  get queued(): number {
    return this.end / FIELDS;
  }

  reset(priority: number): void {
    this.priority = priority;
    this.end = 0;
    this.top = -1;
    this.priorities.length = this.tops.length = 0;
  }

  /** Queues a state whose priority is `extra` above that of the state that left last. */
  push(extra: number, parent: number, move: number, marking: number, position: number): void {
    const state = this.end;
    this.end += FIELDS;
    if (this.end > this.states.length) this.states = withRoom(this.states, this.end);
    const { states } = this;
    states[state + PARENT] = parent;
    states[state + MOVE] = move;
    states[state + MARKING] = marking;
    states[state + POSITION] = position;
    if (extra <= 0) {
      states[state + BELOW] = this.top;
      this.top = state;
    } else {
      const stack = this.stackFor(this.priority + extra);
      states[state + BELOW] = this.tops[stack];
      this.tops[stack] = state;
    }
  }

  /** The handle of the best state, or -1 if there is none. */
  pop(): number {
    if (this.top < 0) {
      if (this.tops.length === 0) return -1;
      this.top = this.tops.pop()!;
      this.priority = this.priorities.pop()!;
    }
    const state = this.top;
    this.top = this.states[state + BELOW];
    return state;
  }

  private stackFor(priority: number): number {
    const { priorities } = this;
    let low = 0;
    let high = priorities.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (priorities[middle] === priority) return middle;
      if (priorities[middle] > priority) low = middle + 1;
      else high = middle;
    }
    priorities.splice(low, 0, priority);
    this.tops.splice(low, 0, -1);
    return low;
  }
}
