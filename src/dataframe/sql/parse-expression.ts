// Reads Spark SQL's expressions into the tree that the Column methods build, so that both mean the same.
import { AnalysisError, Refusal } from '../analysis-error.js';
import { valueExpression } from '../columns/column.js';
import { aliased, call, column, literal, nameParts, sortKey } from '../columns/expression.js';
import type { Call, Expression, FrameBound, Literal, WindowDefinition } from '../columns/expression.js';
import { backticked } from '../data-type.js';
import { intervalType, parseFields, parseUnits, UNIT_SIZES } from '../values/intervals.js';
import { parseDate, parseTimestamp } from '../values/times.js';
import { numberLiteral, stringValue, typedLiteral } from './literals.js';
import type { Query } from './syntax-tree.js';
import { TokenReader } from './token-reader.js';

/** The values of `:name` markers, or of `?` markers in order. */
export type SqlParameters = Record<string, unknown> | unknown[];

const SYNONYMS: Record<string, string> = { '==': '=', '<>': '!=', '||': 'concat', regexp: 'rlike' };
const SHIFTS: Record<string, string> = {
  '> > >': 'shiftrightunsigned',
  '> >': 'shiftright',
  '< <': 'shiftleft',
};
/** Loosest first. */
const LEVELS = [
  ['=', '==', '!=', '<>', '<=>', '<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  Object.keys(SHIFTS),
  ['+', '-', '||'],
  ['*', '/', '%', 'div'],
];
const CONSTANTS = new Map(Object.entries({ null: null, true: true, false: false }));
const UNIT_FUNCTIONS = new Map(
  Object.entries({
    timestampadd: 'add',
    dateadd: 'add',
    date_add: 'add',
    timestampdiff: 'diff',
    datediff: 'diff',
    date_diff: 'diff',
    timediff: 'diff',
  }),
);
const TIME_UNIT = /^(year|quarter|month|week|day|dayofyear|hour|minute|(milli|micro)?second)$/;
/** Words that end an expression or a table, where a name could be its alias. */
const NO_ALIAS = new Set(
  `from where group having order sort cluster distribute limit offset union intersect except minus window qualify
   lateral join inner cross left right full natural semi anti on using pivot unpivot tablesample select
   asof positional`.split(/\s+/),
);

export const joinName = (parts: string[]): string =>
  parts.map((part) => (/[.`*]|^$/.test(part) ? backticked(part) : part)).join('.');

export abstract class ExpressionParser extends TokenReader {
  /** The windows that the current SELECT names, each waiting for its definition. */
  protected namedWindows: [name: string, window: WindowDefinition][] = [];

  /** Where the markers of parameters start. */
  readonly markers = new Set<number>();

  constructor(
    text: string,
    private readonly kind: 'expression' | 'statement',
    private readonly parameters: SqlParameters = {},
  ) {
    super(text, kind);
  }

  protected abstract query(): Query;

  protected expression(): Expression {
    return this.chain(['or'], () => this.chain(['and'], () => this.negation()));
  }

  protected expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  protected get atAlias(): boolean {
    const kind = this.token?.kind;
    return (
      kind === 'backticked' || kind === 'double-quoted' || (kind === 'word' && !NO_ALIAS.has(this.peek()))
    );
  }

  protected namedExpression(): Expression {
    const of = this.expression();
    if (!this.take('as') && !this.atAlias) return of;
    return aliased(of, ...(this.peek() === '(' ? this.names() : [this.name()]));
  }

  protected sortItem(of = this.expression()): Expression & { kind: 'sort' } {
    const descending = this.take('asc', 'desc') === 'desc';
    return sortKey(of, descending, this.take('nulls') ? this.expect('first', 'last') === 'first' : undefined);
  }

  protected string(): string {
    let text = '';
    do text += this.atString() ? stringValue(this.next().text) : this.fail();
    while (this.atString());
    return text;
  }

  protected atString(ahead = 0): boolean {
    return /string|double-quoted/.test(this.tokens[this.at + ahead]?.kind);
  }

  /** `a.b.c`, or `IDENTIFIER('a.b.c')`. */
  protected qualifiedName(): string[] {
    if (this.peek() === 'identifier' && this.peek(1) === '(') {
      const name = this.next() && this.bracketed(() => this.expression());
      return name.kind === 'literal' ? nameParts(String(name.value)) : this.fail();
    }
    const parts = [this.name()];
    while (this.peek(1) !== '*' && this.take('.')) parts.push(this.name());
    return parts;
  }

  /** A query in brackets, if that is what comes. */
  protected subquery(): Query | undefined {
    let ahead = 0;
    while (this.peek(ahead) === '(') ahead++;
    const mayBe = ahead > 0 && /^(select|with|values|from|table)$/.test(this.peek(ahead));
    return mayBe ? this.attempt(() => this.bracketed(() => this.query())) : undefined;
  }

  private negation(): Expression {
    return this.take('not', '!') ? call('not', this.negation()) : this.predicate();
  }

  private predicate(): Expression {
    const left = this.value();
    if (this.take('is')) return this.test(left, Boolean(this.take('not')));
    const negated = /^(in|between|[ir]?like|regexp)$/.test(this.peek(1)) && this.take('not', '!');
    const operator = this.take('in', 'between', 'like', 'ilike', 'rlike', 'regexp');
    let test: Expression;
    if (!operator) return left;
    if (operator === 'in') {
      const query = this.subquery();
      const values = left.kind === 'call' && left.isRow ? left.args : [left];
      test = query
        ? { kind: 'subquery', form: 'in', query, values }
        : call('in', left, ...this.bracketed(() => this.expressions()));
    } else if (operator === 'between') {
      const [low, high] = [this.value(), this.expect('and') && this.value()] as Expression[];
      test = call('between', left, low, high);
    } else
      return this.match(SYNONYMS[operator] ?? operator, left, (match) =>
        negated ? call('not', match) : match,
      );
    return negated ? call('not', test) : test;
  }

  private match(operator: string, left: Expression, signed: (match: Call) => Call): Expression {
    const quantifier = this.peek(1) === '(' && this.take('any', 'some', 'all');
    if (quantifier) {
      const tests = this.bracketed(() => this.expressions()).map((pattern) =>
        signed(call(operator, left, pattern)),
      );
      return tests.reduce((a, b) => call(quantifier === 'all' ? 'and' : 'or', a, b));
    }
    const pattern = this.value();
    const escape = this.take('escape') ? [literal(this.string())] : [];
    const title =
      operator === 'like'
        ? `$1 LIKE $2${escape.map(({ value }) => ` ESCAPE '${value}'`).join('')}`
        : operator === 'rlike'
          ? 'RLIKE($1, $2)'
          : 'ilike($1, $2)';
    return signed({ ...call(operator, left, pattern, ...escape), title });
  }

  private test(left: Expression, negated: boolean): Expression {
    const what = this.expect('null', 'unknown', 'true', 'false', 'distinct from');
    if (what === 'null' || what === 'unknown') return call(negated ? 'isnotnull' : 'isnull', left);
    const same = call('<=>', left, what === 'distinct from' ? this.value() : literal(what === 'true'));
    return negated === (what === 'distinct from') ? same : call('not', same);
  }

  private value(level = 0): Expression {
    return level < LEVELS.length ? this.chain(LEVELS[level], () => this.value(level + 1)) : this.signed();
  }

  private chain(operators: string[], operand: () => Expression): Expression {
    let left = operand();
    for (let operator; (operator = this.take(...operators));) {
      left = call(SHIFTS[operator] ?? SYNONYMS[operator] ?? operator, left, operand());
      if (SHIFTS[operator]) left.title = `($1 ${operator.replaceAll(' ', '')} $2)`;
    }
    return left;
  }

  private signed(): Expression {
    const sign = this.take('-', '+', '~');
    if (sign === '-' && this.token?.kind === 'number')
      return this.suffixes(numberLiteral(`-${this.next().text}`));
    if (!sign) return this.suffixes(this.primary());
    const name = { '-': 'negative', '+': 'positive' }[sign] ?? sign;
    return { ...call(name, this.signed()), title: sign === '~' ? '~$1' : `(${sign} $1)` };
  }

  private suffixes(of: Expression): Expression {
    for (let step; (step = this.take('[', '.', '::', 'collate'));) {
      if (step === 'collate')
        throw new Refusal('COLLATE', 'Compare lower(…) instead, or run it on a cluster.');
      if (step === '::') {
        this.departures.add('A cast with :: (before Spark 4)');
        of = { kind: 'cast', of, type: this.type() };
      } else if (step === '.') of = { kind: 'item', of, key: literal(this.name()), isField: true };
      else {
        of = { kind: 'item', of, key: this.value() };
        this.expect(']');
      }
    }
    return of;
  }

  private primary(): Expression {
    const token = this.token ?? this.fail();
    const word = token.kind === 'word' ? this.peek() : '';
    if (token.kind === 'number') return numberLiteral(this.next().text);
    if (this.atString()) {
      const mayBeColumn = token.text[0] === '"' && this.kind === 'statement';
      return { ...literal(this.string()), mayBeColumn };
    }
    if (token.text === '?' || token.text === ':') return this.parameter();
    if (token.text === '*') return this.star([], token.start);
    const lambda = this.lambda();
    if (lambda) return lambda;
    if (token.text === '(') return this.parenthesised();
    if (CONSTANTS.has(word)) return literal(CONSTANTS.get(this.next() && word));
    if (/^(date|timestamp(_[nl]tz)?|time|x)$/.test(word) && this.atString(1)) return this.prefixed(word);
    const special =
      word === 'case'
        ? this.attempt(() => this.caseExpression())
        : word === 'interval'
          ? this.interval()
          : undefined;
    if (special) return special;
    if (word === 'exists') {
      const query = this.attempt(() => this.next() && (this.subquery() ?? this.fail()));
      if (query) return { kind: 'subquery', form: 'exists', query, values: [] };
    }
    if (word === 'from' || word === 'select') this.fail();

    const parts = this.qualifiedName();
    if (this.take('.')) return this.star(parts, token.start);
    if (this.peek() === '(' && parts.length === 1) return this.functionCall(parts[0].toLowerCase());
    return { ...column(joinName(parts)), span: [token.start, this.end] };
  }

  private star(qualifier: string[], start: number): Expression {
    this.expect('*');
    const except =
      this.peek() === 'except' && this.peek(2) !== 'select' && this.peek(1) === '(' && this.next();
    const names = except ? this.bracketed(() => this.list(() => joinName(this.qualifiedName()))) : undefined;
    return {
      ...column(qualifier.length > 0 ? `${joinName(qualifier)}.*` : '*'),
      except: names,
      span: [start, this.end],
    };
  }

  private parameter(): Expression {
    const place = this.tokens.slice(0, this.at).filter(({ text }) => text === '?').length;
    this.markers.add(this.token!.start);
    const key = this.next().text === '?' ? String(place) : this.name();
    return valueExpression(parameterValue(this.parameters, key));
  }

  private lambda(): Expression | undefined {
    let ahead = 1;
    if (this.peek() === '(') {
      while (this.peek(ahead + 1) === ',') ahead += 2;
      ahead += this.peek(ahead + 1) === ')' ? 2 : Infinity;
    }
    if (this.peek(ahead) !== '->') return undefined;
    const parameters = ahead > 1 ? this.names() : [this.name()];
    this.expect('->');
    return { kind: 'lambda', parameters, of: this.expression() };
  }

  private parenthesised(): Expression {
    const query = this.subquery();
    if (query) return { kind: 'subquery', form: 'scalar', query, values: [] };
    const items = this.bracketed(() => this.list(() => this.namedExpression()));
    return items.length === 1 ? items[0] : { ...call('struct', ...items), isRow: true };
  }

  private prefixed(word: string): Literal {
    const { start } = this.next();
    const text = this.string();
    const sql = this.text.slice(start, this.end);
    if (word === 'time') throw new Refusal('The type TIME');
    if (word === 'x' && /^[\da-f]*$/i.test(text))
      return typedLiteral(text.length % 2 ? `0${text}` : text, 'binary', sql);
    const isValid =
      /^(epoch|now|today|yesterday|tomorrow)$/i.test(text) ||
      (word === 'date' ? parseDate : parseTimestamp)(text);
    if (word === 'x' || !isValid) throw new AnalysisError(`${sql} is not a valid literal.`);
    return typedLiteral(text, word.replace('_ltz', ''), sql);
  }

  private interval(): Literal | undefined {
    const atAmount = (ahead = 0): boolean => {
      const place = /^[+-]$/.test(this.peek(ahead)) ? ahead + 1 : ahead;
      return this.atString(place) || this.tokens[this.at + place]?.kind === 'number';
    };
    const unitAt = (ahead: number): boolean => Object.hasOwn(UNIT_SIZES, this.peek(ahead).replace(/s$/, ''));
    const atPair = (ahead = 0): boolean =>
      atAmount(ahead) && unitAt(ahead + (/^[+-]$/.test(this.peek(ahead)) ? 2 : 1));
    if (!atPair(1) && !this.atString(1)) return undefined;
    const { start } = this.next();
    const made = (amount: bigint | undefined, type: string): Literal => {
      const sql = this.text.slice(start, this.end);
      if (amount !== undefined) return typedLiteral(amount, type, sql);
      throw new AnalysisError(
        `${sql} is not a valid interval. Years and months cannot be mixed with smaller units.`,
      );
    };
    let text = atPair() ? '' : this.string();
    while (atPair()) {
      const isNegative = this.take('-', '+') === '-';
      const amount = this.atString() ? this.string().trim() : this.next().text;
      const signed = isNegative ? `-${amount}`.replace('--', '') : amount;
      const unit = this.next().text.toLowerCase();
      if (this.take('to')) {
        const type = `interval ${unit} to ${this.name().toLowerCase()}`;
        return made(parseFields(signed, type), type);
      }
      text += ` ${signed} ${unit}`;
    }
    const { months, micros, units = [] } = parseUnits(text) ?? {};
    const kinds = new Set(units.map((unit) => unit === 'year' || unit === 'month'));
    return made(kinds.size > 1 ? undefined : kinds.has(true) ? months : micros, intervalType(units));
  }

  private caseExpression(): Expression {
    this.next();
    const subject = this.peek() === 'when' ? undefined : this.expression();
    const branches: [Expression, Expression][] = [];
    while (branches.length === 0 ? this.expect('when') : this.take('when')) {
      const condition = subject ? call('=', subject, this.expression()) : this.expression();
      this.expect('then');
      branches.push([condition, this.expression()]);
    }
    const otherwise = this.take('else') ? this.expression() : undefined;
    this.expect('end');
    return { kind: 'case', branches, otherwise };
  }

  protected functionCall(name: string): Expression {
    const result = this.bracketed(() => this.specialArguments(name) ?? this.plainArguments(name));
    if (result.kind !== 'call') return result;
    if (this.take('within group'))
      result.within = this.bracketed(() => this.expect('order by') && this.list(() => this.sortItem())) || [];
    if (this.take('filter ( where')) {
      result.filter = this.expression();
      this.expect(')');
    }
    result.ignoreNulls ||= this.take('ignore nulls', 'respect nulls') === 'ignore nulls';
    if (this.take('over')) result.over = this.window();
    return result;
  }

  private plainArguments(name: string, args: Expression[] = []): Call {
    const distinct = this.peek(1) !== ')' && this.take('distinct', 'all') === 'distinct';
    const argument = (): Expression => {
      if (this.peek(1) !== '=>') return name === 'struct' ? this.namedExpression() : this.expression();
      if (args.length > 0 || !/^(collection|input|str)$/.test(this.peek()))
        throw new AnalysisError(`On worker threads, give the arguments of ${name} in order, not by name.`);
      this.at += 2;
      return this.expression();
    };
    if (this.peek() !== ')') this.list(() => args.push(argument()));
    return { ...call(name, ...args), distinct, ignoreNulls: Boolean(this.take('ignore nulls')) };
  }

  /** The functions whose arguments are parted by words. */
  private specialArguments(name: string): Expression | undefined {
    const after = (...words: string[]): Expression[] => (this.take(...words) ? [this.value()] : []);
    if (name === 'cast' || name === 'try_cast') {
      const of = this.expression();
      this.expect('as');
      return { kind: 'cast', of, type: this.type(), isTry: name === 'try_cast' };
    }
    if (name === 'extract' && this.peek(1) === 'from') {
      const field = literal(this.atString() ? this.string() : this.name());
      return { ...call('date_part', field, ...after('from')), title: 'extract($1 FROM $2)' };
    }
    if (UNIT_FUNCTIONS.has(name) && TIME_UNIT.test(this.peek()) && this.peek(1) === ',') {
      return this.attempt(() => {
        const args = [literal(this.name()), ...after(','), ...after(',')];
        return args.length === 3 ? call(`timestamp${UNIT_FUNCTIONS.get(name)}`, ...args) : this.fail();
      });
    }
    if (name === 'trim') {
      const side = /^[),]$/.test(this.peek(1)) ? undefined : this.take('both', 'leading', 'trailing');
      const first = this.peek() === 'from' ? [] : [this.expression()];
      const args = [...first, ...after('from', ',')];
      return call(side === 'leading' ? 'ltrim' : side === 'trailing' ? 'rtrim' : 'trim', ...args);
    }
    if (!/^(position|substr|substring|overlay)$/.test(name)) return undefined;
    const first = this.value();
    if (name === 'position' && this.peek() === 'in') return call('locate', first, ...after('in'));
    const called = name === 'substr' && this.peek() === 'from' ? 'substring' : name;
    return call(called, first, ...after('placing', ','), ...after('from', ','), ...after('for', ','));
  }

  protected window(): WindowDefinition {
    if (this.peek() !== '(' || this.peek(2) === ')') {
      const window: WindowDefinition = { partitionBy: [], orderBy: [] };
      this.namedWindows.push([(this.peek() === '(' ? this.names()[0] : this.name()).toLowerCase(), window]);
      return window;
    }
    return this.bracketed(() => {
      const partitionBy = this.take('partition by', 'distribute by', 'cluster by') ? this.expressions() : [];
      const orderBy = this.take('order by', 'sort by') ? this.list(() => this.sortItem()) : [];
      const unit = this.take('rows', 'range')?.toUpperCase() as 'ROWS' | 'RANGE' | undefined;
      if (!unit) return { partitionBy, orderBy };
      const hasEnd = this.take('between');
      const start = this.bound();
      return {
        partitionBy,
        orderBy,
        frame: { unit, start, end: hasEnd && this.expect('and') ? this.bound() : 0 },
      };
    });
  }

  private bound(): FrameBound {
    if (this.take('current row')) return 0;
    const distance = this.take('unbounded') ? literal(Infinity) : this.value();
    const isBefore = this.expect('preceding', 'following') === 'preceding';
    if (distance.kind === 'literal' && !distance.typed) return Number(distance.value) * (isBefore ? -1 : 1);
    return isBefore ? call('negative', distance) : distance;
  }
}

export function parameterValue(parameters: SqlParameters, key: string): unknown {
  if (Object.hasOwn(parameters, key)) return (parameters as Record<string, unknown>)[key];
  throw new AnalysisError(
    /^\d/.test(key)
      ? `There is no value for ? number ${Number(key) + 1}. Give an array of values: spark.sql(text, [1, 'a']).`
      : `There is no value for the parameter :${key}. Give it: spark.sql(text, { ${key}: … }).`,
  );
}
