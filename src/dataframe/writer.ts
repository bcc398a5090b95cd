import { printAs } from '../engine/printing.js';
import type { ActionOptions } from '../engine/rdd/actions.js';
import type { Plan } from './plan/plan.js';
import { Scope } from './plan/scope.js';
import { option } from './sql-engine.js';
import type { DataOptions, SaveMode, Sink } from './sql-engine.js';

const MODES: SaveMode[] = ['error', 'errorifexists', 'overwrite', 'append', 'ignore'];

/** `df.write`. As in Spark, the path becomes a folder of `part-…` files. It appears whole or not at all. */
export class DataFrameWriter {
  private readonly plan: Plan;
  private readonly sink: Sink = { format: 'parquet', options: {}, mode: 'error', partitionBy: [] };

  /** @internal */
  constructor(plan: Plan) {
    this.plan = plan;
  }

  /** `csv`, `json` or `parquet`; on a cluster, any sink that Spark has. */
  format(name: string): this {
    this.sink.format = name;
    return this;
  }

  /** What to do if the path exists. The default is an error. */
  mode(mode: SaveMode): this {
    const known = MODES.find((candidate) => candidate === String(mode).toLowerCase());
    if (!known) throw new RangeError(`"${mode}" is no save mode. Use error, overwrite, append or ignore.`);
    this.sink.mode = known;
    return this;
  }

  option(name: string, value: DataOptions[string]): this {
    return this.options({ [name]: value });
  }

  options({ mode, ...options }: DataOptions): this {
    Object.assign(this.sink.options, options);
    return mode === undefined ? this : this.mode(mode as SaveMode);
  }

  /** Writes a subfolder `column=value` for each value. */
  partitionBy(...names: (string | string[])[]): this {
    this.sink.partitionBy = names.flat();
    return this;
  }

  save(path = option(this.sink.options, 'path'), { signal }: ActionOptions = {}): Promise<void> {
    const { engine } = this.plan;
    const { path: _, ...options } = this.sink.options;
    const sink = { ...this.sink, options, path };
    return engine.context.scheduler.job(`write ${sink.format}`, signal, async (job) => {
      const relation = await this.plan.resolve();
      const partitionBy = sink.partitionBy.map(
        (name) => new Scope(engine, [relation]).find(name).entry.field.key,
      );
      await engine.write(job, relation, { ...sink, partitionBy });
    });
  }

  csv(path: string, options: DataOptions = {}): Promise<void> {
    return this.format('csv').options(options).save(path);
  }

  json(path: string, options: DataOptions = {}): Promise<void> {
    return this.format('json').options(options).save(path);
  }

  parquet(path: string, options: DataOptions = {}): Promise<void> {
    return this.format('parquet').options(options).save(path);
  }
}

printAs(DataFrameWriter, () => 'DataFrameWriter. Go on with .csv(path), .json(path) or .parquet(path).');
