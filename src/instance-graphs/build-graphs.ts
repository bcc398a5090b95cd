import { type AlignedCases, distinctVariants } from '../conformance/aligned-cases.js';
import type { AlignmentStatus } from '../conformance/alignment.js';
import { outcomeAt } from '../conformance/outcome-table.js';
import { LOG_MOVE } from '../conformance/search/searcher.js';
import { listAt, type Lists, packLists } from '../conformance/slices.js';
import type { Outcome } from '../conformance/trace-aligner.js';
import type { CaseChunk } from '../log/coded-variants.js';
import type { PetriNet } from '../petri/petri-net.js';
import { buildInstanceGraph, type Node } from './big.js';
import { type Causality, causalityOf } from './causal-relation.js';

/** Consecutive cases, whose `variants` are positions in the other lists. */
export interface CaseGraphs extends CaseChunk {
  statuses: AlignmentStatus[];
  traces: Lists;
  edges: Lists;
}

const LOG_NODE: Node = { kind: 'log', label: -1 };

/** Gives an alignment's graph as a flat list of edges. */
export function graphBuilder(nets: PetriNet[]): (outcome: Outcome) => ArrayLike<number> {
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
  return ({ model, moves }) => {
    if (model < 0) return [];
    const { causality, nodeOfMove } = prepared.get(model) ?? prepare(model);
    const nodes: Node[] = [];
    for (let at = 0; at < moves.length; at++) {
      const node = moves[at] === LOG_MOVE ? LOG_NODE : nodeOfMove[moves[at]];
      if (node) nodes.push(node);
    }
    return buildInstanceGraph(nodes, causality);
  };
}

export function* buildGraphs(nets: PetriNet[], chunks: Iterable<AlignedCases>): Generator<CaseGraphs> {
  const edgesOf = graphBuilder(nets);
  for (const chunk of chunks) {
    const { variants, used } = distinctVariants(chunk.variants);
    const outcomes = used.map((variant) => outcomeAt(chunk.outcomes, variant));
    yield {
      caseIds: chunk.caseIds,
      variants,
      statuses: outcomes.map(({ status }) => status as AlignmentStatus),
      traces: packLists(used.map((variant) => listAt(chunk.traces, variant))),
      edges: packLists(outcomes.map(edgesOf)),
    };
  }
}
