// Strong stubborn sets: Valmari, "Stubborn sets for reduced state space generation" (1989).
//
// Idea: of the many orders in which independent transitions can fire, try one. Start from transitions of
// which one has to fire. For one that is disabled, add the producers of a place that it lacks; for one
// that is enabled, add its rivals for tokens. Any firing sequence can be reordered, at the same cost, to
// start with an enabled member of that set, so the others need not be tried yet.
// Stopping rule: the set is closed. Memory: one number per transition.
import type { IndexedNet } from '../../petri/indexed-net.js';

export class StubbornSets {
  private readonly addedIn: Int32Array;
  private round = 0;

  constructor(private readonly net: IndexedNet) {
    this.addedIn = new Int32Array(net.inputs.length);
  }

  /** The enabled members of the stubborn set that grows from `goals`, nearest to the goals first. */
  enabledTowards(goals: readonly number[], tokens: Int32Array): number[] {
    const { net, addedIn } = this;
    const round = ++this.round;
    const members = goals.slice();
    for (let i = 0; i < members.length; i++) addedIn[members[i]] = round;
    const enabled: number[] = [];
    for (let next = 0; next < members.length; next++) {
      const { places, weights } = net.inputs[members[next]];
      let lacking = 0;
      while (lacking < places.length && tokens[places[lacking]] >= weights[lacking]) lacking++;
      if (lacking < places.length) {
        this.include(net.producers[places[lacking]], members);
      } else {
        enabled.push(members[next]);
        for (let i = 0; i < places.length; i++) this.include(net.consumers[places[i]], members);
      }
    }
    return enabled;
  }

  /** Transitions of which one has to fire on any way from `tokens` to `target`. */
  goalsFor(target: Int32Array, tokens: Int32Array): number[] {
    for (let place = 0; place < target.length; place++) {
      if (tokens[place] < target[place]) return this.net.producers[place];
    }
    for (let place = 0; place < target.length; place++) {
      if (tokens[place] > target[place]) return this.net.consumers[place];
    }
    return [];
  }

  private include(transitions: number[], members: number[]): void {
    for (let i = 0; i < transitions.length; i++) {
      if (this.addedIn[transitions[i]] === this.round) continue;
      this.addedIn[transitions[i]] = this.round;
      members.push(transitions[i]);
    }
  }
}
