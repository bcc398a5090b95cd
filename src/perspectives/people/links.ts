// Who is linked to whom within one case: van der Aalst, Reijers and Song, "Discovering Social Networks from Event
// Logs" (2005). `people` has the resource of each event in order, or -1 where that is not known.
import { Numbering, selectCases, type LogBlock } from '../../log/block.js';
import { mergeEdges, type DirectlyFollowsEdge } from '../../log/statistics.js';
import { codeByEvent, type AttributeName } from '../attributes.js';

type Link = (from: number, to: number) => void;

const LINKS = {
  /** a does one event and b the next. They may be the same. */
  handover(people: Int32Array, link: Link): void {
    for (let at = 1; at < people.length; at++) link(people[at - 1], people[at]);
  },
  /** b does one event between two of a's. */
  subcontracting(people: Int32Array, link: Link): void {
    for (let at = 2; at < people.length; at++)
      if (people[at - 2] === people[at] && people[at - 1] !== people[at]) link(people[at], people[at - 1]);
  },
  /** a and b both take part in the case. */
  workingTogether(people: Int32Array, link: Link): void {
    const team = [...new Set(people)];
    for (const a of team) for (const b of team) if (a < b) link(a, b);
  },
  /** This is not about cases: see profiles.ts. */
  similarTasks(): void {},
};

export type NetworkKind = keyof typeof LINKS;
export const NETWORK_KINDS = Object.keys(LINKS) as NetworkKind[];

export interface LinkCounts {
  links: DirectlyFollowsEdge[];
  /** From a resource to an activity. */
  work: DirectlyFollowsEdge[];
  anonymousEvents: number;
}

/** The resources sorted by name, so that `a < b` means the same in every block, and each event's position among them. */
function resourcesOf(block: LogBlock, resource: AttributeName): { names: string[]; people: Int32Array } {
  const { values, codes } = codeByEvent(block, resource);
  const names = new Numbering();
  for (const name of values.map(String).sort()) names.numberOf(name);
  const positions = values.map((value) => names.numberOf(String(value)));
  return { names: names.names, people: codes.map((code) => (code < 0 ? -1 : positions[code])) };
}

class PairCounter {
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly rows: string[],
    private readonly columns: string[],
  ) {}

  readonly add: Link = (from, to) => {
    const pair = from * this.columns.length + to;
    if (from >= 0 && to >= 0) this.counts.set(pair, (this.counts.get(pair) ?? 0) + 1);
  };

  edges(): DirectlyFollowsEdge[] {
    return Array.from(this.counts, ([pair, count]) => ({
      from: this.rows[Math.floor(pair / this.columns.length)],
      to: this.columns[pair % this.columns.length],
      count,
    }));
  }
}

export function countLinks(
  blocks: Iterable<LogBlock>,
  resource: AttributeName,
  kind: NetworkKind,
): LinkCounts {
  return joinLinkCounts(
    Array.from(blocks, (block) => {
      const { starts, activities, activityNames } = block;
      const { names, people } = resourcesOf(block, resource);
      const [links, work] = [new PairCounter(names, names), new PairCounter(names, activityNames)];
      for (let index = 0; index + 1 < starts.length; index++)
        LINKS[kind](people.subarray(starts[index], starts[index + 1]), links.add);
      let anonymousEvents = 0;
      for (let event = 0; event < people.length; event++)
        if (people[event] < 0) anonymousEvents++;
        else work.add(people[event], activities[event]);
      return { links: links.edges(), work: work.edges(), anonymousEvents };
    }),
  );
}

export function joinLinkCounts(parts: LinkCounts[]): LinkCounts {
  return {
    links: mergeEdges(parts.map(({ links }) => links)),
    work: mergeEdges(parts.map(({ work }) => work)),
    anonymousEvents: parts.reduce((sum, { anonymousEvents }) => sum + anonymousEvents, 0),
  };
}

/** The cases that add to the link between two resources. */
export function keepLinked(
  block: LogBlock,
  resource: AttributeName,
  kind: NetworkKind,
  pair: string[],
): LogBlock {
  const { names, people } = resourcesOf(block, resource);
  const [a, b] = pair.map((name) => names.indexOf(name));
  return selectCases(block, (_, start, end) => {
    let isLinked = false;
    LINKS[kind](people.subarray(start, end), (from, to) => (isLinked ||= from === a && to === b));
    return isLinked && a >= 0 && b >= 0;
  });
}

/** The cases in which one of the resources does one of the activities. Leaving either out means any. */
export function keepWorkedOn(
  block: LogBlock,
  resource: AttributeName,
  resources?: string[],
  activities?: string[],
): LogBlock {
  const { names, people } = resourcesOf(block, resource);
  const isWho = names.map((name) => resources?.includes(name) ?? true);
  const isWhat = block.activityNames.map((name) => activities?.includes(name) ?? true);
  return selectCases(block, (_, start, end) =>
    people.subarray(start, end).some((person, at) => isWho[person] && isWhat[block.activities[start + at]]),
  );
}
