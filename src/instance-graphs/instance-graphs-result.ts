import { inspect } from 'node:util';
import type { AlignmentStatus } from '../conformance/alignment.js';
import type { AlignmentResult } from '../conformance/alignment-result.js';
import { listAt } from '../conformance/slices.js';
import type { DataFrame } from '../dataframe/index.js';
import { markDriverOnly } from '../engine/closures/packed.js';
import type { RDD } from '../engine/rdd/rdd.js';
import type { PetriNet } from '../petri/petri-net.js';
import { buildGraphs, type CaseGraphs } from './build-graphs.js';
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

  /** @internal */
  constructor(alignments: AlignmentResult) {
    this.alignments = alignments;
  }

  /** The net that was given, or discovered. */
  get net(): PetriNet {
    return this.alignments.nets[0];
  }

  /** One graph per case, in the log's order. */
  async collect(): Promise<CaseGraph[]> {
    this.alignments.requireRoom();
    const { activities } = this.alignments.setting.legend;
    const graphs: CaseGraph[] = [];
    for await (const built of this.built.toLocalIterator())
      for (const graph of caseGraphs(activities, built)) graphs.push(graph);
    return graphs;
  }

  /** The graphs of `collect`, on the workers. */
  get rdd(): RDD<CaseGraph> {
    const { activities } = this.alignments.setting.legend;
    return this.built.flatMap((built) => caseGraphs(activities, built));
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
    const { status, moves, model } = await this.alignments.ofCase(id);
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
  get built(): RDD<CaseGraphs> {
    const { cases, setting } = this.alignments;
    const { nets } = setting.problem;
    return cases.mapPartitions((chunks) => buildGraphs(nets, chunks));
  }

  /** @internal */
  [inspect.custom](): string {
    const { cases, variants, optimal } = this.alignments.figures;
    return `InstanceGraphs ${inspect({ cases, variants, unfinished: cases - optimal })}`;
  }
}

markDriverOnly(InstanceGraphs, 'Use its rdd, or collect it first.');

/** @internal */
export function* caseGraphs(activities: string[], built: CaseGraphs): Generator<CaseGraph> {
  for (const [index, variant] of built.variants.entries()) {
    const trace = listAt(built.traces, variant);
    const nodes: string[] = [];
    for (let at = 0; at < trace.length; at++) nodes.push(activities[trace[at]]);
    const edges = toPairs(listAt(built.edges, variant));
    yield { caseId: built.caseIds[index], status: built.statuses[variant], nodes, edges };
  }
}
