// Reads a Spark SQL expression into the tree that the Column methods build, so that both mean the same.
import { AnalysisError } from '../analysis-error.js';
import { backticked, parseType } from '../data-type.js';
import { call, literal, sortKey } from './expression.js';
import type { Call, Expression, WindowDefinition } from './expression.js';
import { tokenize, unquote } from './tokens.js';
import type { Token } from './tokens.js';

const SYNONYMS: Record<string, string> = { '==': '=', '<>': '!=', '||': 'concat', regexp: 'rlike' };
const CONSTANTS = new Map(Object.entries({ null: null, true: true, false: false }));
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', 0: '\0', '%': '\\%', _: '\\_' };
const UNITS = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];

export function parseExpression(text: string): Expression {
  return new Parser(text).whole();
}

class Parser {
  private readonly tokens: Token[];
  private at = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text, 'backslash').filter((token) => token.kind !== 'space');
  }

  whole(): Expression {
    const of = this.expression();
    const hasAlias = this.take('as') || this.at < this.tokens.length;
    const result: Expression = hasAlias ? { kind: 'alias', of, names: [this.name()] } : of;
    return this.at < this.tokens.length ? this.fail() : result;
  }

  private expression(): Expression {
    return this.chain(['or'], () => this.chain(['and'], () => this.negation()));
  }

  private negation(): Expression {
    return this.take('not', '!') ? call('not', this.negation()) : this.predicate();
  }

  private predicate(): Expression {
    const left = this.chain(['=', '==', '!=', '<>', '<=>', '<', '<=', '>', '>='], () => this.sum());
    const is = this.take('is');
    const negated = this.take('not');
    let test: Expression;
    if (is) test = this.expect('null') && call('isnull', left);
    else if (this.take('in')) test = this.expect('(') && call('in', left, ...this.list(')'));
    else if (this.take('between')) {
      test = call('and', call('>=', left, this.sum()), this.expect('and') && call('<=', left, this.sum()));
    } else {
      const operator = this.take('like', 'ilike', 'rlike', 'regexp');
      if (!operator) return negated ? this.fail() : left;
      test = call(SYNONYMS[operator] ?? operator, left, this.sum());
    }
    return negated ? call('not', test) : test;
  }

  private sum(): Expression {
    return this.chain(['+', '-', '||'], () => this.chain(['*', '/', '%', 'div'], () => this.operand()));
  }

  private chain(operators: string[], operand: () => Expression): Expression {
    let left = operand();
    for (let operator; (operator = this.take(...operators));)
      left = call(SYNONYMS[operator] ?? operator, left, operand());
    return left;
  }

  private operand(): Expression {
    if (this.take('-')) {
      const of = this.operand();
      return of.kind === 'literal' && typeof of.value === 'number'
        ? literal(-of.value)
        : call('negative', of);
    }
    let of = this.primary();
    for (let step; (step = this.take('[', '.'));) {
      of = { kind: 'item', of, key: step === '.' ? literal(this.name()) : this.list(']')[0] };
    }
    return of;
  }

  private primary(): Expression {
    if (this.take('(')) return this.list(')')[0] ?? this.fail();
    if (this.take('case')) return this.caseExpression();
    if (this.take('*')) return { kind: 'column', name: '*' };
    const token = this.tokens[this.at] ?? this.fail();
    if (token.kind === 'number') return numberLiteral(this.tokens[this.at++].text);
    if (token.kind === 'string' || token.kind === 'double-quoted')
      return literal(stringValue(this.tokens[this.at++]));

    const parts = [this.name()];
    const word = token.kind === 'word' ? token.text.toLowerCase() : '';
    const next = this.tokens[this.at]?.kind;
    if (CONSTANTS.has(word)) return literal(CONSTANTS.get(word));
    if ((word === 'date' || word === 'timestamp') && next === 'string')
      return { kind: 'cast', of: this.primary(), type: word };
    if (word === 'interval' && (next === 'number' || next === 'string')) return this.interval();
    if (word && this.take('('))
      return word === 'cast' || word === 'try_cast' ? this.cast() : this.functionCall(word);
    while (this.take('.')) parts.push(this.take('*') ?? this.name());
    return {
      kind: 'column',
      name: parts.map((part) => (/[.`]/.test(part) ? backticked(part) : part)).join('.'),
    };
  }

  private caseExpression(): Expression {
    const subject = this.tokens[this.at]?.text.toLowerCase() === 'when' ? undefined : this.expression();
    const branches: [Expression, Expression][] = [];
    while (this.take('when')) {
      const condition = subject ? call('=', subject, this.expression()) : this.expression();
      branches.push([condition, this.expect('then') && this.expression()]);
    }
    const otherwise = this.take('else') ? this.expression() : undefined;
    return this.expect('end') && { kind: 'case', branches, otherwise };
  }

  private cast(): Expression {
    const of = this.expression();
    this.expect('as');
    let type = '';
    while (type.split('(').length > type.split(')').length || !this.take(')')) {
      type += (this.tokens[this.at++] ?? this.fail()).text;
    }
    return { kind: 'cast', of, type: parseType(type) };
  }

  private interval(): Expression {
    const amount = literal(Number(this.tokens[this.at++].text.replaceAll("'", '')));
    const unit = this.take(...UNITS, ...UNITS.map((name) => `${name}s`)) ?? this.fail();
    return call('make_interval', ...UNITS.map((name) => (unit.startsWith(name) ? amount : literal(0))));
  }

  private functionCall(name: string): Call {
    const distinct = Boolean(this.take('distinct'));
    const args = this.list(')');
    return { ...call(name, ...args), distinct, over: this.take('over') ? this.window() : undefined };
  }

  private window(): WindowDefinition {
    this.expect('(');
    const by = (word: string, item: () => Expression): Expression[] => {
      const items = this.take(word) && this.expect('by') ? [item()] : [];
      while (items.length > 0 && this.take(',')) items.push(item());
      return items;
    };
    const partitionBy = by('partition', () => this.expression());
    const orderBy = by('order', () => {
      const [key, descending] = [this.expression(), this.take('asc', 'desc') === 'desc'];
      return sortKey(
        key,
        descending,
        this.take('nulls') ? this.take('first', 'last') === 'first' : undefined,
      );
    });
    const unit = this.take('rows', 'range')?.toUpperCase() as 'ROWS' | 'RANGE' | undefined;
    const frame = unit && {
      unit,
      start: this.expect('between') && this.bound(),
      end: this.expect('and') && this.bound(),
    };
    return this.expect(')') && { partitionBy, orderBy, frame };
  }

  private bound(): number {
    if (this.take('current')) return this.expect('row') && 0;
    const distance = this.take('unbounded') ? Infinity : Number(this.tokens[this.at++]?.text);
    return this.take('preceding') ? -distance : this.expect('following') && distance;
  }

  private list(closer: string): Expression[] {
    if (this.take(closer)) return [];
    const items = [this.expression()];
    while (this.take(',')) items.push(this.expression());
    return this.expect(closer) && items;
  }

  private name(): string {
    const token = this.tokens[this.at];
    return token?.kind === 'word' || token?.kind === 'backticked'
      ? unquote(this.tokens[this.at++])
      : this.fail();
  }

  private take(...texts: string[]): string | undefined {
    const text = this.tokens[this.at]?.text.toLowerCase();
    if (!texts.includes(text)) return undefined;
    this.at++;
    return text;
  }

  private expect(text: string): true {
    return this.take(text) ? true : this.fail();
  }

  private fail(): never {
    const where = this.at < this.tokens.length ? `at ${this.tokens[this.at].text}` : 'at its end';
    throw new AnalysisError(
      `Cannot read the expression "${this.text}" ${where}. Put a name with spaces or signs in backticks; for subqueries use spark.sql.`,
    );
  }
}

function numberLiteral(text: string): Expression {
  const value = Number(text);
  if (/^\d+$/.test(text)) return literal(Number.isSafeInteger(value) ? value : BigInt(text));
  return Number.isInteger(value) ? { kind: 'cast', of: literal(value), type: 'double' } : literal(value);
}

function stringValue({ text }: Token): string {
  const escape = new RegExp(String.raw`\\(.)|${text[0]}${text[0]}`, 'gs');
  return text
    .slice(1, -1)
    .replace(escape, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : text[0]));
}
