/** What each view's selection holds. Cells are typed against this file, so it imports nothing. */

export interface AlignmentsSelection {
  /** The selected variant, by its position when the worst comes first. */
  variant: number | null;
  /** Lists only the variants that deviate at the transition with this id. */
  transition: string | null;
  page: number;
}

export interface AlphaSelection {
  /** From 1 to 8. */
  step: number;
  /** Mines only the variants whose share of the cases is above this percentage. */
  minPercent: number;
  /** The position of the lit pair in the step's list. */
  pair: number | null;
}

export interface ChartSelection {
  /** The names of the series that are switched off. */
  hidden: string[];
}

export interface LogSelection {
  /** Positions in `log.variants()`, where 0 is the most frequent. */
  variants: number[];
  /** The page of variants that is shown, from 0. */
  page: number;
}

export interface FootprintSelection {
  /** The activity of the selected cell's row. */
  from: string | null;
  /** The activity of its column. */
  to: string | null;
  /** Whether to mark where the log and the model differ. */
  compare: boolean;
}

export interface HadiSelection {
  /** The iteration to read out. */
  hop: number | null;
  /** The names of the runs that are switched off. */
  hidden: string[];
}

export interface InstanceGraphSelection {
  /** Null shows the first of the cases on offer. */
  caseId: string | null;
  /** From 1. Null shows the finished graph. */
  step: number | null;
}

export interface JobsSelection {
  /** The job that is open, by its position among the view's jobs in the order they started. */
  job: number | null;
}

export interface MeshSelection {
  /** How vertices are placed on partitions. */
  partitioner: 'best' | 'worst' | 'hash' | 'locality';
  /** The partition that is lit. */
  partition: number | null;
}

export interface NetSelection {
  /** Which of several nets is shown, from 0. */
  model: number;
  /** The ids of the transitions fired so far in the token game. */
  fired: string[];
  /** What to show of the log. */
  overlay: 'none' | 'frequency' | 'deviations';
  /** The case being replayed, or null for the token game. */
  caseId: string | null;
  /** How many steps of that case have been replayed. */
  step: number;
}

export interface ProcessMapSelection {
  /** How many of the most frequent activities to show. */
  activities: number;
  /** The percentage of their paths to show, beyond those that keep the map connected. */
  paths: number;
  measure: 'frequency' | 'time';
  /** The activity whose paths are lit. */
  activity: string | null;
}

export interface TreeSelection {
  /** The selected operator, as its path: "" is the root, and "1.0" the first part of its second. */
  node: string | null;
  /** The paths of the operators that are folded. */
  folded: string[];
}

export interface ReachabilitySelection {
  /** A position in the graph's `markings`. */
  marking: number | null;
}

export interface TableSelection {
  /** From 0. */
  page: number;
  /** The column to sort by. */
  sort: string | null;
  descending: boolean;
  /** Shows a chart in place of the rows. */
  chart: 'bar' | 'line' | 'scatter' | 'histogram' | null;
  /** The chart's columns. With no y, bars count the rows. */
  x: string | null;
  y: string | null;
  /** How bars and lines join the rows that have the same x. */
  aggregate: 'sum' | 'mean' | 'min' | 'max';
}
