// All that is kept of a stream, and what is read off it. Taking in an event costs a few look-ups. The graph and the
// model are worked out when they are asked for, by the batch algorithms on the window, so the two cannot disagree.
import { alphaStep } from '../discovery/alpha.js';
import type { HeuristicsOptions } from '../discovery/dependency-graph.js';
import { graphOfCounts, type DirectlyFollowsGraph } from '../discovery/directly-follows.js';
import { countPartition } from '../discovery/follow-counts.js';
import { Footprint } from '../discovery/footprint.js';
import { causalNetOf, causalNetToPetriNet } from '../discovery/heuristics-miner.js';
import { Numbering, sortedByTime, type LogBlock } from '../log/block.js';
import type { PetriNet } from '../petri/petri-net.js';
import { CaseWindow, type StreamCase } from './case-window.js';
import { findDrifts, type Drift } from './find-drifts.js';
import { PairHistory } from './pair-history.js';
import { checkEvent, timeOf, type StreamEvent } from './stream-event.js';

const MAX_ACTIVITIES = 10_000;

export interface StateSettings {
  window: number;
  order: 'arrival' | 'time';
  endActivities: readonly string[];
}

export class StreamState {
  events = 0;
  cases = 0;
  /** Events that came after a later one of their case, and cases that came back after they were forgotten. */
  lateEvents = 0;
  returnedCases = 0;
  /** Whether the source has run out, so that every case is over. */
  hasEnded = false;
  readonly window: CaseWindow;
  readonly history = new PairHistory();
  readonly activities = new Numbering();
  /** The numbers of events that came between two of one case. */
  private readonly gaps = { count: 0, sum: 0, longest: 0 };
  private marksEnds: boolean;

  constructor(private readonly settings: StateSettings) {
    this.window = new CaseWindow(settings.window);
    this.marksEnds = settings.endActivities.length > 0;
    // No activity has this name, so it holds the number of OUTSIDE.
    this.activities.numberOf('');
  }

  add(event: StreamEvent): void {
    const position = this.events;
    checkEvent(event, position + 1);
    const time = timeOf(event.timestamp, position + 1);
    const end = timeOf(event.end, position + 1);
    const activity = this.activities.numberOf(event.activity);
    if (activity > MAX_ACTIVITIES)
      throw new RangeError(
        `The stream has more than ${MAX_ACTIVITIES} activities, such as ${JSON.stringify(event.activity)}. Take any id out of their names.`,
      );
    const owner = this.window.caseOf(String(event.caseId), position);
    const isNew = owner.events === 0;
    this.history.start(activity, position, isNew && owner.hasStart);
    if (!isNew) {
      this.history.follow(this.window.lastActivity(owner), owner.lastSeen, activity);
      this.gaps.count++;
      this.gaps.sum += position - owner.lastSeen;
      this.gaps.longest = Math.max(this.gaps.longest, position - owner.lastSeen);
      if (time < this.window.lastTime(owner)) this.lateEvents++;
    } else if (owner.hasStart) this.cases++;
    else this.returnedCases++;
    this.marksEnds ||= event.last === true;
    this.window.add(owner, position, activity, time, end >= time ? end : NaN, event.last === true);
    this.events++;
  }

  /** Where the stream does not say, a case is over once it has been quiet for longer than any that went on. */
  private isOver(one: StreamCase): boolean {
    if (one.isClosed || this.hasEnded) return true;
    if (this.marksEnds)
      return this.settings.endActivities.includes(this.activities.names[this.window.lastActivity(one)]);
    return (
      this.gaps.count > 0 &&
      this.events - one.lastSeen > Math.min(this.gaps.longest, this.settings.window / 2)
    );
  }

  blocksOf(cases: StreamCase[]): LogBlock[] {
    const blocks = this.window.blocks(cases, this.activities.names);
    return this.settings.order === 'time' ? blocks.map(sortedByTime) : blocks;
  }

  directlyFollows(): DirectlyFollowsGraph {
    const { cases } = this.window;
    const blocks = this.blocksOf(cases);
    const counts = countPartition(blocks, []);
    const takeBack = (side: Map<string, number>, activity: string) =>
      side.get(activity) === 1 ? side.delete(activity) : side.set(activity, side.get(activity)! - 1);
    let at = 0;
    for (const { caseIds, activityNames, activities, starts } of blocks) {
      for (let index = 0; index < caseIds.length; index++, at++) {
        if (!cases[at].hasStart) takeBack(counts.start, activityNames[activities[starts[index]]]);
        if (!this.isOver(cases[at])) takeBack(counts.end, activityNames[activities[starts[index + 1] - 1]]);
      }
    }
    return graphOfCounts(counts);
  }

  /** Half a case would teach the miner a false start or end, so it sees whole ones only. */
  async net(miner: 'heuristics' | 'alpha', options: HeuristicsOptions): Promise<PetriNet> {
    const blocks = this.blocksOf(this.window.cases.filter((one) => one.hasStart && this.isOver(one)));
    const counts = countPartition(blocks, []);
    if (miner === 'heuristics')
      return causalNetToPetriNet(await causalNetOf(counts, async (_, count) => [count(blocks)], options));
    const activities = [...counts.activities.keys()];
    const pairs = await alphaStep.maximalPairs(new Footprint(activities, counts.edges));
    const places = alphaStep.places(pairs, [...counts.start.keys()], [...counts.end.keys()]);
    return alphaStep.net(activities, places, alphaStep.arcs(places));
  }

  /** What follows the latest events is mostly yet to come, so their periods cannot be judged. */
  get settledPeriods(): number {
    const { count, sum, longest } = this.gaps;
    const unsettled = count > 0 ? Math.min(longest, (5 * sum) / count) : 0;
    return Math.floor((this.events - unsettled) / this.history.length);
  }

  drifts(): Drift[] {
    return findDrifts(this.history, this.settledPeriods, this.activities.names);
  }
}
