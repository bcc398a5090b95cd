/** What the editor's buttons, keys and drags do to a net. */
import type { PetriNet, Position } from '../../../src/petri/petri-net.js';
import { arcKey, type NetEdit } from './edits.js';
import { nodesOf, overlap, shapeOf, type NodeKind } from './geometry.js';

/** An edit, and what is picked after it. */
export interface Change {
  edit: NetEdit;
  picked?: string[];
}

const grid = 10;

const onGrid = ({ x, y }: Position): Position => ({
  x: Math.max(3 * grid, Math.round(x / grid) * grid),
  y: Math.max(3 * grid, Math.round(y / grid) * grid),
});

export const kindOf = (net: PetriNet, id: string): NodeKind =>
  net.places.some((place) => place.id === id) ? 'places' : 'transitions';

const otherKind = (net: PetriNet, id: string): NodeKind =>
  kindOf(net, id) === 'places' ? 'transitions' : 'places';

/** Adds a node at the first free spot from `near` downwards. */
export function addNode(net: PetriNet, kind: NodeKind, near: Position, label?: string): Required<Change> {
  const nodes = nodesOf(net);
  const taken = new Set([
    ...nodes.keys(),
    ...net.places.map(({ name }) => name),
    ...net.transitions.map(({ label }) => label),
  ]);
  let number = 1;
  while (taken.has(kind[0] + number)) number++;
  const id = kind[0] + number;
  const node = { id, ...(kind === 'transitions' && { label: label ?? id }), position: onGrid(near) };
  while ([...nodes.values()].some((other) => overlap(other, shapeOf(node)))) node.position.y += 2 * grid;
  return { edit: { [kind]: [node] }, picked: [id] };
}

export function move(net: PetriNet, id: string, to: Position): Change {
  return { edit: { [kindOf(net, id)]: [{ id, position: onGrid(to) }] }, picked: [id] };
}

/** Two nodes of one kind are joined through a new one of the other kind, and a spot gets a new node. */
export function connect(net: PetriNet, source: string, target: string | Position): Change | undefined {
  if (typeof target === 'string' && kindOf(net, source) !== kindOf(net, target)) {
    const isNew = !net.arcs.some((arc) => arcKey(arc) === arcKey({ source, target }));
    return isNew ? { edit: { arcs: [{ source, target }] }, picked: [target] } : undefined;
  }
  if (target === source) return undefined;
  const nodes = nodesOf(net);
  const [from, to] = [nodes.get(source)!, typeof target === 'string' ? nodes.get(target)! : undefined];
  const spot = to ? { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 } : (target as Position);
  const { edit, picked } = addNode(net, otherKind(net, source), spot);
  const [id] = picked;
  return {
    edit: { ...edit, arcs: [{ source, target: id }, ...(to ? [{ source: id, target: to.id }] : [])] },
    picked,
  };
}

/** A transition with no name is silent. */
export function rename(net: PetriNet, id: string, text: string): Change {
  const name = text.trim();
  return {
    edit:
      kindOf(net, id) === 'places'
        ? { places: [{ id, name: name || id }] }
        : { transitions: [{ id, label: name || null }] },
  };
}

export function remove([source, target]: string[]): Change {
  return {
    edit: target === undefined ? { remove: [source] } : { arcs: [{ source, target, weight: 0 }] },
    picked: [],
  };
}
