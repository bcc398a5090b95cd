import { range } from 'd3';
import { timesFired } from '../../src/conformance/generalization.js';
import { UNKNOWN_EVENT } from '../../src/conformance/replay/token-game.js';
import { TokenReplayResult } from '../../src/conformance/replay/token-replay-result.js';
import { heuristicsMiner } from '../../src/discovery/heuristics-miner.js';
import { inductiveMiner } from '../../src/discovery/inductive-miner.js';
import { miningOf } from '../../src/discovery/mined.js';
import { variantOfCase } from '../../src/log/coded-variants.js';
import { fire } from '../../src/petri/firing.js';
import type { Marking, PetriNet } from '../../src/petri/petri-net.js';
import { tokenReplay } from '../../src/conformance/replay/token-replay.js';
import type { EventLog } from '../../src/log/event-log.js';
import { describeNet } from '../../widgets/views/parts/net-figure.js';
import { thresholdNames } from '../../widgets/views/parts/thresholds.js';
import { play } from '../../widgets/views/parts/token-game.js';
import { firedSoFar, type NetSelection } from '../../widgets/views/petri-net.js';
import type { PetriNetData, Replay, ReplayedCase } from '../../widgets/views/petri-net.js';
import { presenter, requireOneOf, requireWithin, type AnyPresenter } from '../display/presenter.js';
import { isListOf, type ViewOf } from '../display/view-of.js';
import type { Widget } from '../display/widget.js';
import { exampleCases } from './cases.js';
import { netBlocks } from './net-blocks.js';
import { isNet, netData } from './net-data.js';
import { changedOptions, checkThresholds, thresholdsOf } from './remine.js';

export interface NetWidget extends Widget<NetSelection> {
  /** The tokens that the view shows. */
  readonly marking: Marking;
  /** The net that it shows: of a miner's, the one at the selected thresholds. */
  readonly net: PetriNet;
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
    const replayOn = async (net: PetriNet) => (net === value.net ? value : tokenReplay(value.log, net));
    return [netPresenter([value.net], replayOn), { overlay, ...options }];
  }
  if (!isNet(value)) return isListOf(value, isNet) && [netPresenter(value), options];
  const { log, edit, notation = 'petri', ...selection } = options as typeof options & OtherViews;
  if (edit || notation === 'bpmn') return false;
  requireOneOf('notation', notation, ['petri', 'bpmn']);
  const start = selection.caseId || selection.fired ? { overlay: 'none', ...selection } : selection;
  return [netPresenter([value], log && ((net) => tokenReplay(log, net))), start];
};

const casesOnOffer = 20;
const miners = { inductive: inductiveMiner, heuristics: heuristicsMiner };

/** One net, with the replay of a log if there is one, or several nets to leaf through. */
function netPresenter(
  nets: PetriNet[],
  replayOn?: (net: PetriNet) => Promise<TokenReplayResult>,
): AnyPresenter {
  // Only a single net is mined again.
  const source = nets.length === 1 ? nets[0] : {};
  const keyOf = (selection: NetSelection) =>
    JSON.stringify([selection.model, changedOptions(source, selection)]);
  let shown: { key: string; net: PetriNet; result?: TokenReplayResult; replay?: Replay };
  async function show(selection: NetSelection): Promise<typeof shown> {
    const [options, mined] = [changedOptions(source, selection), miningOf(source)!];
    const net = options ? await miners[mined.miner](mined.log, options) : nets[selection.model];
    const result = await replayOn?.(net);
    return { key: keyOf(selection), net, result, replay: result && (await replayData(result)) };
  }
  return presenter<PetriNetData, NetSelection>({
    kind: 'petri-net',
    selection: {
      model: 0,
      fired: [],
      overlay: replayOn ? 'frequency' : 'none',
      caseId: null,
      step: 0,
      folded: [],
      ...thresholdsOf(source),
    },
    dependsOn: ['model', 'caseId', ...thresholdNames],
    async load(selection) {
      if (shown?.key !== keyOf(selection)) shown = await show(selection);
      const [{ net, result, replay }, { model, caseId }] = [shown, selection];
      fire(net, net.initialMarking, selection.fired);
      const drawn = netData(net);
      const data = {
        net: drawn.omitted ? drawn : { ...drawn, blocks: netBlocks(net) },
        model,
        models: nets.length,
        replay,
      };
      if (!replay || caseId === null || replay.cases.some((one) => one.caseId === caseId)) return data;
      const asked = replayedCase(result!, await variantOfCase(result!.log, caseId), caseId);
      return { ...data, replay: { ...replay, cases: [...replay.cases, asked] } };
    },
    check(selection) {
      const { model, fired, overlay, caseId, step } = selection;
      requireWithin('model', model, 0, nets.length - 1);
      checkThresholds(source, selection);
      // A net that is yet to be mined is checked when it is loaded.
      const net =
        shown?.key === keyOf(selection) ? shown.net : !changedOptions(source, selection) && nets[model];
      if (net) fire(net, net.initialMarking, fired);
      requireOneOf('overlay', overlay, ['none', 'frequency', 'deviations']);
      requireWithin('step', step, 0);
      if (!replayOn && (overlay !== 'none' || caseId !== null)) {
        throw new Error('Overlays and cases come from a log: use display(net, { log }).');
      }
    },
    describe: ({ net }) =>
      `${nets.length > 1 ? `${nets.length} Petri nets; this one` : 'Petri net'}: ${describeNet(net)}`,
    properties: {
      net: () => shown.net,
      marking(selection, data) {
        const { marking } = play(data.net, firedSoFar(data, selection));
        return Object.fromEntries(
          marking.flatMap((tokens, place) => (tokens ? [[shown.net.places[place].id, tokens]] : [])),
        );
      },
    },
  });
}

async function replayData(result: TokenReplayResult): Promise<Replay> {
  const examples = await exampleCases(result.log, range(Math.min(casesOnOffer, result.data.fired.length)));
  return {
    fitness: result.logFitness,
    fired: timesFired(result),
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
