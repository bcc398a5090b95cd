// Spark's aggregate and window functions in DuckDB's SQL.
import { isInteger } from '../data-type.js';
import type { CallOptions, Value } from '../dialect.js';
import { asNumber } from './casts.js';

type Aggregate = (args: Value[], options: CallOptions) => string;

export function plainCall(name: string, args: Value[], { distinct, over = '' }: CallOptions): string {
  return `${name}(${distinct ? 'DISTINCT ' : ''}${args.map((value) => value.sql).join(', ')})${over}`;
}

const numeric =
  (name: string): Aggregate =>
  (args, options) =>
    plainCall(name, args.map(asNumber), options);
const ranking =
  (name: string): Aggregate =>
  (args, options) =>
    `CAST(${plainCall(name, args, options)} AS INT)`;
const continuous =
  (name: string): Aggregate =>
  ([value, ...rest], options) =>
    plainCall(name, [{ sql: `TRY_CAST(${value.sql} AS DOUBLE)` }, ...rest], options);
/** DuckDB aggregates in parallel, so the order of a sorted input has to be asked for. */
const inOrder = ({ order, over }: CallOptions): string => (order && !over ? ` ORDER BY ${order}` : '');

function pick(name: 'first' | 'last'): Aggregate {
  return ([{ sql }, ignoreNulls], options) => {
    const skips = /^true$/i.test(ignoreNulls?.sql);
    if (options.over) return `${name}_value(${sql}${skips ? ' IGNORE NULLS' : ''})${options.over}`;
    return `${name}(${sql}${inOrder(options)})${skips ? ` FILTER (WHERE ${sql} IS NOT NULL)` : ''}`;
  };
}

function collect(distinct: boolean): Aggregate {
  return ([{ sql }], options) => {
    const items = distinct || options.distinct ? `DISTINCT ${sql}` : sql + inOrder(options);
    return `coalesce(list(${items}) FILTER (WHERE ${sql} IS NOT NULL)${options.over ?? ''}, [])`;
  };
}

export const AGGREGATES = new Map<string, Aggregate>(
  Object.entries({
    sum(args, options) {
      const sum = numeric('sum')(args, options);
      return isInteger(args[0].type) ? `CAST(${sum} AS BIGINT)` : sum;
    },
    count(args, options) {
      if (args.length < 2) return plainCall('count', args, options);
      const complete = args.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ');
      return plainCall(
        'count',
        [{ sql: `CASE WHEN ${complete} THEN ${plainCall('row', args, {})} END` }],
        options,
      );
    },
    avg: numeric('avg'),
    mean: numeric('avg'),
    stddev: numeric('stddev_samp'),
    stddev_pop: numeric('stddev_pop'),
    variance: numeric('var_samp'),
    var_pop: numeric('var_pop'),
    corr: numeric('corr'),
    median: continuous('median'),
    percentile: continuous('quantile_cont'),
    percentile_approx: (args, options) => numeric('quantile_disc')(args.slice(0, 2), options),
    min_by: (args, options) => plainCall('arg_min_null', args, options),
    max_by: (args, options) => plainCall('arg_max_null', args, options),
    first: pick('first'),
    last: pick('last'),
    collect_list: collect(false),
    collect_set: collect(true),
    row_number: ranking('row_number'),
    rank: ranking('rank'),
    dense_rank: ranking('dense_rank'),
    ntile: ranking('ntile'),
  } satisfies Record<string, Aggregate>),
);
