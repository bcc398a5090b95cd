import type { Arc, Marking, PetriNet } from './petri-net.js';
import { TextReader } from './text-reader.js';

/** A place as the text names it, with its number of tokens and where it stands. */
interface Mention {
  place: string;
  count: number;
  at: number;
}

interface Step {
  label: string | null;
  inputs: Mention[];
  outputs: Mention[];
}

const BLANK = /(?:[^\S\n]|\/\/.*)*/y;
const LINE_END = /[\n;]|$/y;
const ARROW = /->|>|→/y;
const ACTIVITY = /(?:(?!->|\/\/)[^:;>→\n])+/y;
const PLACE = /(?:(?!->|\/\/)[^\s,:;>→*="])+/y;
const EXAMPLE = 'as in "check: start > p q"';

/**
 * A net from one line for each transition: its activity, the places that it takes from, and those that it fills, as
 * in `check: start > p q`. `tau` is silent, and `2*p` is two tokens. The lines `initial = …` and `final = …` set the
 * markings; without them, a case runs from the place `start` to the place `end`, or from the only source to the only sink.
 */
export function parseNet(text: string): PetriNet {
  const reader: TextReader = new TextReader('parseNet', text, BLANK);
  const steps: Step[] = [];
  const stated = new Map<string, Mention[]>();
  while (!reader.isAtEnd) {
    if (reader.take(LINE_END)) continue;
    const at = reader.next();
    const which = reader.take(/(initial|final)\s*=/y)?.replace(/\W+/, '');
    if (which && stated.has(which)) reader.fail(`the ${which} marking is already set`, at);
    if (which) stated.set(which, readPlaces(reader));
    else steps.push(readStep(reader));
    if (reader.take(LINE_END) === undefined)
      reader.fail('expected a place or the end of the line. Give each transition a line of its own');
  }
  if (steps.length === 0) reader.fail(`expected a transition, ${EXAMPLE}`);

  const named = (mentions: Mention[]) => new Set(mentions.map(({ place }) => place));
  const places = named(steps.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]));
  const marking = (which: string, usual: string, side: 'inputs' | 'outputs'): Marking | null => {
    const mentions = stated.get(which);
    const unknown = mentions?.find(({ place }) => !places.has(place));
    if (unknown) reader.fail(`no transition uses the place "${unknown.place}"`, unknown.at);
    if (mentions) return Object.fromEntries(totals(mentions));
    const inner = named(steps.flatMap((step) => step[side]));
    const ends = places.has(usual) ? [usual] : [...places].filter((place) => !inner.has(place));
    return ends.length === 1 ? { [ends[0]]: 1 } : null;
  };
  return {
    places: Array.from(places, (id) => ({ id })),
    ...transitionsAndArcs(steps, places),
    initialMarking:
      marking('initial', 'start', 'outputs') ??
      reader.fail(
        'it is not clear where a case starts. Call that place start, or add a line such as "initial = p"',
      ),
    finalMarking: marking('final', 'end', 'inputs'),
  };
}

function readStep(reader: TextReader): Step {
  const start = reader.next();
  const quoted = reader.quotedName();
  const name = quoted ?? reader.take(ACTIVITY)?.trim();
  if (name === undefined || !reader.take(/:/y))
    reader.fail(`expected an activity and a colon, ${EXAMPLE}`, start);
  const inputs = readPlaces(reader);
  if (!reader.take(ARROW)) reader.fail(`expected > between the places before and after, ${EXAMPLE}`);
  const isSilent = quoted === undefined && /^(tau|τ)$/.test(name);
  return { label: isSilent ? null : name, inputs, outputs: readPlaces(reader) };
}

function readPlaces(reader: TextReader): Mention[] {
  const mentions: Mention[] = [];
  for (;;) {
    const at = reader.next();
    const times = reader.take(/\d+ *\*/y);
    const count = times ? parseInt(times) : 1;
    if (count < 1 || count >= 2 ** 31) reader.fail(`a number of tokens is from 1 to ${2 ** 31 - 1}`, at);
    const place = reader.quotedName() ?? reader.take(PLACE);
    if (place === undefined) return times ? reader.fail('expected a place, as in 2*p') : mentions;
    mentions.push({ place, count, at });
    reader.take(/,/y);
  }
}

function totals(mentions: Mention[]): [place: string, count: number][] {
  const counts = new Map<string, number>();
  for (const { place, count } of mentions) counts.set(place, (counts.get(place) ?? 0) + count);
  return [...counts];
}

/** A transition's id is its activity, followed by #2, #3 and so on where that is taken. */
function transitionsAndArcs(steps: Step[], places: Set<string>): Pick<PetriNet, 'transitions' | 'arcs'> {
  const taken = new Set(places);
  const arcs: Arc[] = [];
  const transitions = steps.map(({ label, inputs, outputs }) => {
    let id = label ?? 'tau';
    for (let copy = 2; taken.has(id); copy++) id = `${label ?? 'tau'}#${copy}`;
    taken.add(id);
    for (const [source, weight] of totals(inputs)) arcs.push({ source, target: id, weight });
    for (const [target, weight] of totals(outputs)) arcs.push({ source: id, target, weight });
    return { id, label };
  });
  return { transitions, arcs };
}
