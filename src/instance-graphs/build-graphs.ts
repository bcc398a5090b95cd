import { LOG_MOVE } from '../conformance/search/searcher.js';
import { listAt, type Lists, packLists } from '../conformance/slices.js';
import type { PetriNet } from '../petri/petri-net.js';
import { buildInstanceGraph, type Node } from './big.js';
import { type Causality, causalityOf } from './causal-relation.js';

/** Some variants' alignments: the coded moves, and which of the nets each is with, or -1 if there is none. */
export interface GraphTask {
  moves: Lists;
  models: number[];
}

const LOG_NODE: Node = { kind: 'log', label: -1 };

/** For each alignment, its graph's edges as a flat list. */
export function buildGraphs(nets: PetriNet[], { moves, models }: GraphTask): Lists {
  const prepared = new Map<number, { causality: Causality; nodeOfMove: (Node | undefined)[] }>();
  const prepare = (model: number) => {
    const causality = causalityOf(nets[model]);
    const nodeOfMove = causality.labelOf.flatMap((label): (Node | undefined)[] =>
      label < 0
        ? [undefined, undefined]
        : [
            { kind: 'synchronous', label },
            { kind: 'model', label },
          ],
    );
    return prepared.set(model, { causality, nodeOfMove }).get(model)!;
  };
  return packLists(
    models.map((model, index) => {
      if (model < 0) return [];
      const { causality, nodeOfMove } = prepared.get(model) ?? prepare(model);
      const nodes: Node[] = [];
      for (const move of listAt(moves, index)) {
        const node = move === LOG_MOVE ? LOG_NODE : nodeOfMove[move];
        if (node) nodes.push(node);
      }
      return buildInstanceGraph(nodes, causality);
    }),
  );
}
