import { partsOf, type Block } from '../../src/petri/blocks/block.js';
import { findBlocksAndSubnets } from '../../src/petri/blocks/find-blocks.js';
import { indexNet } from '../../src/petri/indexed-net.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { NetBlock } from '../../widgets/views/parts/token-game.js';

/** The parts of a net that are worth folding: those with several activities, one place in and one out. */
export function netBlocks(net: PetriNet): NetBlock[] {
  const indexed = indexNet(net);
  const { labels, inputs, outputs, producers, consumers, initial, final } = indexed;
  const root = final && findBlocksAndSubnets({ ...indexed, final });
  if (!root) return [];

  /** The places before or after some transitions that others use too. */
  const border = (members: Set<number>, side: typeof inputs) =>
    [...new Set([...members].flatMap((member) => [...side[member].places]))].filter(
      (place) =>
        initial[place] ||
        final[place] ||
        [...producers[place], ...consumers[place]].some((other) => !members.has(other)),
    );
  // A parallel block or a loop lies between two transitions, which fold with it.
  const withEnds = (members: Set<number>) =>
    new Set([
      ...members,
      ...(
        [
          [inputs, producers],
          [outputs, consumers],
        ] as const
      ).flatMap(([side, neighbours]) => {
        const places = border(members, side);
        const outside = new Set(
          places.flatMap((place) => neighbours[place]).filter((other) => !members.has(other)),
        );
        return places.length > 1 && outside.size === 1 ? [...outside] : [];
      }),
    ]);

  const found = new Map<string, NetBlock>();
  const visit = (block: Block): number[] => {
    if (block.operator === 'transition') return [block.transition];
    const own = partsOf(block).flatMap(visit);
    const members = withEnds(new Set(own));
    const transitions = [...members].sort((a, b) => a - b);
    const activities = transitions.filter((member) => labels[member] !== null).length;
    const isClosed = [inputs, outputs].every((side) => border(members, side).length === 1);
    const key = transitions.join();
    if (isClosed && activities > 1 && members.size < labels.length && !found.has(key))
      found.set(key, { operator: block.operator === 'subnet' ? 'part' : block.operator, transitions });
    return own;
  };
  visit(root);
  return [...found.values()].sort((a, b) => b.transitions.length - a.transitions.length);
}
