// Joins and set operations.
import { AnalysisError } from '../analysis-error.js';
import type { Expression } from '../columns/expression.js';
import type { Value } from '../dialect.js';
import type { SqlEngine } from '../sql-engine.js';
import { visible } from './relation.js';
import type { Relation } from './relation.js';
import { render } from './render.js';
import { Scope } from './scope.js';
import type { Entry } from './scope.js';
import { passOn, select } from './select.js';
import type { Item } from './select.js';

export type Combination = (left: Relation, right: Relation, engine: SqlEngine) => Promise<Relation>;

// prettier-ignore
const JOINS = new Map(Object.entries({
  inner: 'INNER', cross: 'INNER', left: 'LEFT', leftouter: 'LEFT', right: 'RIGHT', rightouter: 'RIGHT',
  outer: 'FULL', full: 'FULL', fullouter: 'FULL', semi: 'SEMI', leftsemi: 'SEMI', anti: 'ANTI', leftanti: 'ANTI',
}));

const valueOf = ({ sql, field }: Entry): Value => ({ sql, type: field.type });

/** `on` is a condition, or the names of the columns that must be equal and then appear once. */
export function join(on: Expression | string[], how: string): Combination {
  const kind = JOINS.get(String(how).toLowerCase().replaceAll('_', ''));
  if (!kind)
    throw new RangeError(`"${how}" is no kind of join. Use inner, left, right, full, semi, anti or cross.`);
  return async (left, right, engine) => {
    const scope = new Scope(engine, [left, right]);
    const sideOf = (relation: Relation, name: string, offset: number): Entry => {
      const { field } = new Scope(engine, [relation]).find(name).entry;
      return scope.entries[offset + relation.fields.indexOf(field)];
    };
    const pairs = Array.isArray(on)
      ? on.map((name) => [sideOf(left, name, 0), sideOf(right, name, left.fields.length)])
      : [];
    const condition = Array.isArray(on)
      ? pairs.map((pair) => engine.dialect.call('=', pair.map(valueOf))).join(' AND ') || 'true'
      : (await render(on, scope)).sql;

    const onlyLeft = kind === 'SEMI' || kind === 'ANTI';
    const keys = pairs.map(([ours, theirs]): Item => {
      if (kind !== 'FULL') return passOn(kind === 'RIGHT' ? theirs : ours);
      return { name: ours.field.name, sql: engine.dialect.call('coalesce', [ours, theirs].map(valueOf)) };
    });
    const others = scope.visible
      .slice(0, onlyLeft ? visible(left).length : undefined)
      .filter((entry) => !pairs.flat().includes(entry));
    const unused = onlyLeft ? [] : pairs.flat().filter((entry) => !keys.some((key) => key.sql === entry.sql));
    const items = [
      ...keys,
      ...others.map((entry) => passOn(entry)),
      ...unused.map((entry) => passOn(entry, { hidden: 'join key' })),
    ];
    return select(scope, items, ([ours, theirs]) => `${ours} ${kind} JOIN ${theirs} ON ${condition}`);
  };
}

type Column = [left: Entry | undefined, right: Entry | undefined];

function byPosition(ours: Entry[], theirs: Entry[]): Column[] {
  if (ours.length === theirs.length) return ours.map((entry, index) => [entry, theirs[index]]);
  throw new AnalysisError(
    `The DataFrames have ${ours.length} and ${theirs.length} columns. Select the same ones, or use unionByName(other, true).`,
  );
}

function byName(ours: Entry[], theirs: Entry[], allowMissing: boolean): Column[] {
  const twin = ({ field }: Entry, among: Entry[]): Entry | undefined =>
    among.find((other) => other.field.key.toLowerCase() === field.key.toLowerCase());
  const columns = [
    ...ours.map((entry): Column => [entry, twin(entry, theirs)]),
    ...theirs.filter((entry) => !twin(entry, ours)).map((entry): Column => [undefined, entry]),
  ];
  const lone = columns.find((pair) => pair.includes(undefined))?.find(Boolean);
  if (!lone || allowMissing) return columns;
  throw new AnalysisError(
    `Only one side has the column "${lone.field.name}". To fill it with nulls, use unionByName(other, true).`,
  );
}

export function setOperation(operator: string, names?: { allowMissing: boolean }): Combination {
  return async (left, right, engine) => {
    const scopes = [left, right].map((relation) => new Scope(engine, [relation]));
    const [ours, theirs] = scopes.map((scope) => scope.visible);
    const columns = names ? byName(ours, theirs, names.allowMissing) : byPosition(ours, theirs);
    const values = columns.map((pair) =>
      engine.dialect.unify(pair.map((entry) => (entry ? valueOf(entry) : { sql: 'NULL' }))),
    );
    const fields = columns.map(([first, second]) => (first ?? second)!.field);
    const query = (sourceOf: (scope: Scope) => string): string =>
      scopes
        .map((scope, side) => {
          const list = fields.map(
            ({ key }, index) => `${values[index][side]} AS ${engine.dialect.quote(key)}`,
          );
          return `SELECT ${list.join(', ')} FROM ${sourceOf(scope)}`;
        })
        .join(` ${operator} `);
    const described = await engine.describe(query((scope) => scope.emptySources[0]));
    return {
      sql: query((scope) => scope.sources[0]),
      fields: fields.map((field, index) => ({ ...field, type: described[index].type })),
    };
  };
}
