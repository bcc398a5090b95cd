import type { ColumnTable } from 'arquero';
import { printAs } from '../engine/printing.js';
import { randomSeed } from '../engine/random.js';
import { checkPartitionCount, mapRecipe } from '../engine/step.js';
import { catalogOf } from './catalog.js';
import { Column, columnExpression } from './columns/column.js';
import type { ColumnOrName } from './columns/column.js';
import type { Expression } from './columns/expression.js';
import { rand } from './columns/functions.js';
import { parseExpression } from './columns/parse-expression.js';
import type { Schema } from './data-type.js';
import { DataFrameActions } from './dataframe-actions.js';
import { GroupedData } from './grouped-data.js';
import type { Aggregates } from './grouped-data.js';
import { join, setOperation } from './plan/combining.js';
import type { Combination } from './plan/combining.js';
import { describe } from './plan/grouping.js';
import { Plan } from './plan/plan.js';
import * as operations from './plan/row-operations.js';
import type { Operation } from './plan/row-operations.js';
import { mapInArquero } from './rows/arquero.js';
import { relationOfRdd } from './rows/transfer.js';

type Columns = (ColumnOrName | ColumnOrName[])[];
type Fill = string | number | boolean;

// prettier-ignore
export type JoinType =
  | 'inner' | 'cross' | 'left' | 'left_outer' | 'leftouter' | 'right' | 'right_outer' | 'rightouter' | 'outer' | 'full'
  | 'full_outer' | 'fullouter' | 'semi' | 'left_semi' | 'leftsemi' | 'anti' | 'left_anti' | 'leftanti';

const expressionsOf = (columns: Columns): Expression[] => columns.flat().map(columnExpression);

/** A lazy table. Methods have Spark's names and meaning; a row is a plain object. */
export class DataFrame extends DataFrameActions {
  /** A column of this very DataFrame, which stays unambiguous in a join. */
  col(name: string): Column {
    return new Column({ kind: 'column', name, owner: this.plan });
  }

  /** Lets `col('name.column')` pick this DataFrame's side of a join. */
  as(name: string): DataFrame {
    return this.derive(operations.alias(name));
  }

  alias(name: string): DataFrame {
    return this.as(name);
  }

  select(...columns: Columns): DataFrame {
    return this.derive(operations.project(expressionsOf(columns)));
  }

