/** What the editor says about a net as it stands. */
import { tokenReplay } from '../../src/conformance/replay/token-replay.js';
import { codedVariants } from '../../src/log/coded-variants.js';
import type { EventLog } from '../../src/log/event-log.js';
import { fire } from '../../src/petri/firing.js';
import type { Marking, PetriNet } from '../../src/petri/petri-net.js';
import { checkSoundness } from '../../src/petri/soundness.js';
import { checkWorkflowNet } from '../../src/petri/workflow-net.js';
import { fingerprint, nameIn } from '../../widgets/views/editor/edits.js';
import type { Verdict } from '../../widgets/views/net-editor.js';
import { count, list, whole } from '../../widgets/views/parts/format.js';

/** The answer has to come between two edits. */
const limits = { markings: 50_000, replayMs: 10_000 };

export async function judge(net: PetriNet, log?: EventLog): Promise<Verdict> {
  return { of: fingerprint(net), ...(await judgeSoundness(net)), ...(log && (await judgeFitness(net, log))) };
}

async function judgeSoundness(net: PetriNet): Promise<Omit<Verdict, 'of'>> {
  const names = (ids: string[]) =>
    list(
      ids.map((id) => nameIn(net, id)),
      5,
    );
  const { isWorkflowNet, sources, sinks, offPath } = checkWorkflowNet(net);
  if (!isWorkflowNet) {
    const [blamed, need] =
      sources.length !== 1
        ? [sources, 'exactly one place with no arc in']
        : sinks.length !== 1
          ? [sinks, 'exactly one place with no arc out']
          : [offPath, 'every node on a path from its start to its end'];
    const has =
      blamed === offPath
        ? 'These are on none:'
        : `This has ${blamed.length || 'none'}${blamed.length ? ':' : ''}`;
    return {
      blamed,
      soundness: `Not sound: a workflow net has ${need}. ${`${has} ${names(blamed)}`.trim()}.`,
    };
  }

  const result = await checkSoundness(net, { limit: limits.markings }).catch((error) => {
    if (!(error instanceof RangeError)) throw error;
  });
  if (!result)
    return {
      blamed: [],
      soundness: `Soundness is not known: the net has more than ${whole(limits.markings)} markings. Try checkSoundness(widget.net).`,
    };
  let marking: Marking = { [sources[0]]: 1 };
  const isUsual =
    JSON.stringify([net.initialMarking, net.finalMarking]) === JSON.stringify([marking, { [sinks[0]]: 1 }]);
  const basis = isUsual
    ? ''
    : ` This is judged from one token in ${names(sources)} to one in ${names(sinks)}, not by the tokens that are set.`;
  const verdict = result.sound
    ? 'Sound: every case can finish, leaves no token behind, and every transition can fire.'
    : `Not sound. ${result.reason}`;
  const counterexample = result.counterexample
    ? [
        { marking },
        ...result.counterexample.map((fired) => ({ fired, marking: (marking = fire(net, marking, fired)) })),
      ]
    : undefined;
  return { blamed: result.deadTransitions, soundness: verdict + basis, counterexample };
}

async function judgeFitness(net: PetriNet, log: EventLog): Promise<Pick<Verdict, 'fitness' | 'lacking'>> {
  const { activities } = await codedVariants(log);
  const lacking = activities.filter((activity) => !net.transitions.some(({ label }) => label === activity));
  if (lacking.length === activities.length)
    return { lacking, fitness: 'No fitness yet: no transition has an activity of the log.' };
  if (Object.keys(net.initialMarking).length === 0 || !net.finalMarking)
    return { lacking, fitness: 'No fitness yet: give one place a token, and one a token at the end.' };
  const { logFitness, fittingCases, cases, timeout, limit } = await tokenReplay(log, net, {
    timeoutMs: limits.replayMs,
  });
  if (timeout > 0)
    return {
      lacking,
      fitness: 'Fitness is not known: the replay takes too long. Try tokenReplay(log, widget.net).',
    };
  const fitness = [
    `Token-replay fitness ${logFitness.toFixed(3)}: ${whole(fittingCases)} of ${count(cases, 'case')} fit.`,
    limit > 0 && `${count(limit, 'case')} may fit better than was found.`,
    lacking.length > 0 && `That figure passes over what the net lacks: ${list(lacking, 4)}.`,
  ];
  return { lacking, fitness: fitness.filter(Boolean).join(' ') };
}
