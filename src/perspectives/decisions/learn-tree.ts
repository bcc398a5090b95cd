// Learns the tree of one decision, and checks it on cases that it has not seen.
//
// The tree grows by the test that saves the most bits, and is pruned by the minimum description length (Quinlan and
// Rivest, 1989): a test stays only if it saves more than it takes to state. An attribute with many values, such as an
// id, has many tests, so each is dear to state. Memory: four bytes for each choice and attribute.
import type { PlainValue } from '../attributes.js';
import { bestTest, bitsOf, type Candidate, type Feature } from './best-test.js';
import { leafFor, numberIn, passes, type DecisionTest, type DecisionTree } from './decision-tree.js';
import type { Observations } from './observations.js';

export interface TreeSettings {
  names: string[];
  maxDepth: number;
  minSupport: number;
}

export interface Learnt {
  /** By branch. */
  counts: number[];
  tree: DecisionTree | null;
  heldOut: number;
  accuracy: number | null;
  baseline: number | null;
}

/** By how many standard errors a tree must beat the commonest branch. Chance does so once in a hundred times. */
const SIGNIFICANT = 2.33;
/** The share of that guess's errors that each test must mend. */
const LEAST_WORTH = 0.01;

interface Node {
  /** By branch, of the rows that are learnt from. */
  counts: number[];
  bits: number;
  split?: { test: DecisionTest; yes: Node; no: Node };
}

export function learnDecision(parts: Observations[], branchCount: number, settings: TreeSettings): Learnt {
  const branches = joined(parts.map((part) => part.branches));
  const isHeldOut = joined(parts.map((part) => part.isHeldOut));
  const features = settings.names.flatMap((name, attribute) => featureOf(name, attribute, parts) ?? []);
  const rows = branches.map((_, row) => row);
  const countsOf = (some: Int32Array): number[] => {
    const counts = new Array<number>(branchCount).fill(0);
    for (let at = 0; at < some.length; at++) counts[branches[some[at]]]++;
    return counts;
  };

  const grow = (some: Int32Array, depth: number): Node => {
    const counts = countsOf(some);
    // A leaf states the share of each branch, and then each row's branch.
    const shareBits = ((counts.filter(Boolean).length - 1) / 2) * Math.log2(some.length);
    const leaf = { counts, bits: 1 + shareBits + bitsOf(counts) };
    const split =
      depth < settings.maxDepth &&
      errorsOf(counts) > 0 &&
      bestSplit(features, branches, some, counts, settings);
    if (!split) return leaf;
    const { test, testBits, feature } = split;
    const passing = feature.values.map((value) => passes(test, value));
    const [yes, no] = [true, false].map((side) =>
      grow(
        some.filter((row) => passing[feature.codes[row]] === side),
        depth + 1,
      ),
    );
    const bits = 1 + Math.log2(features.length) + testBits + yes.bits + no.bits;
    return bits < leaf.bits ? { counts, bits, split: { test, yes, no } } : leaf;
  };
  const root = grow(
    rows.filter((row) => !isHeldOut[row]),
    0,
  );
  const { tree } = trim(root, LEAST_WORTH * errorsOf(root.counts));

  const byName = new Map(features.map((feature) => [feature.name, feature]));
  const usual = commonest(root.counts);
  const gains: number[] = [];
  let [row, heldOut, right, usuallyRight] = [0, 0, 0, 0];
  const valueOf = (name: string): PlainValue | null => byName.get(name)!.values[byName.get(name)!.codes[row]];
  for (const { cases } of parts) {
    for (let at = 0; at < cases.length; at++, row++) {
      const leaf = leafFor(tree, valueOf);
      leaf.counts[branches[row]]++;
      if (!isHeldOut[row]) continue;
      heldOut++;
      right += +(leaf.branch === branches[row]);
      usuallyRight += +(usual === branches[row]);
      // The rounds of a loop in one case are not independent evidence, so the gain is reckoned by case.
      if (cases[at] !== cases[at - 1]) gains.push(0);
      gains[gains.length - 1] += +(leaf.branch === branches[row]) - +(usual === branches[row]);
    }
  }
  const standardError = Math.sqrt(gains.reduce((sum, gain) => sum + gain ** 2, 0));
  const holds = right - usuallyRight > SIGNIFICANT * standardError;
  const share = (count: number): number | null => (heldOut > 0 ? count / heldOut : null);
  return {
    counts: countsOf(rows),
    tree: holds ? tree : null,
    heldOut,
    accuracy: share(holds ? right : usuallyRight),
    baseline: share(usuallyRight),
  };
}

