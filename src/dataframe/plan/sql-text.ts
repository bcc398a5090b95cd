// On a cluster, the text of `expr` goes to Spark as it was written. Only the names that Spark cannot know are
// resolved: the DataFrame's columns, and our views.
import { catalogOf } from '../catalog.js';
import { nameParts, partsOf } from '../columns/expression.js';
import type { ColumnReference, Expression, SqlText } from '../columns/expression.js';
import { backticked } from '../data-type.js';
import type { QueryContext } from '../sql/plan-query.js';
import { tokenize, unquote } from '../sql/tokens.js';
import type { Token } from '../sql/tokens.js';
import { isAggregate } from './groups.js';
import { finalSql } from './relation.js';
import { render, renderAll, starColumns } from './render.js';
import type { Scope } from './scope.js';

type Edit = [start: number, end: number, text: string];

export const withoutName = ({ of }: SqlText): Expression | undefined => (of?.kind === 'alias' ? of.of : of);

/** Spark cannot call a UDF, which runs in Node, or see a step that is behind it. */
export function goesAsText(expression: SqlText, scope: Scope): boolean {
  if (scope.engine.dialect.needsTypes || withoutName(expression)?.kind === 'column') return false;
  const { udfs } = contextOf(expression, scope);
  const tokens = solidTokens(expression.text);
  return (
    !tokens.some((token, at) => tokens[at + 1]?.text === '(' && udfs.has(unquote(token).toLowerCase())) &&
    !(scope.looksBack && [...partsOf(expression.of)].some(isAggregate))
  );
}

const solidTokens = (text: string): Token[] => tokenize(text, 'spark').filter(({ kind }) => kind !== 'space');

const contextOf = ({ contexts }: SqlText, { engine }: Scope): QueryContext =>
  contexts?.get(engine) ?? catalogOf(engine.context).snapshot();

export const scopeOfText = (expression: SqlText, scope: Scope): Scope =>
  expression.contexts ? scope.with({ views: contextOf(expression, scope) }) : scope;

/** The text without its alias, if it has one. */
export function withoutAlias({ text, of }: SqlText): string {
  const tokens = solidTokens(text);
  const ending = tokens
    .slice(-2)
    .map((token) => token.text)
    .join(' ');
  const hasAlias = of ? of.kind === 'alias' : /^\) (?!end$)[\w`]/i.test(ending);
  const isList = of?.kind === 'alias' && ending.endsWith(')');
  const names = isList ? tokens.findLastIndex((token) => token.text === '(') : tokens.length - 1;
  const hasAs = tokens[names - 1]?.text.toLowerCase() === 'as';
  const last = hasAs ? tokens[names - 2] : hasAlias ? tokens[names - 1] : tokens.at(-1);
  return last ? text.slice(0, last.start + last.text.length) : text;
}

/** The columns that Spark knows by another name, such as `a.id` for a DataFrame with an alias, and stars. */
async function columnEdits(expression: SqlText, scope: Scope): Promise<Edit[]> {
  const parts = [...partsOf(expression.of)];
  const variables = parts
    .flatMap((part) => (part.kind === 'lambda' ? part.parameters : []))
    .map((name) => name.toLowerCase());
  const references = new Set(parts.flatMap((part) => (part.kind === 'column' ? [part] : [])));
  for (const part of parts) {
    if (part.kind === 'call' && part.name === 'count' && !part.distinct)
      for (const argument of part.args)
        if (argument.kind === 'column' && argument.name === '*') references.delete(argument);
    // Planning a subquery tells which of its columns are the DataFrame's. Spark is the judge of the rest.
    if (part.kind === 'subquery')
      await render(part, scopeOfText(expression, scope).with({ usedBySubquery: references })).catch(
        () => undefined,
      );
  }
  const written = async (reference: ColumnReference): Promise<string | undefined> => {
    const all = starColumns(reference, scope);
    if (all) return all.length ? (await renderAll(all, scope)).map(({ sql }) => sql).join(', ') : undefined;
    const first = nameParts(reference.name)[0].toLowerCase();
    const key = variables.includes(first) ? undefined : scope.lookUp(reference.name)?.entry.field.key;
    const isKnown = !key || (key.toLowerCase() === first && scope.relations.length === 1);
    return isKnown ? undefined : (await render(reference, scope)).sql;
  };
  const edits: Edit[] = [];
  for (const reference of references) {
    const sql = reference.span && (await written(reference));
    if (sql) edits.push([...reference.span!, sql]);
  }
  return edits;
}

/** Each outermost subquery gets the views that it names as common tables. */
async function viewEdits(expression: SqlText, scope: Scope): Promise<Edit[]> {
  const { views } = contextOf(expression, scope);
  const tokens = solidTokens(expression.text);
  const edits: Edit[] = [];
  for (let start = 0; start < tokens.length; start++) {
    const opensQuery =
      tokens[start].text === '(' && /^(select|with|from|table)$/i.test(tokens[start + 1]?.text);
    if (!opensQuery || /^trim$/i.test(tokens[start - 1]?.text)) continue;
    let end = start;
    for (let depth = 1; depth > 0 && end < tokens.length - 1;)
      depth += Number(tokens[++end].text === '(') - Number(tokens[end].text === ')');
    const words = new Set(tokens.slice(start, end).map((token) => unquote(token).toLowerCase()));
    const tables = [];
    for (const [key, { name, plan }] of views)
      if (words.has(key))
        tables.push(`${backticked(name)} AS (${finalSql(await plan.resolve(), scope.engine.dialect)})`);
    const [before, after] = [tokens[start].start, tokens[end].start + 1];
    if (tables.length > 0) edits.push([before, before, `(WITH ${tables.join(', ')} `], [after, after, ')']);
    start = end;
  }
  return edits;
}

export async function renderText(expression: SqlText, scope: Scope): Promise<string> {
  const edits = [...(await columnEdits(expression, scope)), ...(await viewEdits(expression, scope))];
  return edits
    .sort(([a], [b]) => b - a)
    .reduce(
      (text, [start, end, sql]) => text.slice(0, start) + sql + text.slice(end),
      withoutAlias(expression),
    );
}
