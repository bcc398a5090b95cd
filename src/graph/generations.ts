import type { RDD } from '../engine/rdd/rdd.js';

const ROUNDS_BETWEEN_CHECKPOINTS = 20;

/** Holds the state of a loop over RDDs, so that neither its lineage nor its caches grow with the rounds. */
export class Generations {
  private rounds = 0;
  private kept: RDD<unknown>[] = [];

  /** Caches the next state. The one before it has been computed by now, so all that is older can go. */
  keep<T>(next: RDD<T>): RDD<T> {
    if (this.kept.length === 2) this.kept.shift()!.unpersist();
    this.kept.push(next.cache());
    return ++this.rounds % ROUNDS_BETWEEN_CHECKPOINTS === 0 ? next.checkpoint() : next;
  }

  /** Frees every state but the latest `spared`. */
  release(spared = 0): void {
    for (const state of this.kept.splice(0, this.kept.length - spared)) state.unpersist();
  }
}
