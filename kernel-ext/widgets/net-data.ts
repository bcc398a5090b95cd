import { indexNet } from '../../src/petri/indexed-net.js';
import { hasLayout, type PetriNet, type Position } from '../../src/petri/petri-net.js';
import type { Point } from '../../widgets/views/parts/graph-layout.js';
import type { NetData } from '../../widgets/views/parts/token-game.js';

const mostArcs = 3000;
/** Alpha names a place for its sets of activities. Beyond this, its id says more. */
const longestName = 80;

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
  const arcs = [...side('in'), ...side('out')];
  return {
    places: net.places.map(({ id, name }) => (name && name.length <= longestName ? name : id)),
    transitions,
    arcs,
    initial: [...initial],
    final: final && [...final],
    drawing: hasLayout(net) ? ownDrawing(net, arcs) : undefined,
  };
}

function ownDrawing({ places, transitions, arcs }: PetriNet, drawn: NetData['arcs']): NetData['drawing'] {
  const point = ({ x, y }: Position): Point => [x, y];
  const bends = new Map(
    arcs.map(({ source, target, bends = [] }) => [JSON.stringify([source, target]), bends]),
  );
  return {
    centres: [...places, ...transitions].map(({ position }) => point(position!)),
    bends: drawn.map(([place, transition, role]) => {
      const ends = [places[place].id, transitions[transition].id];
      return bends.get(JSON.stringify(role === 'in' ? ends : ends.reverse()))!.map(point);
    }),
  };
}