  selectExpr(...expressions: (string | string[])[]): DataFrame {
    return this.derive(operations.project(expressions.flat().map(parseExpression)));
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(name: string, column: Column): DataFrame {
    return this.derive(operations.withColumns([[name, columnExpression(column)]]));
  }

  withColumns(columns: Record<string, Column>): DataFrame {
    return this.derive(
      operations.withColumns(
        Object.entries(columns).map(([name, column]) => [name, columnExpression(column)]),
      ),
    );
  }

  /** As in Spark, does nothing if there is no such column. */
  withColumnRenamed(from: string, to: string): DataFrame {
    return this.derive(operations.rename(from, to));
  }

  /** Renames all the columns, in order. */
  toDF(...names: (string | string[])[]): DataFrame {
    return names.length > 0 ? this.derive(operations.renameAll(names.flat())) : this;
  }

  /** As in Spark, names that are not there are ignored. */
  drop(...columns: Columns): DataFrame {
    return this.derive(
      operations.drop(
        columns.flat().map((column) => (typeof column === 'string' ? column : columnExpression(column))),
      ),
    );
  }

  /** Keeps the rows where the condition is true, not those where it is null. Text is Spark SQL. */
  filter(condition: Column | string): DataFrame {
    return this.derive(
      operations.filter(
        typeof condition === 'string' ? parseExpression(condition) : columnExpression(condition),
      ),
    );
  }

  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  distinct(): DataFrame {
    return this.derive(operations.distinct);
  }

  /** One row for each value of the named columns: the first, after an `orderBy`. */
  dropDuplicates(...names: (string | string[])[]): DataFrame {
    return names.flat().length > 0 ? this.derive(operations.dropDuplicates(names.flat())) : this.distinct();
  }

  /** Drops the rows in which any, or all, of the columns are null or NaN. */
  dropna(how: 'any' | 'all' = 'any', names?: string[]): DataFrame {
    if (how !== 'any' && how !== 'all') throw new RangeError("Write dropna('any' or 'all', names).");
    return this.derive(operations.dropMissing(how, names));
  }

  /** Fills null and NaN in the columns whose type suits the value. */
  fillna(value: Fill | Record<string, Fill>, names?: string[]): DataFrame {
    if (typeof value !== 'object') return this.derive(operations.fillMissing([[names, value]]));
    return this.derive(operations.fillMissing(Object.entries(value).map(([name, fill]) => [[name], fill])));
  }

  /** Spark's other names for `dropna` and `fillna`. */
  get na(): { drop: DataFrame['dropna']; fill: DataFrame['fillna'] } {
    return { drop: this.dropna.bind(this), fill: this.fillna.bind(this) };
  }

  /** Ascending with nulls first, unless a column says otherwise. */
  orderBy(...columns: Columns): DataFrame {
    return this.derive(operations.sort(expressionsOf(columns)));
  }

  sort(...columns: Columns): DataFrame {
    return this.orderBy(...columns);
  }

  limit(count: number): DataFrame {
    return this.derive(operations.slice('LIMIT', count));
  }

  offset(count: number): DataFrame {
    return this.derive(operations.slice('OFFSET', count));
  }

  /** Keeps each row with probability `fraction`. */
  sample(fraction: number, seed = randomSeed()): DataFrame {
    if (typeof fraction !== 'number' || !(fraction >= 0 && fraction <= 1)) {
      throw new RangeError(`sample(fraction, seed) needs a fraction from 0 to 1, not ${fraction}.`);
    }
    return this.filter(rand(seed).lt(fraction));
  }

  /** By position, keeping repeats. */
  union(other: DataFrame): DataFrame {
    return this.combined(other, setOperation('UNION ALL'));
  }

  unionByName(other: DataFrame, allowMissingColumns = false): DataFrame {
    return this.combined(other, setOperation('UNION ALL', { allowMissing: allowMissingColumns }));
  }

  intersect(other: DataFrame): DataFrame {
    return this.combined(other, setOperation('INTERSECT'));
  }

  except(other: DataFrame): DataFrame {
    return this.combined(other, setOperation('EXCEPT'));
  }

  /** Joins on a condition, or on columns of the same name, which then appear once. */
  join(other: DataFrame, on: Column | string | string[] = [], how: JoinType = 'inner'): DataFrame {
    return this.combined(other, join(on instanceof Column ? on.expression : [on].flat(), how));
  }

  crossJoin(other: DataFrame): DataFrame {
    return this.join(other);
  }

  groupBy(...columns: Columns): GroupedData {
    return new GroupedData(this, expressionsOf(columns));
  }

  /** Aggregates all rows into one. */
  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** Count, mean, standard deviation, least and greatest value, as text. */
  describe(...names: (string | string[])[]): DataFrame {
    return this.derive(describe(names.flat()));
  }

  /** Sets the number of partitions that `rdd`, `foreachPartition` and `mapInArquero` work on. */
  repartition(numPartitions: number): DataFrame {
    return this.partitioned(numPartitions, true);
  }

  coalesce(numPartitions: number): DataFrame {
    return this.partitioned(numPartitions, false);
  }

  /** Runs `f` on the workers, on each partition as an Arquero table. Without a schema, it is found from the results. */
  mapInArquero(f: (table: ColumnTable) => ColumnTable | Promise<ColumnTable>, schema?: Schema): DataFrame {
    const { engine } = this.plan;
    const results = this.rdd.derive('mapInArquero', async () =>
      mapRecipe(mapInArquero, await this.columns(), f),
    );
    return new DataFrame(Plan.source(engine, () => relationOfRdd(results, schema, engine)));
  }

  /** Keeps the rows once they have been computed. */
  cache(): this {
    this.plan.keep();
    return this;
  }

  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    this.plan.forget();
    return this;
  }

  /** Lets `spark.sql` read this DataFrame under a name. */
  createOrReplaceTempView(name: string): void {
    catalogOf(this.plan.engine.context).setView(name, this.plan);
  }

  /** @internal */
  derive(operation: Operation, partitions = this.plan.partitions): DataFrame {
    const { plan } = this;
    return new DataFrame(
      new Plan(plan.engine, async () => operation(await plan.resolve(), plan.engine), partitions),
    );
  }

  private combined(other: DataFrame, combination: Combination): DataFrame {
    if (other?.plan?.engine !== this.plan.engine)
      throw new TypeError('Only DataFrames of one session can be combined.');
    return this.derive(async (left, engine) => combination(left, await other.plan.resolve(), engine));
  }

  private partitioned(count: number, shuffle: boolean): DataFrame {
    checkPartitionCount(count);
    return this.derive(
      async (input, engine) => ({ ...input, sql: engine.repartition(input.sql, count, shuffle) }),
      count,
    );
  }
}

printAs(DataFrame, () => 'DataFrame. It is lazy: await .show() prints some rows.');
