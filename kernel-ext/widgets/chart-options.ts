export type ChartValue = number | bigint | string | Date;

export interface ChartAxis {
  /** The quantity and its unit, such as "Time (s)". */
  title: string;
  /** A logarithmic axis leaves out the points at or below zero. */
  log?: boolean;
}

export interface ChartSeries {
  name: string;
  /** Pairs of x and y. Text for x gives categories, and dates a time axis. A missing y is skipped. */
  points: Iterable<readonly (ChartValue | null | undefined)[]>;
  /** Dashed, with open symbols or bars: for published figures beside measured ones. */
  dashed?: boolean;
  /** Overrides the chart's type, as for a fitted line through points. */
  type?: 'line' | 'scatter';
}

export interface Chart {
  /** Default `line`. */
  type?: 'line' | 'bar' | 'scatter';
  title?: string;
  x: string | ChartAxis;
  y: string | ChartAxis;
  series: ChartSeries[];
  /** Lines across the chart, at an x or at a y. */
  rules?: { x?: number; y?: number; text?: string }[];
  /** Shown beneath, as for a credit. */
  note?: string;
}
