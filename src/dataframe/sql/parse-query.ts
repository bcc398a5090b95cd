// Reads Spark SQL's queries.
import { AnalysisError, Refusal } from '../analysis-error.js';
import { column, literal } from '../columns/expression.js';
import type { Call, Expression, WindowDefinition } from '../columns/expression.js';
import { ExpressionParser, joinName } from './parse-expression.js';
import type { Alias, CommonTable, Grouping, Query, Select, Unpivot } from './syntax-tree.js';

// prettier-ignore
const JOINS = [
  'inner', 'cross', 'left outer', 'left semi', 'left anti', 'left', 'right outer', 'right', 'full outer', 'full', 'semi', 'anti',
];

/** The sets of ROLLUP or CUBE over some items. */
export function groupingSets<T>(kind: string, items: T[]): T[][] {
  if (kind === 'rollup') return [...items.map((_, at) => items.slice(0, items.length - at)), []];
  return items.reduce<T[][]>((sets, item) => sets.flatMap((set) => [[...set, item], set]), [[]]);
}

export class QueryParser extends ExpressionParser {
  /** One expression, with its alias if it has one. */
  wholeExpression(): Expression {
    const result = this.namedExpression();
    this.defineWindows(new Map());
    return this.finish(result);
  }

  protected query(): Query {
    if (this.take('with')) {
      const isRecursive = this.peek(1) !== 'as' && Boolean(this.take('recursive'));
      return { kind: 'with', isRecursive, tables: this.list(() => this.commonTable()), of: this.query() };
    }
    const outerWindows = this.namedWindows;
    this.namedWindows = [];
    const windows = new Map<string, WindowDefinition>();
    try {
      const term = (): Query => this.setOperations(['intersect'], () => this.simpleQuery(windows));
      const query = this.organised(this.setOperations(['union', 'except', 'minus'], term), windows);
      if (this.peek() === '|>') throw new Refusal('The pipe syntax');
      this.defineWindows(windows);
      return query;
    } finally {
      this.namedWindows = outerWindows;
    }
  }

  private commonTable(): CommonTable {
    const name = this.name();
    const columns = this.peek() === '(' && this.peek(1) !== 'select' ? this.names() : undefined;
    this.take('as');
    return { name, columns, query: this.bracketed(() => this.query()) };
  }

  private setOperations(operators: string[], operand: () => Query): Query {
    let left = operand();
    for (let word; (word = this.take(...operators));) {
      const all = this.take('all', 'distinct') === 'all' ? ' ALL' : '';
      left = {
        kind: 'set',
        operator: word.replace('minus', 'except').toUpperCase() + all,
        left,
        right: operand(),
      };
    }
    return left;
  }

