import type { PetriNet } from './petri-net.js';
import { type Step, Wiring } from './wiring.js';

/** Builds a workflow net, leaving out the silent transitions that make no difference. */
export class NetBuilder {
  readonly source = 0;
  readonly sink = 1;
  private placeCount = 2;
  private readonly wiring = new Wiring<Step & { label: string | null }>();

  /** Folding keeps the language. With `keepsDeadlocks` it also keeps each silent choice that can lead into a deadlock. */
  constructor(private readonly options: { keepsDeadlocks?: boolean } = {}) {}

  place(): number {
    return this.placeCount++;
  }

  transition(label: string | null, inputs: number[], outputs: number[]): void {
    this.wiring.add({ label, inputs: [...inputs], outputs: [...outputs] });
  }

  /** Places are called source, p1, p2 and so on, and sink, unless `idOf` names them. */
  build(idOf?: (place: number) => string): PetriNet {
    this.foldSilentSteps();
    const steps = [...this.wiring.steps];
    const inner = new Set(
      steps.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]).filter((place) => place > this.sink),
    );
    const ids = new Map([
      [this.source, 'source'],
      ...[...inner].map((place, at): [number, string] => [place, `p${at + 1}`]),
      [this.sink, 'sink'],
    ]);
    if (idOf) for (const place of ids.keys()) ids.set(place, idOf(place));
    return {
      places: Array.from(ids.values(), (id) => ({ id })),
      transitions: steps.map(({ label }, at) => ({ id: `t${at + 1}`, label })),
      arcs: steps.flatMap(({ inputs, outputs }, at) => [
        ...inputs.map((place) => ({ source: ids.get(place)!, target: `t${at + 1}`, weight: 1 })),
        ...outputs.map((place) => ({ source: `t${at + 1}`, target: ids.get(place)!, weight: 1 })),
      ]),
      initialMarking: { [ids.get(this.source)!]: 1 },
      finalMarking: { [ids.get(this.sink)!]: 1 },
    };
  }

  private foldSilentSteps(): void {
    const { wiring } = this;
    for (let before = Infinity; wiring.steps.size < before;) {
      before = wiring.steps.size;
      for (const step of wiring.steps) {
        if (step.label !== null) continue;
        for (const side of ['inputs', 'outputs'] as const) {
          const neighbours = wiring.foldable(step, side);
          // Folding many neighbours into many places would add arcs rather than save them.
          if (!neighbours || (neighbours.length > 1 && step.inputs.length + step.outputs.length > 2))
            continue;
          const putsOffChoice = side === 'outputs' && neighbours.some(({ inputs }) => inputs.length > 1);
          if (putsOffChoice && this.options.keepsDeadlocks) continue;
          wiring.fold(step, side, neighbours);
          break;
        }
      }
    }
  }
}
