// A BPMN process is over when no token is left, however many end events that took. A workflow net is over at one token
// in its sink. Which end events can come together has to be found by exploring the process.
import type { Element } from 'bpmn-moddle';
import { type ArcList, indexNet } from '../../indexed-net.js';
import { NetBuilder } from '../../net-builder.js';
import type { Marking, PetriNet } from '../../petri-net.js';
import { reachabilityGraph } from '../../reachability.js';
import { isSurelySound } from '../../soundness.js';
import type { Step } from '../../wiring.js';
import { is, refusal, triggersOf } from './elements.js';

type LabelledStep = Step & { label: string | null };

const [SOURCE, SINK] = [0, 1];
/** Each set of end events that can come together takes a transition. */
const MAX_ENDINGS = 256;

/** The net of a process, still without its way into the sink. */
export class OpenNet {
  readonly source = SOURCE;
  /** The places in which tokens end, and the node after which each lies. */
  readonly ends = new Map<number, Element>();
  private readonly steps: LabelledStep[] = [];
  private placeCount = 2;

  place(): number {
    return this.placeCount++;
  }

  step(label: string | null, inputs: number[], outputs: number[]): void {
    this.steps.push({ label, inputs, outputs });
  }

  /** Puts a subprocess's net between two places. */
  insert(net: PetriNet, from: number, to: number): void {
    const { placeIds, labels, inputs, outputs, initial, final } = indexNet(net);
    const own = placeIds.map((_, place) => (initial[place] ? from : final![place] ? to : this.place()));
    const side = ({ places, weights }: ArcList) =>
      Array.from(places).flatMap((place, at) => Array(weights[at]).fill(own[place]));
    labels.forEach((label, at) => this.step(label, side(inputs[at]), side(outputs[at])));
  }

  /** The places from which a token, and all that it gives rise to, can come to an end. */
  finishing(): Set<number> {
    const found = new Set(this.ends.keys());
    for (let before = 0; found.size > before;) {
      before = found.size;
      for (const { inputs, outputs } of this.steps.toReversed())
        if (outputs.every((place) => found.has(place))) for (const place of inputs) found.add(place);
    }
    return found;
  }

  async close(scope: Element, notices: Set<string>): Promise<PetriNet> {
    const eachEnd = Array.from(this.ends.keys(), (place) => [place]);
    const plain = this.build(eachEnd, [SINK]);
    if (await isSurelySound(plain)) return plain;

    const { markings, complete } = await reachabilityGraph(this.builder().build(String));
    const isOver = (marking: Marking) => Object.keys(marking).every((place) => this.ends.has(Number(place)));
    for (const [place, end] of this.ends)
      if (triggersOf(end, 'Terminate', 'Error').length > 0)
        if (!complete || markings.some((marking) => marking[place] && !isOver(marking)))
          throw refusal(end, 'it stops branches that may still be running. Join the branches before it');

    const endings = markings.filter(isOver);
    const isEarly = (ending: Marking) =>
      markings.some(
        (other) => other !== ending && Object.keys(ending).every((place) => other[place] >= ending[place]),
      );
    const tokens = endings.map((ending) =>
      Object.entries(ending).flatMap(([place, count]) => Array(count).fill(Number(place))),
    );
    if (complete && endings.length <= MAX_ENDINGS && !endings.some(isEarly))
      return this.build([...tokens, ...this.unusedEnds(endings)], [SINK]);
    if (is(scope, 'SubProcess'))
      throw refusal(
        scope,
        'a net cannot tell when its last branch has ended. Join its branches before one end event',
      );
    if (complete && tokens.every(({ length }) => length === 1)) return plain;
    notices.add(
      'A case may reach several end events. They take its tokens away, so the final marking is empty.',
    );
    const net = this.build(eachEnd, []);
    return { ...net, places: net.places.filter(({ id }) => !net.finalMarking![id]), finalMarking: {} };
  }

  /** An end that no case reaches still leads to the sink, so that a check of soundness names the real fault. */
  private unusedEnds(endings: Marking[]): number[][] {
    return [...this.ends.keys()]
      .filter((place) => !endings.some((ending) => ending[place]))
      .map((place) => [place]);
  }

  private build(endings: number[][], after: number[]): PetriNet {
    const net = this.builder();
    for (const places of endings) net.transition(null, places, after);
    return net.build();
  }

  private builder(): NetBuilder {
    const net = new NetBuilder({ keepsDeadlocks: true });
    for (const { label, inputs, outputs } of this.steps) net.transition(label, inputs, outputs);
    return net;
  }
}
