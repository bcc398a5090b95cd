// Times on a Petri net: van der Aalst, Adriansyah and van Dongen, "Replaying History on Process Models for
// Conformance Checking and Performance Analysis" (2012).
//
// Each case is aligned with the net and played on it. A transition is enabled once the last of its tokens has come; it
// waits from then until its event starts, and is served until that event ends. So an activity waits for its causes,
// and not for whatever happens to precede it in the log. No time is made up for an event that the case lacks.
import type { AlignmentResult } from '../../conformance/alignment-result.js';
import type { AlignOptions } from '../../conformance/alignment.js';
import { LOG_MOVE } from '../../conformance/search/searcher.js';
import { printAs, withHidden } from '../../engine/printing.js';
import { checkOptions } from '../../input/check-options.js';
import type { EventLog } from '../../log/event-log.js';
import type { PetriNet } from '../../petri/petri-net.js';
import { markedCases } from '../activity-log.js';
import { alignedLog, type AlignedLog } from '../aligned-log.js';
import { summariseDurations, type Durations } from '../durations.js';
import { announce, Perspective } from '../perspective.js';
import { countMoves, keyOf, markFirings, netTimes } from './net-times.js';

export interface TransitionPerformance {
  id: string;
  label: string | null;
  /** How often it fired: with an event, or silently. */
  count: number;
  /** How often the net needed it and the case had no event for it. */
  missing: number;
  /** From being enabled to the start of its event. Null where nothing could be measured. */
  waiting: Durations | null;
  /** From the start of its event to the end. */
  service: Durations | null;
}

export interface PlacePerformance {
  id: string;
  /** How long a token stays, which includes waiting for other tokens at a join. */
  sojourn: Durations | null;
  /** The transitions that take from it, each with its `count` and that count's share. */
  branches: { transition: string; count: number; share: number }[];
}

/** The id of a transition or of a place, and the least waiting or sojourn time there. */
export interface NetSelection {
  node: string;
  minMs?: number;
}

export class NetPerformance extends Perspective {
  declare readonly net: PetriNet;
  /** In the net's order. */
  readonly transitions: TransitionPerformance[];
  readonly places: PlacePerformance[];
  /** @internal */
  declare readonly aligned: AlignedLog;

  /** @internal */
  constructor(
    aligned: AlignedLog,
    notices: string[],
    transitions: TransitionPerformance[],
    places: PlacePerformance[],
  ) {
    super(aligned.log, notices);
    withHidden(this, { aligned, net: aligned.net });
    [this.transitions, this.places] = [transitions, places];
  }

  /** The cases that fire a transition or pass through a place. */
  cases(selection: NetSelection): EventLog {
    checkOptions('cases', selection, { node: 'text', minMs: { min: 0 } });
    const { node, minMs } = selection;
    const { placeIds, transitionIds, consumers, producers } = this.aligned.indexed;
    const [transition, place] = [transitionIds.indexOf(node), placeIds.indexOf(node)];
    if (transition < 0 && place < 0)
      throw new RangeError(`The net has no transition or place with the id ${JSON.stringify(node)}.`);
    const transitions = place < 0 ? [transition] : [...producers[place], ...consumers[place]];
    const key = place < 0 ? keyOf('waiting', transition) : keyOf('sojourn', place);
    const slow = minMs === undefined ? undefined : { key, minMs };
    return markedCases(
      this.log,
      this.aligned.blocks.map((block) => markFirings(block, transitions, slow)),
    );
  }
}

printAs(
  NetPerformance,
  ({ transitions, places }) => `NetPerformance: ${transitions.length} transitions, ${places.length} places`,
);

/** Waiting times, service times and branching shares on a net. Start and complete events are paired first. */
export function netPerformance(
  log: EventLog,
  net: PetriNet,
  options?: AlignOptions & { quiet?: boolean },
): Promise<NetPerformance>;
/** The same from alignments that are already there. Their events are taken as they are. */
export function netPerformance(alignments: AlignmentResult): Promise<NetPerformance>;
export async function netPerformance(
  source: EventLog | AlignmentResult,
  net?: PetriNet,
  { quiet, ...options }: AlignOptions & { quiet?: boolean } = {},
): Promise<NetPerformance> {
  const aligned = await alignedLog('netPerformance', source, net, options);
  const { transitionIds, placeIds, labels, consumers } = aligned.indexed;
  const { cases } = aligned.alignments;
  const [times, moves] = await Promise.all([
    summariseDurations(aligned.blocks.flatMap((block) => netTimes(block))),
    cases.context.runJob(cases, countMoves, { name: 'count firings' }),
  ]);
  const movesOf = (move: number): number => moves.reduce((sum, part) => sum + (part.get(move) ?? 0), 0);

  const transitions = transitionIds.map((id, transition) => {
    const [withEvent, alone] = [movesOf(2 * transition), movesOf(2 * transition + 1)];
    return {
      id,
      label: labels[transition],
      count: labels[transition] === null ? alone : withEvent,
      missing: labels[transition] === null ? 0 : alone,
      waiting: times.get(keyOf('waiting', transition)) ?? null,
      service: times.get(keyOf('service', transition)) ?? null,
    };
  });
  const places = placeIds.map((id, place) => {
    const branches = consumers[place].map((transition) => transitions[transition]);
    const total = branches.reduce((sum, { count }) => sum + count, 0);
    return {
      id,
      sojourn: times.get(keyOf('sojourn', place)) ?? null,
      branches: branches.map(({ id: transition, count }) => ({
        transition,
        count,
        share: total && count / total,
      })),
    };
  });

  const notices = [...aligned.notices];
  const strayEvents = movesOf(LOG_MOVE);
  const missing = transitions.reduce((sum, transition) => sum + transition.missing, 0);
  if (strayEvents + missing > 0)
    notices.push(
      `Events that do not fit the net: ${strayEvents}. Events that it needs and the log lacks: ${missing}. ` +
        'No time is measured to or from either kind.',
    );
  if (times.size === 0)
    notices.push('No time could be measured: that takes events with timestamps that fit the net.');
  return new NetPerformance(aligned, announce('netPerformance', notices, quiet), transitions, places);
}
