import { AnalysisError } from '../analysis-error.js';
import { call, literal } from '../columns/expression.js';
import type { Expression } from '../columns/expression.js';
import { isNumeric } from '../data-type.js';
import { literalValue } from '../dialect.js';
import { displayText } from '../rows/show.js';
import { fetchRows } from '../rows/transfer.js';
import type { SqlEngine } from '../sql-engine.js';
import { visible } from './relation.js';
import type { Relation } from './relation.js';
import { project, slice, sort } from './row-operations.js';
import type { Operation } from './row-operations.js';
import { Scope } from './scope.js';
import { itemsOf, passOn, select } from './select.js';
import type { Item } from './select.js';

const MAX_PIVOT_VALUES = 10_000;

export function aggregate(keys: Expression[], aggregates: Expression[]): Operation {
  return async (input, engine) => {
    const scope = new Scope(engine, [input]);
    const groups = await itemsOf(keys, scope);
    const clause = groups.length > 0 ? ` GROUP BY ${groups.map((_, index) => index + 1).join(', ')}` : '';
    return select(scope, [...groups, ...(await itemsOf(aggregates, scope))], ([source]) => source + clause);
  };
}

async function distinctValues(of: Expression, input: Relation, engine: SqlEngine): Promise<unknown[]> {
  let values = await aggregate([{ kind: 'alias', of, names: ['value'] }], [])(input, engine);
  for (const step of [sort([{ kind: 'column', name: 'value' }]), slice('LIMIT', MAX_PIVOT_VALUES + 1)])
    values = await step(values, engine);
  const rows = await engine.context.scheduler.job('pivot values', undefined, (job) =>
    fetchRows(values, engine, job),
  );
  if (rows.length <= MAX_PIVOT_VALUES) return rows.map((row) => row.value);
  throw new AnalysisError(
    `The pivot column has over ${MAX_PIVOT_VALUES} values. List the ones you want: pivot(column, values).`,
  );
}

/** Aggregates by the keys and the pivot column, then spreads that column out. A missing combination is null. */
export function pivot(
  keys: Expression[],
  column: Expression,
  given: unknown[] | undefined,
  aggregates: Expression[],
): Operation {
  return async (input, engine) => {
    const { dialect } = engine;
    const values = given ?? (await distinctValues(column, input, engine));
    const scope = new Scope(engine, [await aggregate([...keys, column], aggregates)(input, engine)]);
    const groups = scope.entries.slice(0, -aggregates.length - 1);
    const [spread, ...results] = scope.entries.slice(groups.length);
    const cells = values.flatMap((value) => {
      const { type } = spread.field;
      const wanted = value instanceof Date && type === 'date' ? value.toISOString().slice(0, 10) : value;
      const matches = dialect.call('<=>', [
        { sql: spread.sql, type },
        { sql: dialect.cast(literalValue(wanted, dialect), type), type },
      ]);
      const heading = value === null ? 'null' : displayText(value, type, engine.timeZone);
      return results.map(({ sql, field }): Item => ({
        name: results.length > 1 ? `${heading}_${field.name}` : heading,
        type: field.type,
        sql: `any_value(${sql}) FILTER (WHERE ${matches})`,
      }));
    });
    const clause = groups.length > 0 ? ` GROUP BY ${groups.map(({ sql }) => sql).join(', ')}` : '';
    return select(scope, [...groups.map((entry) => passOn(entry)), ...cells], ([source]) => source + clause);
  };
}

const STATISTICS = { count: 'count', mean: 'avg', stddev: 'stddev', min: 'min', max: 'max' };

/** As in Spark: a row per statistic, and every value as text. */
export function describe(names: string[]): Operation {
  return async (input, engine) => {
    const describable = visible(input).filter(({ type }) => type === 'string' || isNumeric(type));
    const columns = names.length > 0 ? names : describable.map(({ key }) => key);
    const rows = Object.entries(STATISTICS).map(([label, name]) => {
      const cells = columns.map((column): Expression => {
        const of: Expression = {
          kind: 'cast',
          of: call(name, { kind: 'column', name: column }),
          type: 'string',
        };
        return { kind: 'alias', of, names: [column] };
      });
      return call('struct', { kind: 'alias', of: literal(label), names: ['summary'] }, ...cells);
    });
    let result = await aggregate([], [{ kind: 'alias', of: call('array', ...rows), names: ['rows'] }])(
      input,
      engine,
    );
    result = await project([call('explode', { kind: 'column', name: 'rows' })])(result, engine);
    return project([{ kind: 'column', name: 'col.*' }])(result, engine);
  };
}
