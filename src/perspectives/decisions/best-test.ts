// Finds the test on one attribute that best tells a node's rows apart. All costs are in bits.
import type { PlainValue } from '../attributes.js';
import type { DecisionTest } from './decision-tree.js';

export interface Feature {
  name: string;
  /** Code 0 is null, for no value. The others are in order, by number if they are numbers. */
  values: (PlainValue | null)[];
  /** By code, if every value is a number. */
  numbers?: number[];
  /** By row. */
  codes: Int32Array;
  isAlwaysKnown: boolean;
}

export interface Candidate {
  test: DecisionTest;
  /** What it takes to state the test, and then the rows' branches on its two sides. */
  testBits: number;
  rowBits: number;
}

/** A few whole numbers may be codes, such as that of an article. More than this are quantities. */
const MAX_CODES = 30;

/** The entropy of the branches, times the number of rows. */
export function bitsOf(counts: number[]): number {
  let [total, bits] = [0, 0];
  for (let branch = 0; branch < counts.length; branch++) {
    if (counts[branch] > 0) bits -= counts[branch] * Math.log2(counts[branch]);
    total += counts[branch];
  }
  return total > 0 ? bits + total * Math.log2(total) : 0;
}

/** `table` has the node's rows by code and branch, and `totals` by branch alone. */
export function bestTest(
  feature: Feature,
  table: Int32Array,
  totals: number[],
  minRows: number,
): Candidate | undefined {
  const { name: attribute, values, numbers } = feature;
  const [branches, rows] = [totals.length, totals.reduce((sum, count) => sum + count, 0)];
  const sizes = new Int32Array(values.length);
  for (let at = 0; at < table.length; at++) sizes[Math.floor(at / branches)] += table[at];
  const present = [...values.keys()].filter((code) => sizes[code] > 0);
  let best: Candidate | undefined;

  /** Moves the codes to the side that passes one by one, and weighs the test after each. */
  const sweep = (
    order: number[],
    bitsFor: (taken: number) => number,
    testFor: (taken: number) => DecisionTest,
  ) => {
    const [yes, no] = [totals.map(() => 0), [...totals]];
    let passed = 0;
    order.forEach((code, at) => {
      for (let branch = 0; branch < branches; branch++) {
        yes[branch] += table[code * branches + branch];
        no[branch] -= table[code * branches + branch];
      }
      passed += sizes[code];
      if (passed < minRows || rows - passed < minRows) return;
      const [testBits, rowBits] = [bitsFor(at + 1), bitsOf(yes) + bitsOf(no)];
      if (testBits + rowBits < (best ? best.testBits + best.rowBits - 1e-9 : Infinity))
        best = { test: testFor(at + 1), testBits, rowBits };
    });
  };

  const hasMissing = sizes[0] > 0;
  const known = present.filter((code) => code > 0);
  if (hasMissing)
    sweep(
      [0],
      () => 1,
      () => ({ attribute, oneOf: [null] }),
    );
  for (const missing of !numbers ? [] : hasMissing ? [false, true] : [undefined]) {
    const order = missing ? [0, ...known] : known;
    const bits = Math.log2(known.length) + +hasMissing;
    sweep(
      order.slice(0, -1),
      (taken) =>
        order[taken - 1] === 0 || numbers![order[taken - 1]] === numbers![order[taken]] ? Infinity : bits,
      (taken) => ({
        attribute,
        atMost: roundestBetween(numbers![order[taken - 1]], numbers![order[taken]]),
        ...(hasMissing && { missing }),
      }),
    );
  }
  if (
    numbers &&
    (known.length <= 2 || values.length > MAX_CODES || !numbers.slice(1).every(Number.isInteger))
  )
    return best;

  // For two branches, the best set is among those that take the values in order of their share of one (Breiman).
  const common = present.filter((code) => sizes[code] >= minRows).reverse();
  const setBits = [Math.log2(present.length)];
  for (let taken = 0; taken < common.length; taken++)
    setBits.push(setBits[taken] + Math.log2((present.length - taken) / (taken + 1)));
  for (let branch = 0; branch < branches; branch++) {
    const share = (code: number): number => table[code * branches + branch] / sizes[code];
    for (const direction of totals[branch] > 0 ? [1, -1] : []) {
      const order = common.toSorted((a, b) => direction * (share(b) - share(a)));
      // Of a set and its complement, the smaller reads better.
      const bitsFor = (taken: number): number =>
        setBits[taken] + taken / 1000 + (order[taken - 1] === 0 ? 1e-4 : 0);
      sweep(order, bitsFor, (taken) => ({
        attribute,
        oneOf: order
          .slice(0, taken)
          .sort((a, b) => a - b)
          .map((code) => values[code]),
        ...(feature.isAlwaysKnown && values.length === 3 && { otherwise: values[3 - order[0]]! }),
      }));
    }
  }
  return best;
}

/** The number with the fewest digits from `low` up to, but without, `high`. */
export function roundestBetween(low: number, high: number): number {
  if (low <= 0 && high > 0) return 0;
  for (
    let exponent = Math.ceil(Math.log10(Math.max(-low, high))), tries = 0;
    tries < 17;
    exponent--, tries++
  ) {
    const round = Number(`${Math.ceil(low / 10 ** exponent)}e${exponent}`);
    if (round >= low && round < high) return round;
  }
  return low;
}
