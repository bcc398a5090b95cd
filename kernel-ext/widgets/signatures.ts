import type { ColumnTable } from 'arquero';
import type * as flintlab from '../../src/index.js';
import type { AlignmentsSelection } from '../../widgets/views/alignments.js';
import type { AlphaSelection } from '../../widgets/views/alpha-stepper.js';
import type { LogSelection } from '../../widgets/views/event-log.js';
import type { FootprintSelection } from '../../widgets/views/footprint.js';
import type { HadiSelection } from '../../widgets/views/hadi.js';
import type { InstanceGraphSelection } from '../../widgets/views/instance-graph.js';
import type { JobsSelection } from '../../widgets/views/jobs.js';
import type { MeshSelection } from '../../widgets/views/mesh.js';
import type { NetSelection } from '../../widgets/views/petri-net.js';
import type { ProcessMapSelection } from '../../widgets/views/process-map.js';
import type { TreeSelection } from '../../widgets/views/process-tree.js';
import type { ReachabilitySelection } from '../../widgets/views/reachability.js';
import type { TableSelection } from '../../widgets/views/table.js';
import type { Widget } from '../display/widget.js';

export interface NetWidget extends Widget<NetSelection> {
  /** The tokens that the view shows. */
  readonly marking: flintlab.Marking;
}

export interface LogWidget extends Widget<LogSelection> {
  /** The cases of the selected variants; with none selected, the whole log. */
  readonly log: flintlab.EventLog;
}

export interface AlphaWidget extends Widget<AlphaSelection> {
  /** What was mined at the selected share. */
  readonly steps: flintlab.AlphaSteps;
  readonly net: flintlab.PetriNet;
}

export interface TreeWidget extends Widget<TreeSelection> {
  /** The selected node; with none selected, the whole tree. */
  readonly subtree: flintlab.ProcessTree;
}

export interface AlignmentsWidget extends Widget<AlignmentsSelection> {
  readonly alignment: flintlab.VariantAlignment | undefined;
  /** The cases of the selected variant; with none selected, the whole log. */
  readonly log: flintlab.EventLog;
}

export type Given<T> = T | Promise<T>;

/** The options are the selection to start from. */
export interface ShowView {
  /** With `log`, the net has overlays and can replay cases. */
  (
    net: Given<flintlab.PetriNet | flintlab.PetriNet[] | flintlab.TokenReplayResult>,
    options?: Partial<NetSelection> & { log?: flintlab.EventLog },
  ): Promise<NetWidget>;
  (log: Given<flintlab.EventLog>, options?: Partial<LogSelection>): Promise<LogWidget>;
  /** With `net`, the footprint is compared with the net's. */
  (
    footprint: Given<flintlab.Footprint | flintlab.FootprintComparison>,
    options?: Partial<FootprintSelection> & { net?: flintlab.PetriNet },
  ): Promise<Widget<FootprintSelection>>;
  (steps: Given<flintlab.AlphaSteps>, options?: Partial<AlphaSelection>): Promise<AlphaWidget>;
  (
    graph: Given<flintlab.DirectlyFollowsGraph | flintlab.CausalNet>,
    options?: Partial<ProcessMapSelection>,
  ): Promise<Widget<ProcessMapSelection>>;
  (tree: Given<flintlab.ProcessTree>, options?: Partial<TreeSelection>): Promise<TreeWidget>;
  (
    graph: Given<flintlab.ReachabilityGraph>,
    options?: Partial<ReachabilitySelection>,
  ): Promise<Widget<ReachabilitySelection>>;
  (
    alignments: Given<flintlab.AlignmentResult>,
    options?: Partial<AlignmentsSelection>,
  ): Promise<AlignmentsWidget>;
  (
    graphs: Given<flintlab.InstanceGraphs | flintlab.InstanceGraphSteps | flintlab.InstanceGraph>,
    options?: Partial<InstanceGraphSelection>,
  ): Promise<Widget<InstanceGraphSelection>>;
  /** Several runs are overlaid. An object's keys name them. */
  (
    runs: Given<flintlab.HadiResult | flintlab.HadiResult[] | Record<string, flintlab.HadiResult>>,
    options?: Partial<HadiSelection>,
  ): Promise<Widget<HadiSelection>>;
  /** A mesh from `meshGraph` is coloured by partition. */
  (
    mesh: Given<flintlab.Graph>,
    options?: Partial<MeshSelection> & { partitions?: number },
  ): Promise<Widget<MeshSelection>>;
  (
    jobs: flintlab.JobRecord | readonly flintlab.JobRecord[],
    options?: Partial<JobsSelection>,
  ): Promise<Widget<JobsSelection>>;
  (
    table: Given<flintlab.DataFrame | ColumnTable | flintlab.DependencyMatrix | readonly object[]>,
    options?: Partial<TableSelection>,
  ): Promise<Widget<TableSelection>>;
  /** Anything else is shown as text. */
  (value: unknown): Promise<undefined>;
}
