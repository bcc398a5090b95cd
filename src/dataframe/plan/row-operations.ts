// The operations on one relation that keep, drop, compute or order rows and columns.
import { AnalysisError } from '../analysis-error.js';
import { call, literal } from '../columns/expression.js';
import type { Expression } from '../columns/expression.js';
import { formatType, isFloating, isNumeric } from '../data-type.js';
import type { SqlEngine } from '../sql-engine.js';
import type { Relation } from './relation.js';
import { render, renderSortKey } from './render.js';
import { Scope } from './scope.js';
import type { Entry } from './scope.js';
import { itemsOf, passOn, select, selectInOrder } from './select.js';
import type { Item } from './select.js';

export type Operation = (input: Relation, engine: SqlEngine) => Promise<Relation>;

const passAll = (entries: Entry[]): Item[] => entries.map((entry) => passOn(entry));

/** Selects `items`. As in Spark, a filter or sort right after it may still use the columns that it left out. */
function projecting(choose: (scope: Scope) => Item[] | Promise<Item[]>): Operation {
  return async (input, engine) => {
    const scope = new Scope(engine, [input]);
    const items = await choose(scope);
    const isSortKey = ({ field }: Entry): boolean =>
      input.order?.some(({ key }) => key === field.key) ?? false;
    const left = scope.entries
      .filter((entry) => !entry.field.hidden || isSortKey(entry))
      .filter(({ field }) => !items.some((item) => item.source === field && item.name === field.name));
    if (left.length === 0) return selectInOrder(scope, items);
    const dropped = left.map((entry) => passOn(entry, { hidden: 'dropped' }));
    // An aggregate cannot stand beside other columns; then they are really gone.
    return selectInOrder(scope, [...items, ...dropped]).catch(() => select(scope, items));
  };
}

export function project(expressions: Expression[]): Operation {
  return projecting((scope) => itemsOf(expressions, scope));
}

export function withColumns(columns: [name: string, of: Expression][]): Operation {
  return projecting(async (scope) => {
    const items = passAll(scope.visible);
    for (const [name, of] of columns) {
      const [item] = await itemsOf([{ kind: 'alias', of, names: [name] }], scope);
      const at = items.findIndex((existing) => existing.name.toLowerCase() === name.toLowerCase());
      items[at < 0 ? items.length : at] = item;
    }
    return items;
  });
}

export function rename(from: string, to: string): Operation {
  return projecting((scope) => {
    const renamed = scope.named(from);
    return scope.visible.map((entry) =>
      passOn(entry, renamed.includes(entry) ? { name: to, history: undefined } : {}),
    );
  });
}

export function renameAll(names: string[]): Operation {
  return projecting(({ visible }) => {
    if (names.length !== visible.length)
      throw new AnalysisError(`toDF needs ${visible.length} names, not ${names.length}.`);
    return visible.map((entry, index) => passOn(entry, { name: names[index], history: undefined }));
  });
}

export function drop(columns: (string | Expression)[]): Operation {
  return projecting((scope) => {
    const gone = columns.flatMap((column) => {
      if (typeof column === 'string') return scope.named(column);
      return column.kind === 'column' ? [scope.find(column.name, column.owner).entry] : [];
    });
    return passAll(scope.visible.filter((entry) => !gone.includes(entry)));
  });
}

export function alias(qualifier: string): Operation {
  return async (input) => ({ ...input, fields: input.fields.map((field) => ({ ...field, qualifier })) });
}

export function filter(condition: Expression | ((scope: Scope) => Expression)): Operation {
  return async (input, engine) => {
    const scope = new Scope(engine, [input], true);
    const { sql } = await render(typeof condition === 'function' ? condition(scope) : condition, scope);
    // Computed as a column first, which checks its type and lets it use window functions.
    const tested = await selectInOrder(scope, [...passAll(scope.entries), { name: 'condition', sql }]);
    const outer = new Scope(engine, [tested]);
    const test = outer.entries.at(-1)!;
    if (test.field.type !== 'boolean' && sql !== 'NULL') {
      throw new AnalysisError(
        `A filter needs a condition, not a value of type ${formatType(test.field.type)}.`,
      );
    }
    return selectInOrder(
      outer,
      passAll(outer.entries.slice(0, -1)),
      ([source]) => `${source} WHERE ${test.sql}`,
    );
  };
}

