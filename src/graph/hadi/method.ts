import type { SparkContext } from '../../engine/context.js';
import type { RDD } from '../../engine/rdd/rdd.js';
import { estimate, type Sketch } from '../counters/sketch.js';
import { union } from '../counters/union.js';
import type { Structure } from '../structure.js';
import type { Placement } from '../topology.js';
import type { VertexId } from '../vertex-ids.js';

export interface Setting {
  sc: SparkContext;
  adjacency: Structure;
  sketch: Sketch;
  placement: Placement;
}

/** The vertices whose counters changed, and their new estimates. */
export interface Changes {
  vertices: ArrayLike<number>;
  estimates: ArrayLike<number>;
}

export interface Round {
  /** Valid until the next round. */
  changes: Changes[] | AsyncIterable<Changes>;
  messages: number;
  /** Given only by a method whose counters cross partitions without a shuffle. */
  crossingBytes?: number;
}

/**
 * Yields once when it has set up, with the `finalSizes` if it found them on the way, and then after every
 * round, for as long as it is asked to.
 */
export type Method = (setting: Setting) => AsyncGenerator<Round | Float64Array | void>;

/** A vertex's counter, and whether the last round changed it. */
export interface Ball {
  counter: Uint8Array;
  changed: boolean;
}

export function absorb(sketch: Sketch, { counter }: Ball, received: Uint8Array | null): Ball {
  const united = received ? union(sketch, counter, received) : counter;
  return { counter: united, changed: united !== counter };
}

/** Fetches the estimates of these counters. Their keys are vertex numbers. */
export function collectChanges(sketch: Sketch, counters: RDD<[VertexId, Uint8Array]>): Promise<Changes[]> {
  const measure = (pairs: Iterable<[VertexId, Uint8Array]>) => {
    const changes = { vertices: [] as number[], estimates: [] as number[] };
    for (const [vertex, counter] of pairs) {
      changes.vertices.push(vertex as number);
      changes.estimates.push(estimate(sketch, counter));
    }
    return changes;
  };
  return counters.context.runJob(counters, measure, { name: 'HADI round' });
}

export function changedCounters(balls: RDD<[VertexId, Ball]>): RDD<[VertexId, Uint8Array]> {
  return balls.filter(([, ball]) => ball.changed).mapValues((ball) => ball.counter);
}
