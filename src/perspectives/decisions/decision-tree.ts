// What a decision tree is, and how it reads as rules.
import type { PlainValue } from '../attributes.js';

/** Null stands for no value. */
export type DecisionTest =
  | {
      attribute: string;
      atMost: number;
      /** Whether no value passes. It is left out if the tree met none here, and then none does. */
      missing?: boolean;
    }
  | {
      attribute: string;
      oneOf: (PlainValue | null)[];
      /** The value that fails, for an attribute with just two. */
      otherwise?: PlainValue;
    };

export interface DecisionLeaf {
  /** The position, among the decision's branches, of the one that it predicts. */
  branch: number;
  /** By branch: the choices that came here, held out or not. */
  counts: number[];
}

export interface DecisionSplit {
  test: DecisionTest;
  yes: DecisionTree;
  no: DecisionTree;
}

export type DecisionTree = DecisionLeaf | DecisionSplit;

/** Some tools write every attribute as text. */
export function numberIn(value: PlainValue | null): number {
  return typeof value === 'number'
    ? value
    : /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(String(value))
      ? Number(value)
      : NaN;
}

export function passes(test: DecisionTest, value: PlainValue | null): boolean {
  if ('oneOf' in test) return test.oneOf.includes(value);
  return Number.isNaN(numberIn(value)) ? (test.missing ?? false) : numberIn(value) <= test.atMost;
}

export function leafFor(tree: DecisionTree, valueOf: (attribute: string) => PlainValue | null): DecisionLeaf {
  while ('test' in tree) tree = passes(tree.test, valueOf(tree.test.attribute)) ? tree.yes : tree.no;
  return tree;
}

export function describeTest(test: DecisionTest, passed: boolean, mostValues = Infinity): string {
  const { attribute } = test;
  if ('atMost' in test)
    return `${attribute} ${passed ? '≤' : '>'} ${test.atMost}${test.missing === passed ? ' or missing' : ''}`;
  const [only] = test.oneOf;
  if (test.oneOf.length > 1) {
    const values = test.oneOf.map((value) => (value === null ? 'missing' : JSON.stringify(value)));
    const more = values.length > mostValues ? ` and ${values.length - mostValues} more` : '';
    return `${attribute} ${passed ? 'in' : 'not in'} {${values.slice(0, mostValues).join(', ')}${more}}`;
  }
  if (only === null) return `${attribute} is ${passed ? 'missing' : 'known'}`;
  if (!passed && test.otherwise !== undefined) return `${attribute} = ${JSON.stringify(test.otherwise)}`;
  return `${attribute} ${passed ? '=' : '≠'} ${JSON.stringify(only)}`;
}

type Step = [test: DecisionTest, passed: boolean];

/** Each leaf from left to right, with the conditions on the way to it. */
export function leavesOf(
  tree: DecisionTree,
  path: Step[] = [],
): { leaf: DecisionLeaf; conditions: string[] }[] {
  if ('test' in tree)
    return [
      ...leavesOf(tree.yes, [...path, [tree.test, true]]),
      ...leavesOf(tree.no, [...path, [tree.test, false]]),
    ];
  const needed = path.filter((step, at) => !path.slice(at + 1).some((later) => implies(later, step)));
  return [{ leaf: tree, conditions: needed.map((step) => describeTest(...step)) }];
}

/** As x ≤ 3 makes x ≤ 7 needless, and x = "a" makes x ≠ "b". */
function implies([later, passedLater]: Step, [test, passed]: Step): boolean {
  if (later.attribute !== test.attribute) return false;
  if ('oneOf' in later) return passedLater && later.oneOf.every((value) => passes(test, value) === passed);
  return 'atMost' in test && passed === passedLater;
}
