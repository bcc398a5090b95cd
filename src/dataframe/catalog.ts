import type { SparkContext } from '../engine/context.js';
import { AnalysisError } from './analysis-error.js';
import { tokenize, unquote } from './columns/tokens.js';
import { Plan } from './plan/plan.js';
import { finalSql, relationOf } from './plan/relation.js';
import type { Relation } from './plan/relation.js';
import type { SqlEngine } from './sql-engine.js';

type Views = [name: string, plan: Plan][];

const catalogs = new WeakMap<SparkContext, Catalog>();

const CREATE_VIEW = /^create\s+(?:or\s+replace\s+)?temp(?:orary)?\s+view\s+(\w+|`[^`]+`)\s+as\b(.*)$/is;
const DROP_VIEW = /^drop\s+view\s+(?:if\s+exists\s+)?(\w+|`[^`]+`)$/i;
const QUERY = /^(select|with|values|from|table|pivot|unpivot|\()/i;

export function catalogOf(context: SparkContext): Catalog {
  return catalogs.get(context)!;
}

/** A session's engine and temporary views, and the way from SQL text to a plan. */
export class Catalog {
  private readonly views = new Map<string, Views[number]>();
  /** Statements run at once and in order, as in Spark. One that nobody awaited reports its failure to the next query. */
  private statements: Promise<unknown> = Promise.resolve();
  private unreported?: unknown;

  constructor(readonly engine: SqlEngine) {
    catalogs.set(engine.context, this);
  }

  setView(name: string, plan: Plan): void {
    if (typeof name !== 'string' || name === '') throw new TypeError('A view needs a name.');
    this.views.set(name.toLowerCase(), [name, plan]);
  }

  dropView(name: string): boolean {
    return this.views.delete(name.toLowerCase());
  }

  table(name: string): Plan {
    return (
      this.views.get(name.toLowerCase())?.[1] ??
      this.sql(`SELECT * FROM ${name.split('.').map(this.engine.dialect.quote).join('.')}`)
    );
  }

  /** Views mean what they mean now, even if they are replaced before the query runs. */
  sql(written: string): Plan {
    const tokens = tokenize(written, this.engine.dialect.needsTypes ? 'standard' : 'backslash');
    const isSolid = ({ kind, text }: (typeof tokens)[number]): boolean => kind !== 'space' && text !== ';';
    const text = tokens
      .slice(tokens.findIndex(isSolid), tokens.findLastIndex(isSolid) + 1)
      .map((token) => token.text)
      .join('');
    if (!text) throw new AnalysisError('spark.sql got no SQL.');
    const words = new Set(
      tokens
        .filter(({ kind }) => /word|quoted|backticked/.test(kind))
        .map((token) => unquote(token).toLowerCase()),
    );
    const views = [...this.views]
      .filter(([key]) => words.has(key) || /^show\b/i.test(text))
      .map(([, view]) => view);

    const [, created, query] = CREATE_VIEW.exec(text) ?? [];
    if (created) this.setView(created.replaceAll('`', ''), this.sql(query));
    if (created || this.dropView(DROP_VIEW.exec(text)?.[1].replaceAll('`', '') ?? ''))
      return this.sql("SELECT '' AS result LIMIT 0");
    return QUERY.test(text) ? this.query(text, views) : this.statement(text, views);
  }

  private query(text: string, views: Views): Plan {
    const { engine, statements } = this;
    return new Plan(engine, async () => {
      await statements;
      this.report();
      const definitions = (await this.define(views)).map(
        ([name, sql]) => `${engine.dialect.quote(name)} AS (${sql})`,
      );
      const prefix = definitions.length > 0 ? `WITH ${definitions.join(', ')} ` : '';
      const query = engine.translate(text);
      const ownWith = /^with\s+(?!recursive)/i;
      if (!prefix || !/^with\b/i.test(query)) return this.relation(prefix + query);
      return this.relation(
        ownWith.test(query)
          ? `${prefix}, ${query.replace(ownWith, '')}`
          : `${prefix}SELECT * FROM (${query})`,
      );
    });
  }

  private statement(text: string, views: Views): Plan {
    const { engine } = this;
    const result = this.statements.then(() =>
      engine.context.scheduler.job('sql', undefined, async (job) =>
        this.relation(await engine.execute(job, engine.translate(text), await this.define(views))),
      ),
    );
    this.statements = result.catch((error) => (this.unreported = error));
    return new Plan(engine, () =>
      result.catch((error) => {
        if (this.unreported === error) this.unreported = undefined;
        throw error;
      }),
    );
  }

  private report(): void {
    const error = this.unreported;
    this.unreported = undefined;
    if (error)
      throw new AnalysisError(`An earlier SQL statement failed: ${(error as Error).message}`, {
        cause: error,
      });
  }

  private define(views: Views): Promise<[name: string, sql: string][]> {
    return Promise.all(
      views.map(async ([name, plan]): Promise<[string, string]> => [
        name,
        finalSql(await plan.resolve(), this.engine.dialect),
      ]),
    );
  }

  private async relation(sql: string): Promise<Relation> {
    const columns = await this.engine.describe(sql);
    const asInSpark = columns.map(({ name, type }) => ({
      name: name === 'count_star()' ? 'count(1)' : name,
      type,
    }));
    return relationOf(sql, asInSpark, this.engine.dialect);
  }
}
