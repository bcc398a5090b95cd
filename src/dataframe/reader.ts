import { printAs } from '../engine/printing.js';
import { parseSchema } from './data-type.js';
import type { Schema } from './data-type.js';
import { DataFrame } from './dataframe.js';
import { Plan } from './plan/plan.js';
import { option } from './sql-engine.js';
import type { DataOptions, SqlEngine } from './sql-engine.js';

type Paths = string | string[];

/** `spark.read`. A path is a file, folder or glob on the driver; on a cluster also any Hadoop URL. */
export class DataFrameReader {
  private readonly engine: SqlEngine;
  private chosenFormat = 'parquet';
  private chosenOptions: DataOptions = {};
  private chosenSchema?: Schema;

  /** @internal */
  constructor(engine: SqlEngine) {
    this.engine = engine;
  }

  /** `csv`, `json`, `parquet` or `text`; on a cluster, any source that Spark has. */
  format(name: string): this {
    this.chosenFormat = name;
    return this;
  }

  option(name: string, value: DataOptions[string]): this {
    return this.options({ [name]: value });
  }

  options({ schema, ...options }: DataOptions): this {
    this.chosenOptions = { ...this.chosenOptions, ...options };
    return schema === undefined ? this : this.schema(String(schema));
  }

  schema(schema: Schema): this {
    this.chosenSchema = schema;
    return this;
  }

  load(paths: Paths = option(this.chosenOptions, 'path') ?? []): DataFrame {
    const { path: _, ...options } = this.chosenOptions;
    const schema = this.chosenSchema ? parseSchema(this.chosenSchema) : undefined;
    const source = { format: this.chosenFormat, paths: [paths].flat(), options, schema };
    return new DataFrame(Plan.source(this.engine, () => this.engine.read(source)));
  }

  /** As in Spark, there is no header and every column is text, unless `header` and `inferSchema` are set. */
  csv(paths: Paths, options: DataOptions = {}): DataFrame {
    return this.format('csv').options(options).load(paths);
  }

  /** An object per line, or one array of objects. */
  json(paths: Paths, options: DataOptions = {}): DataFrame {
    return this.format('json').options(options).load(paths);
  }

  parquet(paths: Paths, options: DataOptions = {}): DataFrame {
    return this.format('parquet').options(options).load(paths);
  }

  /** A row per line, in the column `value`. */
  text(paths: Paths, options: DataOptions = {}): DataFrame {
    return this.format('text').options(options).load(paths);
  }
}

printAs(DataFrameReader, () => 'DataFrameReader. Go on with .csv(path), .json(path) or .parquet(path).');
