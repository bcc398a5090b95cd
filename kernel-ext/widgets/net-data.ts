import { indexNet } from '../../src/petri/indexed-net.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { NetData } from '../../widgets/views/parts/token-game.js';

const mostArcs = 3000;
const longestName = 120;

export function isNet(value: unknown): value is PetriNet {
  const { places, transitions, arcs } = (value ?? {}) as Partial<PetriNet>;
  return [places, transitions, arcs].every(Array.isArray);
}

export function netData(net: PetriNet): NetData {
  const { transitionIds, labels, inputs, outputs, initial, final } = indexNet(net);
  const transitions = transitionIds.map((id, index) => ({ id, label: labels[index] }));
  if (net.arcs.length > mostArcs) {
    const omitted = { places: net.places.length, arcs: net.arcs.length };
    return { places: [], transitions, arcs: [], initial: [], final: null, omitted };
  }
  const side = (role: 'in' | 'out') =>
    (role === 'in' ? inputs : outputs).flatMap(({ places, weights }, transition) =>
      Array.from(places, (place, i): NetData['arcs'][number] => [place, transition, role, weights[i]]),
    );
  const places = net.places.map(({ id, name = id }) =>
    name.length > longestName ? `${name.slice(0, longestName)}…` : name,
  );
  return {
    places,
    transitions,
    arcs: [...side('in'), ...side('out')],
    initial: [...initial],
    final: final && [...final],
  };
}
