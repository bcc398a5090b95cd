export interface Token {
  kind: 'space' | 'string' | 'double-quoted' | 'backticked' | 'number' | 'word' | 'symbol';
  text: string;
}

const KINDS: Token['kind'][] = ['space', 'string', 'double-quoted', 'backticked', 'number', 'word', 'symbol'];

function pattern(escape: string): RegExp {
  const quoted = (mark: string): string => `${mark}(?:${escape}[^${mark}]|${mark}${mark})*${mark}`;
  const parts = [
    String.raw`\s+|--[^\n]*|/\*.*?\*/`,
    quoted("'"),
    quoted('"'),
    '`(?:[^`]|``)*`',
    String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`,
    String.raw`[\p{L}_][\p{L}\p{N}_]*`,
    String.raw`<=>|<=|>=|<>|!=|==|\|\||.`,
  ];
  return new RegExp(parts.map((part) => `(${part})`).join('|'), 'gsu');
}

const PATTERNS = { backslash: pattern(String.raw`\\.|`), standard: pattern('') };

/** Cuts SQL into tokens whose texts add up to it. Spark lets a backslash escape a quote; standard SQL does not. */
export function tokenize(sql: string, escapes: keyof typeof PATTERNS): Token[] {
  return Array.from(sql.matchAll(PATTERNS[escapes]), (match) => ({
    kind: KINDS[match.slice(1).findIndex((group) => group !== undefined)],
    text: match[0],
  }));
}

/** The text between a token's quotes, with doubled quotes made single. */
export function unquote({ kind, text }: Token): string {
  return kind === 'word' ? text : text.slice(1, -1).replaceAll(text[0] + text[0], text[0]);
}
