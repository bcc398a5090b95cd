import { partsOf, type Block } from '../../src/petri/blocks/block.js';
import { findBlocksAndSubnets } from '../../src/petri/blocks/find-blocks.js';
import { indexNet } from '../../src/petri/indexed-net.js';
import type { PetriNet } from '../../src/petri/petri-net.js';
import type { NetBlock } from '../../widgets/views/parts/token-game.js';

/** The parts of a net that are worth folding: those with several activities, one way in and one out. */
export function netBlocks(net: PetriNet): NetBlock[] {
  const indexed = indexNet(net);
  const { labels, inputs, outputs, producers, consumers, initial, final } = indexed;
  const root = final && findBlocksAndSubnets({ ...indexed, final });
  if (!root) return [];

  /** The places that fold with some transitions, if those have one way in and one way out. */
  function placesOf(members: Set<number>): number[] | undefined {
    const outside = (neighbours: number[][], places: number[]) =>
      new Set(places.flatMap((place) => neighbours[place]).filter((other) => !members.has(other)));
    const isMarked = (place: number) => initial[place] > 0 || final![place] > 0;
    const isShared = (place: number) =>
      isMarked(place) || [producers, consumers].some((side) => outside(side, [place]).size > 0);
    const sides = [inputs, outputs].map((side) => [
      ...new Set([...members].flatMap((member) => [...side[member].places])),
    ]);
    const all = [...new Set(sides.flat())];
    if (sides.every((places) => places.filter(isShared).length === 1))
      return all.filter((place) => !isShared(place));
    // Parallel branches and loops lie between two transitions, and not between two places.
    return !all.some(isMarked) && [producers, consumers].every((side) => outside(side, all).size === 1)
      ? all
      : undefined;
  }

  const found = new Map<string, NetBlock>();
  const visit = (block: Block): number[] => {
    if (block.operator === 'transition') return [block.transition];
    const transitions = partsOf(block)
      .flatMap(visit)
      .sort((a, b) => a - b);
    const isWorthIt = transitions.filter((member) => labels[member] !== null).length > 1 && block !== root;
    const places = isWorthIt && placesOf(new Set(transitions));
    if (places)
      found.set(transitions.join(), {
        operator: block.operator === 'subnet' ? 'part' : block.operator,
        transitions,
        places,
      });
    return transitions;
  };
  visit(root);
  return [...found.values()].sort((a, b) => b.transitions.length - a.transitions.length);
}
