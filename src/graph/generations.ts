import type { StorageLevel } from '../engine/plan.js';
import type { RDD } from '../engine/rdd/rdd.js';

const ROUNDS_BETWEEN_CHECKPOINTS = 20;

/** Holds the state of a loop over RDDs, so that neither its lineage nor its caches grow with the rounds. */
export class Generations {
  private rounds = 0;
  private kept: RDD<unknown>[] = [];

  /** Many small records are best kept serialised, where the garbage collector need not visit them. */
  constructor(private readonly level: StorageLevel = 'MEMORY_ONLY_SER') {}

  /** Caches the next state. The one before it has been computed by now, so all that is older can go. */
  keep<T>(next: RDD<T>): RDD<T> {
    if (this.kept.length === 2) {
      const old = this.kept.shift()!;
      old.context.scheduler.dropShuffles(old.step);
      old.unpersist();
    }
    this.kept.push(next.persist(this.level));
    return ++this.rounds % ROUNDS_BETWEEN_CHECKPOINTS === 0 ? next.checkpoint() : next;
  }

  /** Frees every state but the latest `spared`. */
  release(spared = 0): void {
    for (const state of this.kept.splice(0, this.kept.length - spared)) state.unpersist();
  }
}
