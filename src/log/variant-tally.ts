import { ByteDictionary, viewOf } from '../input/byte-dictionary.js';
import { Numbering, type Sequences } from './block.js';

/** Distinct sequences in order of first appearance, with how often each occurs. */
export interface Tally extends Sequences {
  counts: Float64Array;
  /** For each sequence that went in, part after part: which distinct one it is. */
  numbers: Int32Array;
}

/** Counts equal sequences. It serves both for the cases of a partition and for the partitions' tallies. */
export function tally(parts: Iterable<Sequences & { counts?: Float64Array }>): Tally {
  const names = new Numbering();
  const distinct = new ByteDictionary();
  const counts: number[] = [];
  const numbers: number[] = [];
  for (const part of parts) {
    const recoded = Int32Array.from(part.activityNames, (name) => names.numberOf(name));
    const bytes = viewOf(translate(part.activities, recoded));
    const { starts, counts: weights } = part;
    for (let index = 0; index + 1 < starts.length; index++) {
      const number = distinct.intern(bytes, 4 * starts[index], 4 * starts[index + 1]);
      if (number === counts.length) counts.push(0);
      counts[number] += weights ? weights[index] : 1;
      numbers.push(number);
    }
  }
  const { bytes, starts } = distinct.entries();
  return {
    activityNames: names.names,
    activities: new Int32Array(bytes.buffer),
    starts: starts.map((start) => start / 4),
    counts: new Float64Array(counts),
    numbers: new Int32Array(numbers),
  };
}

export function usedNames({ activities, activityNames }: Sequences): string[] {
  const isUsed = new Uint8Array(activityNames.length);
  for (let at = 0; at < activities.length; at++) isUsed[activities[at]] = 1;
  return activityNames.filter((_, code) => isUsed[code]);
}

export function translate(activities: Sequences['activities'], recoded: Int32Array): Int32Array {
  const codes = new Int32Array(activities.length);
  for (let at = 0; at < codes.length; at++) codes[at] = recoded[activities[at]];
  return codes;
}

/** The events of some sequences as positions in `names`, which has all those that they use. */
export function codesIn(names: readonly string[], { activities, activityNames }: Sequences): Int32Array {
  const codeOf = new Map(names.map((name, code) => [name, code]));
  return translate(
    activities,
    Int32Array.from(activityNames, (name) => codeOf.get(name)!),
  );
}

/** The distinct sequences' numbers, most frequent first. Among equals, the first to appear comes first. */
export function byFrequency({ counts }: Tally): number[] {
  return [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
}

/** Cuts `whole.numbers` into the runs that belong to each of the tallies that it was made from. */
export function numbersByPart(whole: Tally, parts: Tally[]): Int32Array[] {
  let at = 0;
  return parts.map(({ counts }) => whole.numbers.slice(at, (at += counts.length)));
}

export function namesOf(sequences: Sequences, index: number): string[] {
  const { activities, activityNames, starts } = sequences;
  const names: string[] = [];
  for (let at = starts[index]; at < starts[index + 1]; at++) names.push(activityNames[activities[at]]);
  return names;
}