export function sort(expressions: Expression[]): Operation {
  return async (input, engine) => {
    if (expressions.length === 0) throw new AnalysisError('orderBy needs at least one column.');
    const scope = new Scope(engine, [input], true);
    const keys = await Promise.all(expressions.map((expression) => renderSortKey(expression, scope)));
    const clause = keys.map(({ sql, direction }) => `${sql} ${direction}`).join(', ');
    const sorted = await select(scope, passAll(scope.entries), ([source]) => `${source} ORDER BY ${clause}`);
    const order = keys.map(({ sql, direction }) => ({
      key: sorted.fields[scope.entries.findIndex((entry) => entry.sql === sql)]?.key,
      direction,
    }));
    return { ...sorted, order: order.every(({ key }) => key) ? order : undefined };
  };
}

export function slice(clause: 'LIMIT' | 'OFFSET', count: number): Operation {
  if (!Number.isInteger(count) || count < 0) {
    throw new RangeError(`${clause.toLowerCase()} needs a whole number from 0, not ${count}.`);
  }
  return async (input) => ({
    ...input,
    sql: `SELECT * FROM (${input.sql}) t ${clause} ${Math.min(count, 2 ** 31 - 1)}`,
  });
}

export const distinct: Operation = (input, engine) => {
  const scope = new Scope(engine, [input]);
  return select(scope, passAll(scope.visible), undefined, true);
};

/** Keeps one whole row for each value of `names`: the first, if the input is sorted. */
export function dropDuplicates(names: string[]): Operation {
  return async (input, engine) => {
    const scope = new Scope(engine, [input]);
    const groups = names.map((name) => scope.find(name).entry.sql).join(', ');
    const order = input.order
      ?.map(({ key, direction }) => `t.${engine.dialect.quote(key)} ${direction}`)
      .join(', ');
    const rank = {
      name: 'rank',
      type: 'bigint',
      sql: `row_number() OVER (PARTITION BY ${groups} ORDER BY ${order ?? groups})`,
    };
    const outer = new Scope(engine, [await select(scope, [...passAll(scope.visible), rank])]);
    return select(
      outer,
      passAll(outer.entries.slice(0, -1)),
      ([source]) => `${source} WHERE ${outer.entries.at(-1)!.sql} = 1`,
    );
  };
}

function chosen(scope: Scope, names?: string[]): Entry[] {
  return names?.map((name) => scope.find(name).entry) ?? scope.visible;
}

function isMissing({ field }: Entry): Expression {
  const column: Expression = { kind: 'column', name: field.key };
  return isFloating(field.type)
    ? call('or', call('isnull', column), call('isnan', column))
    : call('isnull', column);
}

export function dropMissing(how: 'any' | 'all', names?: string[]): Operation {
  return filter((scope) => {
    const missing = chosen(scope, names).map(isMissing);
    return call(
      'not',
      missing.reduce((a, b) => call(how === 'any' ? 'or' : 'and', a, b), literal(how === 'all')),
    );
  });
}

export function fillMissing(
  fills: [names: string[] | undefined, value: string | number | boolean][],
): Operation {
  return (input, engine) => {
    const scope = new Scope(engine, [input]);
    const columns = fills.flatMap(([names, value]) =>
      chosen(scope, names)
        .filter(({ field }) =>
          typeof value === 'number' ? isNumeric(field.type) : field.type === typeof value,
        )
        .map((entry): [string, Expression] => {
          const { key, type } = entry.field;
          const fill: Expression = { kind: 'cast', of: literal(value), type };
          return [
            key,
            { kind: 'case', branches: [[isMissing(entry), fill]], otherwise: { kind: 'column', name: key } },
          ];
        }),
    );
    return withColumns(columns)(input, engine);
  };
}
