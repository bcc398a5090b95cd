import { markDriverOnly } from '../../engine/closures/packed.js';
import { once } from '../../engine/once.js';
import type { SqlEngine } from '../sql-engine.js';
import { finalSql, visible } from './relation.js';
import type { Relation } from './relation.js';

const unreachableCaches = new FinalizationRegistry<() => void>((release) => release());

/** What a DataFrame stands for. Names and types are settled when the first action asks. */
export class Plan {
  private memo?: { epoch: number; relation: () => Promise<Relation> };
  private cache?: { relation: () => Promise<Relation>; release?: () => void };

  constructor(
    readonly engine: SqlEngine,
    private readonly build: () => Promise<Relation>,
    /** What `repartition` or `coalesce` asked for. */
    readonly partitions?: number,
  ) {}

  /** A plan that reads or computes its data only once, whatever is cached later. */
  static source(engine: SqlEngine, load: () => Promise<Relation>): Plan {
    return new Plan(engine, once(load));
  }

  async resolve(): Promise<Relation> {
    const { engine } = this;
    engine.context.scheduler.checkRunning();
    if (this.memo?.epoch !== engine.cacheEpoch)
      this.memo = { epoch: engine.cacheEpoch, relation: once(() => this.settle()) };
    return this.memo.relation();
  }

  keep(): void {
    if (this.cache) return;
    const cache: Plan['cache'] = { relation: once(() => this.materialise(cache!)) };
    this.cache = cache;
    this.engine.cacheEpoch++;
  }

  forget(): void {
    if (!this.cache) return;
    this.cache.release?.();
    this.cache = undefined;
    this.engine.cacheEpoch++;
  }

  private async settle(): Promise<Relation> {
    // A fresh stack, however long the chain of DataFrames is.
    await undefined;
    const relation = await (this.cache ? this.cache.relation() : this.build());
    return {
      ...relation,
      fields: relation.fields.map((field) => ({
        ...field,
        history: { plan: this, previous: field.history },
      })),
    };
  }

  private async materialise(cache: NonNullable<Plan['cache']>): Promise<Relation> {
    const relation = await this.build();
    const { sql, release } = await this.engine.cache(finalSql(relation, this.engine.dialect));
    cache.release = release;
    unreachableCaches.register(this, release);
    const fields = visible(relation);
    const order = relation.order?.every(({ key }) => fields.some((field) => field.key === key))
      ? relation.order
      : undefined;
    return { sql, fields, order };
  }
}

markDriverOnly(Plan, 'A task cannot use a DataFrame: join with it, or collect it first and use the rows.');
