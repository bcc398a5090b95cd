// Finds each time that a case made a choice, and what was known then.
//
// A choice is faced when its tokens have come. That moment is the same whichever way the case then goes, so nothing
// that follows from the choice can leak into it: not the chosen event's own attributes, nor how long it took to come.
import { endOf, type LogBlock } from '../../log/block.js';
import type { IndexedNet } from '../../petri/indexed-net.js';
import type { AlignedBlock } from '../aligned-log.js';
import { codeAttribute, type AttributeName, type CodedAttribute } from '../attributes.js';
import { lotOf } from '../perspective.js';
import { causesOf, MISSING, type Firing } from '../token-flow.js';

/** Places from which the same two or more transitions take. */
export interface DecisionPoint {
  places: number[];
  transitions: number[];
}

export function decisionPoints({ consumers }: IndexedNet): DecisionPoint[] {
  const points = new Map<string, DecisionPoint>();
  consumers.forEach((transitions, place) => {
    if (transitions.length < 2) return;
    const key = String(transitions);
    points.set(key, { places: [...(points.get(key)?.places ?? []), place], transitions });
  });
  return [...points.values()];
}

interface Choice {
  point: number;
  /** A position in the point's transitions. */
  branch: number;
  /** The events after which it was faced. */
  causes: number[];
}

/** The choices that the events bear out. One that leads straight to a missing event is only the aligner's guess. */
function choicesOf(flow: Firing[], points: DecisionPoint[], pointsOf: number[][]): Choice[] {
  const guessed = new Set<Firing>();
  for (const firing of flow.toReversed()) {
    if (firing.event === MISSING) guessed.add(firing);
    if (!guessed.has(firing)) continue;
    for (const { maker } of firing.taken) if (maker && maker.event === undefined) guessed.add(maker);
  }
  const choices: Choice[] = [];
  for (const firing of flow) {
    for (const point of guessed.has(firing) ? [] : pointsOf[firing.transition]) {
      const { places, transitions } = points[point];
      const causes = causesOf(firing.taken.filter(({ place }) => places.includes(place)));
      choices.push({ point, branch: transitions.indexOf(firing.transition), causes });
    }
  }
  return choices;
}

export interface ObservationSettings {
  points: DecisionPoint[];
  transitions: number;
  attributes: AttributeName[];
  heldOut: number;
  seed: number;
}

/** The choices made at one point in one block, a row each. */
export interface Observations {
  /** By row: its case's position in the block. A case's rows are together. */
  cases: Int32Array;
  branches: Int32Array;
  isHeldOut: Uint8Array;
  /** By attribute, or undefined for one that no row knows. */
  known: (CodedAttribute | undefined)[];
}

/** By decision point. */
export function observe({ block, flows }: AlignedBlock, settings: ObservationSettings): Observations[] {
  const { points, attributes, heldOut, seed } = settings;
  const pointsOf = Array.from({ length: settings.transitions }, (): number[] => []);
  points.forEach(({ transitions }, point) =>
    transitions.forEach((transition) => pointsOf[transition].push(point)),
  );
  const choicesByFlow = new Map<Firing[], Choice[]>();
  const rows = points.map((): Record<'cases' | 'branches' | 'lastEvents' | 'times', number[]> => ({
    cases: [],
    branches: [],
    lastEvents: [],
    times: [],
  }));
  flows.forEach((flow, index) => {
    if (!choicesByFlow.has(flow)) choicesByFlow.set(flow, choicesOf(flow, points, pointsOf));
    for (const { point, branch, causes } of choicesByFlow.get(flow)!) {
      let [lastEvent, time] = [-1, -Infinity];
      for (const cause of causes) {
        if (cause === MISSING) continue;
        lastEvent = Math.max(lastEvent, block.starts[index] + cause);
        time = Math.max(time, endOf(block, block.starts[index] + cause));
      }
      rows[point].cases.push(index);
      rows[point].branches.push(branch);
      rows[point].lastEvents.push(lastEvent);
      rows[point].times.push(time);
    }
  });

  const isHeldOut = Uint8Array.from(block.caseIds, (caseId) => +(lotOf(caseId, seed) < heldOut));
  const histories = attributes.map((attribute) => historyOf(block, attribute));
  return rows.map(({ cases, branches, lastEvents, times }) => ({
    cases: new Int32Array(cases),
    branches: new Int32Array(branches),
    isHeldOut: new Uint8Array(cases.map((index) => isHeldOut[index])),
    known: histories.map(({ values, codeAt }) => {
      const codes = new Int32Array(cases.length);
      for (let row = 0; row < codes.length; row++)
        codes[row] = codeAt(cases[row], lastEvents[row], times[row]);
      return codes.some((code) => code >= 0) ? { values, codes } : undefined;
    }),
  }));
}

interface History extends Pick<CodedAttribute, 'values'> {
  /** The value last written in a case, up to an event, by an event that was over at that time. */
  codeAt(index: number, lastEvent: number, time: number): number;
}

function historyOf(block: LogBlock, attribute: AttributeName): History {
  const { values, codes } = codeAttribute(block, attribute);
  if (attribute.ofCase) return { values, codeAt: (index) => codes[index] };
  const lastWriter = new Int32Array(codes.length);
  for (let event = 0, writer = -1; event < codes.length; event++)
    lastWriter[event] = writer = codes[event] < 0 ? writer : event;
  const { starts, ends } = block;
  return {
    values,
    codeAt(index, lastEvent, time) {
      let writer = lastWriter[lastEvent] ?? -1;
      while (ends && writer >= starts[index] && ends[writer] > time) writer = lastWriter[writer - 1] ?? -1;
      return writer >= starts[index] ? codes[writer] : -1;
    },
  };
}
