import { AnalysisError, UnknownColumnError } from '../analysis-error.js';
import { nameParts } from '../columns/expression.js';
import type { ColumnReference, Expression } from '../columns/expression.js';
import type { TypedName } from '../data-type.js';
import type { Dialect, SortKey, Value } from '../dialect.js';
import type { SqlEngine } from '../sql-engine.js';
import type { QueryContext } from '../sql/plan-query.js';
import type { Groups } from './groups.js';
import type { Field, Relation } from './relation.js';
import { withUdfResults } from './udfs.js';
import type { UdfCall } from './udfs.js';

export interface Entry {
  field: Field;
  sql: string;
}

export const valueOf = ({ sql, field }: Entry): Value => ({ sql, type: field.type });

/** FROM items, and the same with no data behind them, for asking the engine about types. */
export interface Sources {
  real: string[];
  empty: string[];
}

export function noData(fields: Field[], { quote, typeName }: Dialect): string {
  return `SELECT ${fields.map(({ key, type }) => `CAST(NULL AS ${typeName(type)}) AS ${quote(key)}`).join(', ')}`;
}

/** The columns that expressions can name: those of one relation, or of both sides of a join. */
export class Scope {
  readonly entries: Entry[];
  /** The names of the relations in SQL. They differ from those of the queries around a subquery. */
  readonly names: string[];
  readonly depth: number;
  readonly context?: QueryContext;
  /** The parameters of the lambdas around an expression, by their names in lower case. */
  variables = new Map<string, Value>();
  /** The named items of a select list, which later items and clauses may use. ORDER BY prefers them to columns. */
  aliases: { name: string; of: Expression }[] = [];
  prefersAliases = false;
  /** Present where there is a row for each group. */
  groups?: Groups;
  udfCalls: UdfCall[] = [];
  /** Collects the references by which subqueries name this scope's columns. */
  usedBySubquery?: Set<ColumnReference>;
  /** The views of the `expr` that is being rendered. */
  views?: QueryContext;

  constructor(
    readonly engine: SqlEngine,
    readonly relations: Relation[],
    /** For a filter or sort, which may name what the step before it dropped or computed. */
    readonly looksBack = false,
  ) {
    this.context = relations[0].context;
    this.depth = (this.context?.outer?.depth ?? -1) + 1;
    this.names = relations.map((_, side) => `${'tr'[side]}${this.depth || ''}`);
    this.entries = relations.flatMap(({ fields }, side) =>
      fields.map((field) => ({ field, sql: `${this.names[side]}.${engine.dialect.quote(field.key)}` })),
    );
  }

  with(
    changes: Partial<
      Pick<
        Scope,
        'variables' | 'aliases' | 'prefersAliases' | 'groups' | 'udfCalls' | 'usedBySubquery' | 'views'
      >
    >,
  ): Scope {
    return Object.assign(Object.create(Scope.prototype), this, changes);
  }

  /** What to select from, once the expressions have been rendered: their aggregates and UDFs are columns of it. */
  async sources(): Promise<Sources> {
    const sources = this.groups ? await this.groups.sources() : this.plainSources();
    return this.udfCalls.length > 0 ? withUdfResults(sources, this) : sources;
  }

  /** The columns of a select list, whatever of this scope or of those around it the list uses. */
  describe(list: string, rest?: string): Promise<TypedName[]> {
    const around: string[] = [];
    for (let outer = this.context?.outer; outer; outer = outer.context?.outer)
      around.push(...outer.plainSources().empty);
    const own = this.groups
      ? this.groups.over(this.plainSources().empty[0])
      : this.plainSources().empty.join(', ');
    return this.engine.describe(`SELECT ${list} FROM ${[...around, rest ?? own].join(', ')}`);
  }

  /** The keys that the rows are known to be sorted by. */
  get order(): SortKey[] | undefined {
    return this.relations[0].order?.map(({ key, ...direction }) => ({
      ...direction,
      ...valueOf(this.entries.find(({ field }) => field.key === key)!),
    }));
  }

