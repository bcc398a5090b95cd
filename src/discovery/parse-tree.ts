import type { Operator } from '../petri/blocks/block.js';
import { TextReader } from '../petri/text-reader.js';
import type { ProcessTree } from './process-tree.js';

/** The textbook's symbol, pm4py's, and words. */
const SPELLINGS: Record<Operator, string[]> = {
  sequence: ['→', '->', 'seq', 'sequence'],
  choice: ['×', 'x', 'xor', 'choice'],
  parallel: ['∧', '+', 'and', 'parallel'],
  loop: ['↺', '*', 'loop'],
};
const MAX_DEPTH = 1000;

/** The tree that `formatTree` would write as `text`, such as `→(a, ×(b, τ))` or, in plain letters, `seq(a, xor(b, tau))`. */
export function parseTree(text: string): ProcessTree {
  const reader = new TextReader('parseTree', text, /\s*/y);
  const tree = readNode(reader, 0);
  if (!reader.isAtEnd)
    reader.fail('the tree has ended before this. Put its parts in one operator, as in seq(a, b)');
  return tree;
}

function readNode(reader: TextReader, depth: number): ProcessTree {
  const start = reader.next();
  if (depth > MAX_DEPTH) reader.fail(`operators nest deeper than the limit of ${MAX_DEPTH}`);
  const quoted = reader.quotedName();
  if (quoted !== undefined) return { operator: 'activity', label: quoted };
  const word =
    reader.take(/[^(),"\r\n]+/y)?.trim() ?? reader.fail('expected an activity, tau or an operator');
  if (!reader.take(/\(/y))
    return /^(tau|τ)$/.test(word) ? { operator: 'silent' } : { operator: 'activity', label: word };

  const operator =
    (Object.keys(SPELLINGS) as Operator[]).find((each) => SPELLINGS[each].includes(word.toLowerCase())) ??
    reader.fail(
      `"${word}" is no operator. Use seq, xor, and or loop, or put an activity with brackets in quotes`,
      start,
    );
  const bracket = reader.at - 1;
  const children = [readNode(reader, depth + 1)];
  while (reader.take(/,/y)) children.push(readNode(reader, depth + 1));
  if (reader.isAtEnd) reader.fail('this bracket is never closed', bracket);
  if (!reader.take(/\)/y)) reader.fail('expected a comma or a closing bracket');
  if (operator === 'loop' && children.length < 2)
    reader.fail('a loop needs a body and a way back, as in loop(a, tau)', start);
  return { operator, children };
}