function bestSplit(
  features: Feature[],
  branches: Int32Array,
  rows: Int32Array,
  counts: number[],
  { minSupport }: TreeSettings,
): (Candidate & { feature: Feature }) | undefined {
  let best: (Candidate & { feature: Feature }) | undefined;
  for (const feature of features) {
    const { codes, values } = feature;
    const table = new Int32Array(values.length * counts.length);
    for (let at = 0; at < rows.length; at++) table[codes[rows[at]] * counts.length + branches[rows[at]]]++;
    const found = bestTest(feature, table, counts, minSupport);
    if (found && (!best || found.testBits + found.rowBits < best.testBits + best.rowBits - 1e-9))
      best = { ...found, feature };
  }
  return best;
}

/** A test may change the odds and hardly the predictions. It is cut unless it mends more than `price` errors. */
function trim({ counts, split }: Node, price: number): { tree: DecisionTree; cost: number } {
  const leaf = { tree: { branch: commonest(counts), counts: counts.map(() => 0) }, cost: errorsOf(counts) };
  if (!split) return leaf;
  const [yes, no] = [trim(split.yes, price), trim(split.no, price)];
  const cost = price + yes.cost + no.cost;
  return cost < leaf.cost ? { tree: { test: split.test, yes: yes.tree, no: no.tree }, cost } : leaf;
}

const commonest = (counts: number[]): number => counts.indexOf(Math.max(...counts));
const errorsOf = (counts: number[]): number =>
  counts.reduce((sum, count) => sum + count, -Math.max(...counts));

function joined(parts: ArrayLike<number>[]): Int32Array {
  const all = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** One attribute over all the blocks, or undefined if it is the same in every row. */
function featureOf(name: string, attribute: number, parts: Observations[]): Feature | undefined {
  const distinct = new Set<PlainValue>();
  for (const coded of parts.map(({ known }) => known[attribute])) {
    const isUsed = new Uint8Array(coded?.values.length ?? 0);
    coded?.codes.forEach((code) => code >= 0 && (isUsed[code] = 1));
    coded?.values.forEach((value, code) => isUsed[code] && distinct.add(value));
  }
  // A resource or a group may be named by a number, but is no quantity.
  const entries = Array.from(distinct, (value) => ({
    value,
    number: name.startsWith('org:') ? NaN : numberIn(value),
  }));
  const isNumeric = entries.every(({ number }) => !Number.isNaN(number));
  entries.sort((a, b) => (isNumeric && a.number - b.number) || (String(a.value) < String(b.value) ? -1 : 1));
  const codeOf = new Map(entries.map(({ value }, at) => [value, at + 1]));
  const codes = joined(
    parts.map(({ known, branches }) => {
      const recoded = known[attribute]?.values.map((value) => codeOf.get(value)!);
      return (
        known[attribute]?.codes.map((code) => (code < 0 ? 0 : recoded![code])) ??
        new Int32Array(branches.length)
      );
    }),
  );
  if (codes.every((code) => code === codes[0])) return undefined;
  const values = [null, ...entries.map(({ value }) => value)];
  const numbers = isNumeric ? [NaN, ...entries.map(({ number }) => number)] : undefined;
  return { name, values, codes, numbers, isAlwaysKnown: !codes.includes(0) };
}