  private plainSources(): Sources {
    const items = (sqlOf: (relation: Relation) => string): string[] =>
      this.relations.map((relation, side) => `(${sqlOf(relation)}) ${this.names[side]}`);
    return {
      real: items(({ sql }) => sql),
      empty: items(({ fields }) => noData(fields, this.engine.dialect)),
    };
  }

  get visible(): Entry[] {
    return this.entries.filter(({ field }) => !field.hidden);
  }

  /** The column that a name starts with, and the struct fields that follow it. */
  find(name: string, owner?: object): { entry: Entry; path: string[] } {
    const found = this.lookUp(name, owner);
    if (found) return found;
    if (owner && this.lookUp(name)) {
      throw new AnalysisError(
        `The column "${name}" belongs to another DataFrame, or has been replaced. Use col('${name}').`,
      );
    }
    throw new UnknownColumnError(
      name,
      this.visible.map(({ field }) => field.key),
    );
  }

  /** The visible columns of exactly this name, in any letter case. */
  named(name: string): Entry[] {
    return matching(this.visible, name.replace(/^`(.*)`$/s, '$1'));
  }

  /** What `*`, `alias.*` or `df.col('*')` stands for. */
  star(name: string, owner?: object): Entry[] | undefined {
    if (name !== '*' && !name.endsWith('.*')) return undefined;
    if (name === '*' && !owner) return this.visible;
    const joinKeys = this.entries.filter(({ field }) => field.hidden === 'join key');
    const reachable = owner ? [...this.visible, ...joinKeys] : [...joinKeys, ...this.visible];
    return owner
      ? reachable.filter(({ field }) => distance(field, owner) < Infinity)
      : qualified(reachable, name.slice(0, -2));
  }

  lookUp(name: string, owner?: object): { entry: Entry; path: string[] } | undefined {
    const parts = nameParts(name);
    const reachable = this.entries.filter(({ field }) => this.looksBack || field.hidden !== 'dropped');
    const dropped = reachable.filter(({ field }) => field.hidden === 'dropped');
    const owned = owner && reachable.filter(({ field }) => distance(field, owner) < Infinity);
    for (const entries of owned ? [owned] : [this.visible, dropped]) {
      const readings: [Entry[], string[]][] = [[matching(entries, name), []]];
      if (parts.length > 1)
        readings.push([matching(qualified(owned ?? reachable, parts[0]), parts[1]), parts.slice(2)]);
      if (parts.length > 0) readings.push([matching(entries, parts[0]), parts.slice(1)]);
      for (const [candidates, path] of readings) {
        if (candidates.length > 0)
          return { entry: onlyOne(owner ? nearest(candidates, owner) : candidates, name), path };
      }
    }
    return undefined;
  }
}

function matching(entries: Entry[], name: string): Entry[] {
  const tests = [
    (field: Field) => field.name === name,
    (field: Field) => field.name.toLowerCase() === name.toLowerCase(),
    (field: Field) => field.key === name,
  ];
  return (
    tests.map((test) => entries.filter(({ field }) => test(field))).find((found) => found.length > 0) ?? []
  );
}

function qualified(entries: Entry[], qualifier: string): Entry[] {
  return entries.filter(({ field }) => field.qualifier?.toLowerCase() === qualifier.toLowerCase());
}

function distance(field: Field, owner: object): number {
  for (let [link, steps] = [field.history, 0]; link; link = link.previous, steps++)
    if (link.plan === owner) return steps;
  return Infinity;
}

/** In a join with something derived from it, a DataFrame means its own side. */
function nearest(entries: Entry[], owner: object): Entry[] {
  const least = Math.min(...entries.map(({ field }) => distance(field, owner)));
  return entries.filter(({ field }) => distance(field, owner) === least);
}

function onlyOne(entries: Entry[], name: string): Entry {
  if (entries.length === 1) return entries[0];
  throw new AnalysisError(
    `The column "${name}" is ambiguous. Join on the name instead, or give each side an alias, as in df.as('a'), and write a.${name}.`,
  );
}
