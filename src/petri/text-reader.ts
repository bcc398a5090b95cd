/** How much of a long line an error shows on either side of the spot. */
const CONTEXT = 50;

/** Reads a model's text from left to right, and makes errors that point at the spot. */
export class TextReader {
  at = 0;

  constructor(
    private readonly caller: string,
    private readonly text: string,
    /** What may stand before any token. It must be sticky, and match the empty text. */
    private readonly blank: RegExp,
  ) {
    if (typeof text !== 'string')
      throw new TypeError(`${caller} takes text, not a value of type ${typeof text}.`);
  }

  /** Where the next token starts. */
  next(): number {
    this.blank.lastIndex = this.at;
    return (this.at += this.blank.exec(this.text)![0].length);
  }

  /** The next token, if the sticky `pattern` matches it. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.next();
    const token = pattern.exec(this.text)?.[0];
    this.at += token?.length ?? 0;
    return token;
  }

  get isAtEnd(): boolean {
    return this.next() === this.text.length;
  }

  /** A name in double quotes, with JSON's escapes, or in single quotes, as it stands. */
  quotedName(): string | undefined {
    const start = this.next();
    if (!/["']/.test(this.text[start] ?? '')) return undefined;
    const token = this.take(/"(?:[^"\\\n]|\\.)*"|'[^'\n]*'/y) ?? this.fail('this quote is never closed');
    try {
      return token[0] === '"' ? JSON.parse(token) : token.slice(1, -1);
    } catch {
      return this.fail('in double quotes, write a backslash as \\\\ and a tab as \\t', start);
    }
  }

  fail(problem: string, at = this.next()): never {
    const lines = this.text.slice(0, at).split('\n');
    const before = lines[lines.length - 1];
    const after = /^.*/.exec(this.text.slice(at, at + CONTEXT))![0];
    const shown = (before.length > CONTEXT ? `…${before.slice(-CONTEXT)}` : before).replaceAll('\t', ' ');
    throw new SyntaxError(
      `${this.caller}: line ${lines.length}, column ${before.length + 1}: ${problem}.\n` +
        `  ${shown}${after}\n  ${' '.repeat([...shown].length)}^`,
    );
  }
}
