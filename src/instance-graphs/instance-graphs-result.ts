import { inspect } from 'node:util';
import type { AlignmentStatus } from '../conformance/alignment.js';
import type { AlignmentResult } from '../conformance/alignment-result.js';
import { outcomeAt } from '../conformance/outcome-table.js';
import { listAt, type Lists, packLists } from '../conformance/slices.js';
import type { DataFrame } from '../dataframe/index.js';
import type { Broadcast } from '../engine/broadcast.js';
import { markDriverOnly } from '../engine/closures/packed.js';
import type { RDD } from '../engine/rdd/rdd.js';
import { variantOfCase } from '../log/coded-variants.js';
import type { PetriNet } from '../petri/petri-net.js';
import {
  type InstanceGraph,
  instanceGraphSteps,
  type InstanceGraphSteps,
  toPairs,
} from './instance-graph.js';
import { saveGraphs, type SaveOptions, type SaveReport } from './save.js';

export interface CaseGraph extends InstanceGraph {
  caseId: string;
  /** That of the alignment. Unless it is `optimal`, the case has its nodes but no edges. */
  status: AlignmentStatus;
}

export class InstanceGraphs {
  readonly alignments: AlignmentResult;
  /** By variant, as flat lists. @internal */
  readonly edges: Int32Array[];
  private broadcast?: unknown;

  /** @internal */
  constructor(alignments: AlignmentResult, edges: Int32Array[]) {
    this.alignments = alignments;
    this.edges = edges;
  }

  /** The net that was given, or discovered. */
  get net(): PetriNet {
    return this.alignments.nets[0];
  }

  /** One graph per case, in the log's order. */
  async collect(): Promise<CaseGraph[]> {
    const { coded, outcomes } = this.alignments.data;
    return (await coded.cases.collect()).flatMap(({ caseIds, variants }) =>
      caseIds.map((caseId, index) => ({
        caseId,
        status: outcomes[variants[index]].status as AlignmentStatus,
        ...graphFrom(coded.activities, coded.sequences[variants[index]], this.edges[variants[index]]),
      })),
    );
  }

  /** The graphs of `collect`, on the workers. */
  get rdd(): RDD<CaseGraph> {
    const [alignments, edges] = [this.alignments.shared, this.sharedEdges];
    return this.alignments.data.coded.cases.flatMap(function* ({ caseIds, variants }) {
      const { legend, traces, outcomes } = alignments.value;
      for (const [index, variant] of variants.entries()) {
        const status = outcomeAt(outcomes, variant).status as AlignmentStatus;
        const graph = graphFrom(legend.activities, listAt(traces, variant), listAt(edges.value, variant));
        yield { caseId: caseIds[index], status, ...graph };
      }
    });
  }

  /** One row per edge. `source` and `target` are positions in the case, from 1. */
  df(): DataFrame {
    return this.rdd
      .flatMap(({ caseId, nodes, edges }) =>
        edges.map(([source, target]) => ({
          caseId,
          source,
          target,
          sourceActivity: nodes[source - 1],
          targetActivity: nodes[target - 1],
        })),
      )
      .toDF({
        caseId: 'string',
        source: 'bigint',
        target: 'bigint',
        sourceActivity: 'string',
        targetActivity: 'string',
      });
  }

  /** Every stage on the way to the graph of the first case with this id. */
  async steps(caseId: string): Promise<InstanceGraphSteps> {
    const id = String(caseId);
    const variant = await variantOfCase(this.alignments.log, id);
    const { status, moves, model } = this.alignments.variantAt(variant);
    if (status === 'optimal') return instanceGraphSteps(moves, this.alignments.nets[model ?? 0]);
    throw new Error(
      `The case "${id}" has no graph, because its alignment ended as ${status}. Raise the limits.`,
    );
  }

  /** Writes a `.g` or `.dot` file or, for any other path, a folder with a file per case; and the alignments. */
  save(path: string, options: SaveOptions = {}): Promise<SaveReport> {
    return saveGraphs(this, path, options);
  }

  /** @internal */
  get sharedEdges(): Broadcast<Lists> {
    this.broadcast ??= this.alignments.log.spark.sparkContext.broadcast(packLists(this.edges));
    return this.broadcast as Broadcast<Lists>;
  }

  /** @internal */
  [inspect.custom](): string {
    const { coded, outcomes } = this.alignments.data;
    const cases = coded.counts.reduce((sum, count) => sum + count, 0);
    const unfinished = outcomes.reduce(
      (sum, { status }, at) => sum + (status === 'optimal' ? 0 : coded.counts[at]),
      0,
    );
    return `InstanceGraphs ${inspect({ cases, variants: outcomes.length, unfinished })}`;
  }
}

markDriverOnly(InstanceGraphs, 'Use its rdd, or collect it first.');

/** @internal */
export function graphFrom(activities: string[], trace: Int32Array, edges: Int32Array): InstanceGraph {
  const nodes: string[] = [];
  for (let at = 0; at < trace.length; at++) nodes.push(activities[trace[at]]);
  return { nodes, edges: toPairs(edges) };
}
