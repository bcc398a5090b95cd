// AssemblyScript. A monotone bucket queue of search states: a stack for each distinct priority, so that among
// equally good states the newest comes first and the search dives for the goal.
import { Ints } from './memory.as';

/** The fields of a state, at these offsets from its handle. A state stays readable after it has left. */
export const PARENT = 1;
export const MOVE = 2;
export const MARKING = 3;
export const POSITION = 4;
const BELOW = 0;
const FIELDS = 5;

@unmanaged
export class StateQueue {
  readonly states: Ints = new Ints();
  /** The priority of the state that left last, and the top of its stack. */
  priority: f64 = 0;
  private top: i32 = -1;
  /** The greater priorities in descending order, 16 bytes each: the float, and then the top of its stack. */
  private readonly stacks: Ints = new Ints();

  @inline get queued(): i32 {
    return this.states.length / FIELDS;
  }

  reset(priority: f64): void {
    this.priority = priority;
    this.top = -1;
    this.states.resize(0);
    this.stacks.resize(0);
  }

  /** Queues a state whose priority is `extra` above that of the state that left last. */
  push(extra: f64, parent: i32, move: i32, marking: i32, position: i32): void {
    const states = this.states;
    const state = states.length;
    states.resize(state + FIELDS);
    states.set(state + PARENT, parent);
    states.set(state + MOVE, move);
    states.set(state + MARKING, marking);
    states.set(state + POSITION, position);
    if (extra <= 0) {
      states.set(state + BELOW, this.top);
      this.top = state;
    } else {
      const stack = this.stackFor(this.priority + extra);
      states.set(state + BELOW, load<i32>(stack, 8));
      store<i32>(stack, state, 8);
    }
  }

  /** The handle of the best state, or -1 if there is none. */
  pop(): i32 {
    if (this.top < 0) {
      if (this.stacks.length == 0) return -1;
      this.stacks.resize(this.stacks.length - 4);
      const stack = this.stacks.data + 4 * this.stacks.length;
      this.priority = load<f64>(stack);
      this.top = load<i32>(stack, 8);
    }
    const state = this.top;
    this.top = this.states.at(state + BELOW);
    return state;
  }

  private stackFor(priority: f64): usize {
    const count = this.stacks.length / 4;
    let low = 0;
    for (let high = count; low < high;) {
      const middle = (low + high) >> 1;
      const stack = this.stacks.data + 16 * middle;
      if (load<f64>(stack) == priority) return stack;
      if (load<f64>(stack) > priority) low = middle + 1;
      else high = middle;
    }
    this.stacks.resize(4 * (count + 1));
    const stack = this.stacks.data + 16 * low;
    if (low < count) memory.copy(stack + 16, stack, 16 * (count - low));
    store<f64>(stack, priority);
    store<i32>(stack, -1, 8);
    return stack;
  }
}
