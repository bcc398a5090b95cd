import { AnalysisError, UnknownColumnError } from '../analysis-error.js';
import type { Field, Relation } from './relation.js';
import type { SqlEngine } from '../sql-engine.js';

export interface Entry {
  field: Field;
  sql: string;
}

/** The columns that expressions can name: those of one relation, or of both sides of a join. */
export class Scope {
  readonly entries: Entry[];
  /** The relations as FROM items. */
  readonly sources: string[];
  /** The same with no data behind them, for asking the engine about types. */
  readonly emptySources: string[];

  constructor(
    readonly engine: SqlEngine,
    readonly relations: Relation[],
    /** For a filter or sort, which may name what the step before it dropped or computed. */
    readonly looksBack = false,
  ) {
    const { quote, typeName } = engine.dialect;
    const alias = (side: number): string => (relations.length === 1 ? 't' : 'lr'[side]);
    const noData = ({ fields }: Relation): string =>
      `SELECT ${fields.map(({ key, type }) => `CAST(NULL AS ${typeName(type)}) AS ${quote(key)}`).join(', ')}`;
    this.entries = relations.flatMap(({ fields }, side) =>
      fields.map((field) => ({ field, sql: `${alias(side)}.${quote(field.key)}` })),
    );
    this.sources = relations.map(({ sql }, side) => `(${sql}) ${alias(side)}`);
    this.emptySources = relations.map((relation, side) => `(${noData(relation)}) ${alias(side)}`);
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
    const reachable = this.entries.filter(({ field }) => field.hidden !== 'dropped');
    return owner
      ? reachable.filter(({ field }) => distance(field, owner) < Infinity)
      : qualified(reachable, name.slice(0, -2));
  }

  private lookUp(name: string, owner?: object): { entry: Entry; path: string[] } | undefined {
    const parts = Array.from(
      name.matchAll(/`((?:[^`]|``)*)`|[^.]+/g),
      (match) => match[1]?.replaceAll('``', '`') ?? match[0],
    );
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
    `The column "${name}" is ambiguous. Join on the name instead, or give each side an alias: df.as('a') and col('a.${name}').`,
  );
}