  private organised(of: Query, windows: Map<string, WindowDefinition>): Query {
    if (this.take('order by')) {
      const isAll = this.peek() === 'all' && !/^[,.(]$/.test(this.peek(1)) && this.next();
      of = {
        kind: 'order',
        of,
        keys: isAll ? { all: this.sortItem(literal(null)) } : this.list(() => this.sortItem()),
      };
    }
    // All rows are in one partition, so sorting each partition sorts them all.
    if (this.take('distribute by')) this.expressions();
    if (this.take('sort by', 'cluster by'))
      of = { kind: 'order', of, keys: this.list(() => this.sortItem()) };
    this.windowClause(windows);
    const limit = this.take('limit') && !this.take('all') ? this.expression() : undefined;
    if (this.take('offset')) of = { kind: 'slice', of, clause: 'OFFSET', count: this.expression() };
    return limit ? { kind: 'slice', of, clause: 'LIMIT', count: limit } : of;
  }

  private windowClause(windows: Map<string, WindowDefinition>): void {
    if (this.take('window'))
      this.list(() => windows.set(this.name().toLowerCase(), (this.expect('as'), this.window())));
  }

  private defineWindows(windows: Map<string, WindowDefinition>): void {
    for (const [name, window] of this.namedWindows.splice(0).reverse()) {
      if (!windows.has(name))
        throw new AnalysisError(`There is no window "${name}". Define it: WINDOW ${name} AS (…).`);
      Object.assign(window, windows.get(name));
    }
  }

  private simpleQuery(windows: Map<string, WindowDefinition>): Query {
    const everything = (from: Query): Select => ({ kind: 'select', items: [column('*')], from });
    // The wrapper keeps an outer ORDER BY from reaching into the brackets.
    if (this.peek() === '(') return { kind: 'named', of: this.bracketed(() => this.query()), alias: {} };
    if (this.take('table')) return everything({ kind: 'table', name: this.qualifiedName() });
    if (this.peek() === 'values') return everything(this.table());
    const first = this.take('from') ? this.from() : undefined;
    if (first && this.peek() !== 'select') return everything(first);

    this.expect('select');
    const distinct = this.peek(1) !== 'from' && this.take('distinct', 'all') === 'distinct';
    const select: Select = { kind: 'select', distinct, items: this.list(() => this.namedExpression()) };
    select.from = first ?? (this.take('from') ? this.from() : undefined);
    if (this.take('where')) select.where = this.expression();
    if (this.take('group by')) select.grouping = this.grouping();
    if (this.take('having')) select.having = this.expression();
    this.windowClause(windows);
    if (this.take('qualify')) {
      this.departures.add('QUALIFY');
      select.qualify = this.expression();
    }
    if (this.peek() !== 'order') this.windowClause(windows);
    if (windows.size > 0) this.defineWindows(windows);
    return select;
  }

  private grouping(): Grouping {
    if (this.peek() === 'all' && !/^[,.(]$/.test(this.peek(1)) && this.next()) return { keys: 'all' };
    const keys: Expression[] = [];
    let isPlain = true;
    const set = (): number[] => {
      const key = this.take('( )') ? undefined : this.expression();
      const members = key?.kind === 'call' && key.isRow ? key.args : key ? [key] : [];
      return members.map((member) => keys.push(member) - 1);
    };
    const element = (): number[][] => {
      const kind = this.take('rollup (', 'cube (', 'grouping sets (')?.split(' ')[0];
      if (!kind) return [set()];
      isPlain = false;
      const sets =
        kind === 'grouping'
          ? this.list(element).flat()
          : groupingSets(kind, this.list(set)).map((some) => some.flat());
      this.expect(')');
      return sets;
    };
    const elements = this.list(element);
    const suffix = this.take('with rollup', 'with cube');
    if (suffix) return { keys, sets: groupingSets(suffix.slice(5), [...keys.keys()]) };
    if (this.peek() === 'grouping') return { keys, sets: element() };
    return {
      keys,
      sets: isPlain ? undefined : elements.reduce((a, b) => a.flatMap((x) => b.map((y) => [...x, ...y]))),
    };
  }

  private from(): Query {
    let left = this.joined();
    for (;;) {
      if (this.take(',')) {
        const isLateral = Boolean(this.take('lateral'));
        left = this.joined({ kind: 'join', left, right: this.table(), how: 'cross', on: [], isLateral });
      } else if (this.take('lateral view')) {
        const isOuter = Boolean(this.take('outer'));
        const call = this.functionCall(this.name().toLowerCase()) as Call;
        const name = this.peek() === 'as' ? undefined : this.name();
        const columns = this.take('as') || this.atAlias ? this.list(() => this.name()) : undefined;
        left = this.joined({ kind: 'lateral view', of: left, call, isOuter, alias: { name, columns } });
      } else return left;
    }
  }

  private joined(left = this.table()): Query {
    for (;;) {
      if (this.take('pivot')) left = this.named(this.bracketed(() => this.pivot(left)));
      else if (this.take('unpivot')) left = this.named(this.unpivot(left));
      else {
        const isNatural = this.take('natural');
        const how = this.take(...JOINS);
        if (!(how || isNatural ? this.expect('join') : this.take('join'))) return left;
        const isLateral = Boolean(this.take('lateral'));
        const right = this.table();
        const on = isNatural
          ? 'natural'
          : this.take('on')
            ? this.expression()
            : this.take('using')
              ? this.names()
              : [];
        left = { kind: 'join', left, right, how: how?.replace(' ', '') ?? 'inner', on, isLateral };
      }
    }
  }

  private table(): Query {
    if (this.peek() === '(')
      return this.named(this.sampled(this.subquery() ?? this.bracketed(() => this.from())));
    if (this.take('values')) {
      const rows = this.expressions().map((row) =>
        row.kind === 'call' && row.name === 'struct' ? row.args : [row],
      );
      return this.named({ kind: 'values', rows });
    }
    if (this.token?.kind === 'string') this.fail();
    const name = this.qualifiedName();
    if (this.peek() === '(')
      return this.named({ kind: 'function', call: this.functionCall(joinName(name).toLowerCase()) as Call });
    return this.named(this.sampled({ kind: 'table', name }));
  }

  private sampled(of: Query): Query {
    if (!this.take('tablesample')) return of;
    this.expect('(');
    const amount = this.take('bucket') ? this.number() : undefined;
    const size = amount && this.expect('out of') ? this.number() : this.number();
    const unit = amount ? undefined : this.expect('percent', 'rows');
    this.expect(')');
    const seed = this.take('repeatable') ? this.bracketed(() => this.number()) : undefined;
    if (unit === 'rows') return { kind: 'slice', of, clause: 'LIMIT', count: literal(size) };
    return { kind: 'sample', of, fraction: amount ? amount / size : size / 100, seed };
  }

  private named(of: Query): Query {
    const alias: Alias = {};
    if (this.take('as') || this.atAlias) {
      alias.name = this.name();
      if (this.peek() === '(') alias.columns = this.names();
    }
    return alias.name || /^(select|set|order|with)$/.test(of.kind) ? { kind: 'named', of, alias } : of;
  }

  private columnGroup(): Expression[] {
    const one = (): Expression => column(joinName(this.qualifiedName()));
    return this.peek() === '(' ? this.bracketed(() => this.list(one)) : [one()];
  }

  private pivot(of: Query): Query {
    const aggregates = this.list(() => (this.peek() === 'for' ? this.fail() : this.pivotItem()));
    this.expect('for');
    const columns = this.columnGroup();
    this.expect('in');
    return {
      kind: 'pivot',
      of,
      aggregates,
      columns,
      values: this.bracketed(() => this.list(() => this.namedExpression())),
    };
  }

  private pivotItem(): Expression {
    const of = this.expression();
    return this.take('as') || (this.atAlias && this.peek() !== 'for')
      ? { kind: 'alias', of, names: [this.name()] }
      : of;
  }

  private unpivot(of: Query): Unpivot {
    const keepsNulls = this.take('include nulls', 'exclude nulls') === 'include nulls';
    return this.bracketed(() => {
      const valueNames = this.peek() === '(' ? this.names() : [this.name()];
      const labelName = this.expect('for') && this.name();
      this.expect('in');
      const group = (): Unpivot['groups'][number] => ({
        columns: this.columnGroup(),
        label: this.take('as') || this.atAlias ? this.name() : undefined,
      });
      return {
        kind: 'unpivot',
        of,
        keepsNulls,
        valueNames,
        labelName,
        groups: this.bracketed(() => this.list(group)),
      };
    });
  }
}
