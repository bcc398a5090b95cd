// The stubborn sets of search/wasm/move-graph.as.ts, for searches that may fire only some of the transitions.
import type { IndexedNet } from '../../petri/indexed-net.js';

export class StubbornSets {
  private readonly addedIn: Int32Array;
  private round = 0;

  constructor(private readonly net: IndexedNet) {
    this.addedIn = new Int32Array(net.inputs.length);
  }

  /** The enabled members of the stubborn set that grows from `goals`, nearest to the goals first. */
  enabledTowards(goals: readonly number[], tokens: number[]): number[] {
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

  private include(transitions: number[], members: number[]): void {
    for (let i = 0; i < transitions.length; i++) {
      if (this.addedIn[transitions[i]] === this.round) continue;
      this.addedIn[transitions[i]] = this.round;
      members.push(transitions[i]);
    }
  }
}
