import { range } from 'd3';
import { UNKNOWN_EVENT } from '../../src/conformance/replay/token-game.js';
import { TokenReplayResult } from '../../src/conformance/replay/token-replay-result.js';
import { once } from '../../src/engine/once.js';
import { variantOfCase } from '../../src/log/coded-variants.js';
import { fire } from '../../src/petri/firing.js';
import type { Marking, PetriNet } from '../../src/petri/petri-net.js';
import { tokenReplay } from '../../src/conformance/replay/token-replay.js';
import type { EventLog } from '../../src/log/event-log.js';
import { describeNet } from '../../widgets/views/parts/net-figure.js';
import { play } from '../../widgets/views/parts/token-game.js';
import { firedSoFar, type NetSelection } from '../../widgets/views/petri-net.js';
import type { PetriNetData, Replay, ReplayedCase } from '../../widgets/views/petri-net.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import { isListOf, type ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { exampleCases } from './cases.js';
import { netBlocks } from './net-blocks.js';
import { isNet, netData } from './net-data.js';

export interface NetWidget extends Widget<NetSelection> {
  /** The tokens that the view shows. */
  readonly marking: Marking;
}

/** The options with which a net belongs to another view. */
type OtherViews = { edit?: boolean; notation?: string };

/** With `log`, the net has overlays and can replay cases. */
export const netView: ViewOf<PetriNet | PetriNet[] | TokenReplayResult, NetWidget, { log?: EventLog }> = (
  value,
  options,
) => {
  if (value instanceof TokenReplayResult) {
    const overlay = options.caseId ? 'none' : 'deviations';
    return [netPresenter([value.net], async () => value), { overlay, ...options }];
  }
  if (!isNet(value)) return isListOf(value, isNet) && [netPresenter(value), options];
  const { log, edit, notation = 'petri', ...selection } = options as typeof options & OtherViews;
  if (edit || notation === 'bpmn') return false;
  requireOneOf('notation', notation, ['petri', 'bpmn']);
  const start = selection.caseId || selection.fired ? { overlay: 'none', ...selection } : selection;
  return [netPresenter([value], log && (() => tokenReplay(log, value))), start];
};

const casesOnOffer = 20;

/** One net, with the replay of a log if there is one, or several nets to leaf through. */
function netPresenter(nets: PetriNet[], replayLog?: () => Promise<TokenReplayResult>): AnyPresenter {
  const replayed = replayLog && once(replayLog);
  const overall = replayed && once(async () => replayData(await replayed()));
  return presenter<PetriNetData, NetSelection>({
    kind: 'petri-net',
    selection: {
      model: 0,
      fired: [],
      overlay: replayLog ? 'frequency' : 'none',
      caseId: null,
      step: 0,
      folded: [],
    },
    dependsOn: ['model', 'caseId'],
    async load({ model, caseId }) {
      const net = netData(nets[model]);
      const data = {
        net: net.omitted ? net : { ...net, blocks: netBlocks(nets[model]) },
        model,
        models: nets.length,
      };
      if (!replayed) return data;
      const [result, replay] = [await replayed(), await overall!()];
      if (caseId === null || replay.cases.some((one) => one.caseId === caseId)) return { ...data, replay };
      const asked = replayedCase(result, await variantOfCase(result.log, caseId), caseId);
      return { ...data, replay: { ...replay, cases: [...replay.cases, asked] } };
    },
    check({ model, fired, overlay, caseId, step }) {
      requireWithin('model', model, 0, nets.length - 1);
      fire(nets[model], nets[model].initialMarking, fired);
      requireOneOf('overlay', overlay, ['none', 'frequency', 'deviations']);
      requireWithin('step', step, 0);
      if (!replayLog && (overlay !== 'none' || caseId !== null)) {
        throw new Error('Overlays and cases come from a log: use display(net, { log }).');
      }
    },
    describe: ({ net }) =>
      `${nets.length > 1 ? `${nets.length} Petri nets; this one` : 'Petri net'}: ${describeNet(net)}`,
    properties: {
      marking(selection, data) {
        const { marking } = play(data.net, firedSoFar(data, selection));
        return Object.fromEntries(
          marking.flatMap((tokens, place) => (tokens ? [[nets[data.model].places[place].id, tokens]] : [])),
        );
      },
    },
  });
}

async function replayData(result: TokenReplayResult): Promise<Replay> {
  const { coded, fired: byVariant } = result.data;
  const fired = result.net.transitions.map(() => 0);
  byVariant.forEach((transitions, variant) => {
    for (const transition of transitions)
      if (transition !== UNKNOWN_EVENT) fired[transition] += coded.counts[variant];
  });
  const examples = await exampleCases(result.log, range(Math.min(casesOnOffer, byVariant.length)));
  return {
    fitness: result.logFitness,
    fired,
    missing: result.places.map(({ missing }) => missing),
    remaining: result.places.map(({ remaining }) => remaining),
    cases: Array.from(examples, ([variant, [caseId]]) => replayedCase(result, variant, caseId)),
  };
}

function replayedCase(
  { data, unknownActivities }: TokenReplayResult,
  variant: number,
  caseId: string,
): ReplayedCase {
  const { activities, sequences, counts } = data.coded;
  const unknown = Array.from(sequences[variant], (code) => activities[code]).filter((name) =>
    unknownActivities.includes(name),
  );
  const steps = Array.from(data.fired[variant], (transition) =>
    transition === UNKNOWN_EVENT ? unknown.shift()! : transition,
  );
  return { caseId, count: counts[variant], steps };
}
