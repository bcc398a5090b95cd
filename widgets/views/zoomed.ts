/** The selection of a plot of rows against time. It is not among the parts, because cells get no types from those. */
import type { DotRegion } from '../../src/perspectives/time/dot-grid.js';

export type Region = DotRegion;

export interface Zoomed {
  /** The part in sight, or null for all. */
  zoom: Region | null;
  /** The part that is selected. */
  brush: Region | null;
}
