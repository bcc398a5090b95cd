import { AnalysisError } from '../analysis-error.js';
import { snapshots } from '../catalog.js';
import type { Expression } from '../columns/expression.js';
import { QueryParser } from './parse-query.js';

/** The text of `expr`. What cannot be read here may still be Spark's, so the error waits until a backend is known. */
export function parseExpression(text: string): Expression {
  if (typeof text !== 'string') throw new TypeError(`An SQL expression is text, not ${typeof text}.`);
  // Views that are held keep their files, so only text that may have a subquery holds them.
  const contexts = /\(\s*(select|with|from|table|\/\*|--)/i.test(text) ? snapshots() : undefined;
  try {
    return { kind: 'sql', text, contexts, of: new QueryParser(text, 'expression').wholeExpression() };
  } catch (error) {
    if (!(error instanceof AnalysisError)) throw error;
    return { kind: 'sql', text, contexts, error };
  }
}
