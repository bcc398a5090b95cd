import { throwIfCancelled } from '../../engine/cancellation.js';
import { codedVariants } from '../../log/coded-variants.js';
import type { EventLog } from '../../log/event-log.js';
import { bareNet, type PetriNet } from '../../petri/petri-net.js';
import { labelNet, labelsFor } from '../search/labelled-net.js';
import {
  dealVariants,
  eventCount,
  listAt,
  type Lists,
  packLists,
  sliceCount,
  unpackLists,
} from '../slices.js';
import { releaseAlignmentMemory } from '../trace-aligner.js';
import { warnIfNoLabelMatches } from '../unmatched-labels.js';
import { deadlineOf, type TimeLimit } from './time-limit.js';
import { countTokens, noTokens, type ReplayStatus, type TokenCounts, TokenGame } from './token-game.js';
import { TOKEN_KINDS, TokenReplayResult, type Tokens } from './token-replay-result.js';

/** A replay up to this size is tried on the driver first, for so long. */
const SMALL = { events: 50_000, transitions: 200, ms: 100 };

export interface ReplayTask {
  net: PetriNet;
  activities: string[];
  traces: Lists;
  counts: number[];
  deadline: number;
}

export interface ReplayReport {
  fired: Lists;
  statuses: (ReplayStatus | undefined)[];
  /** For each trace, its four counts in the order of TOKEN_KINDS. */
  totals: Float64Array;
  /** Over the slice's cases. */
  byPlace: TokenCounts;
}

/** Replays each case on the net, and counts the tokens that are produced, consumed, missing and remaining. */
export async function tokenReplay(
  log: EventLog,
  net: PetriNet,
  options: TimeLimit = {},
): Promise<TokenReplayResult> {
  const deadline = deadlineOf('tokenReplay', options);
  const labelled = labelNet(net, 'Token replay');
  const coded = await codedVariants(log);
  const { activities, sequences, counts } = coded;
  warnIfNoLabelMatches('tokenReplay', activities, [net]);
  const sc = log.spark.sparkContext;
  const bare = bareNet(net);
  const slices = dealVariants(
    sequences.keys(),
    sequences,
    Math.min(sc.defaultParallelism, sliceCount(sc, sequences)),
  );
  // Shortest first, so that a time limit leaves out as few as it can.
  for (const variants of slices) variants.reverse();
  const tasks = slices.map((variants) => ({
    traces: packLists(variants.map((variant) => sequences[variant])),
    counts: variants.map((variant) => counts[variant]),
    net: bare,
    activities,
    deadline,
  }));
  const isSmall = eventCount(sequences) <= SMALL.events && net.transitions.length <= SMALL.transitions;
  const reports =
    (isSmall && replayAtOnce(tasks)) ||
    (await sc.runJob(sc.parallelize(tasks, tasks.length), replaySlice, { name: 'tokenReplay' }));

  const fired = new Array<Int32Array>(sequences.length);
  const statuses = new Array<ReplayStatus | undefined>(sequences.length);
  const totals = new Array<Tokens>(sequences.length);
  const byPlace = noTokens(labelled.placeIds.length);
  reports.forEach((report, task) => {
    addTokens(byPlace, report.byPlace, 1);
    slices[task].forEach((variant, index) => {
      const [produced, consumed, missing, remaining] = [0, 1, 2, 3].map(
        (kind) => report.totals[4 * index + kind],
      );
      totals[variant] = { produced, consumed, missing, remaining };
      fired[variant] = listAt(report.fired, index);
      statuses[variant] = report.statuses[index];
    });
  });
  const result = new TokenReplayResult(log, net, { coded, labelled, fired, statuses }, totals, byPlace);
  const some = (cases: number) =>
    `tokenReplay: ${cases.toLocaleString('en')} of ${result.cases.toLocaleString('en')} cases`;
  if (result.timeout > 0)
    console.warn(
      `${some(result.timeout)} were not replayed within timeoutMs. They have the status 'timeout', and are in no figure.`,
    );
  if (result.limit > 0)
    console.warn(
      `${some(result.limit)} reached a limit in the search for silent transitions, and may fit better than shown. ` +
        "They have the status 'limit'. A net from inductiveMiner seldom does this.",
    );
  return result;
}

/** The reports, if the driver has them before the workers could have warmed up. */
function replayAtOnce(tasks: ReplayTask[]): ReplayReport[] | undefined {
  throwIfCancelled();
  const deadline = Math.min(Date.now() + SMALL.ms, ...tasks.map((task) => task.deadline));
  const reports = tasks.map((task) => replaySlice([{ ...task, deadline }]));
  return reports.some(({ statuses }) => statuses.includes('timeout')) ? undefined : reports;
}

/** It takes a partition of one task, so that no closure is sent: a session's first takes a tenth of a second. */
export function replaySlice([
  { net, activities, traces, counts, deadline },
]: Iterable<ReplayTask>): ReplayReport {
  const labelled = labelNet(net, 'Token replay');
  const labels = labelsFor(labelled, activities);
  const game = new TokenGame(labelled, deadline);
  const byPlace = noTokens(net.places.length);
  const ofTrace = noTokens(net.places.length);
  const totals = new Float64Array(4 * counts.length);
  const relabelled = { starts: traces.starts, values: traces.values.map((activity) => labels[activity]) };
  const statuses: ReplayReport['statuses'] = [];
  const fired = unpackLists(relabelled).map((trace, index) => {
    const { fired: transitions, status } = game.replay(trace);
    statuses.push(status);
    if (status === 'timeout') return transitions;
    countTokens(labelled, transitions, ofTrace);
    totals.set(addTokens(byPlace, ofTrace, counts[index]), 4 * index);
    return transitions;
  });
  releaseAlignmentMemory();
  return { fired: packLists(fired), statuses, totals, byPlace };
}

/** Adds `more` to `total` so many times, and gives the sums of `more` over the places. */
function addTokens(total: TokenCounts, more: TokenCounts, times: number): number[] {
  return TOKEN_KINDS.map((kind) => {
    const [into, from] = [total[kind], more[kind]];
    let sum = 0;
    for (let place = 0; place < from.length; place++) {
      into[place] += times * from[place];
      sum += from[place];
    }
    return sum;
  });
}
