/** A Petri net: the token game, the replay of a case, and overlays from a log. */
import { max } from 'd3';
import { pager, stepper, toolbar, type Control } from './parts/controls.js';
import { optionalPart, paragraph, status } from './parts/dom.js';
import { count, list, number, whole } from './parts/format.js';
import { legend, type LegendItem } from './parts/legend.js';
import { describeNet, drawNet, netKeys, placeKey, transitionKey, type NodeLook } from './parts/net-figure.js';
import { wrappedStrip, type Chip } from './parts/strips.js';
import { thresholdSliders, type Thresholds } from './parts/thresholds.js';
import { enabledTransitions, nameOf, play, positionsOf, type NetData } from './parts/token-game.js';
import type { View } from './view.js';

export interface NetSelection extends Thresholds {
  /** Which of several nets is shown, from 0. */
  model: number;
  /** The ids of the transitions fired so far in the token game. */
  fired: string[];
  /** What to show of the log. */
  overlay: 'none' | 'frequency' | 'deviations';
  /** The case being replayed, or null for the token game. */
  caseId: string | null;
  /** How many steps of that case have been replayed. */
  step: number;
  /** The blocks that are folded, by their position when the largest comes first. */
  folded: number[];
}

export interface ReplayedCase {
  caseId: string;
  /** How many cases have the same activities. */
  count: number;
  /** The position of each transition that fires, or the activity if the net lacks it. */
  steps: (number | string)[];
}

export interface Replay {
  fitness: number;
  /** Over the whole log: firings by transition, and tokens missing and remaining by place. */
  fired: number[];
  missing: number[];
  remaining: number[];
  cases: ReplayedCase[];
}

export interface PetriNetData {
  net: NetData;
  /** Which of how many nets this is. */
  model: number;
  models: number;
  replay?: Replay;
}

export function replayedCase({ replay }: PetriNetData, selection: NetSelection): ReplayedCase | undefined {
  return replay?.cases.find(({ caseId }) => caseId === selection.caseId);
}

/** The transitions that have fired, in the game or in the case being replayed. */
export function firedSoFar(data: PetriNetData, selection: NetSelection): number[] {
  const steps = replayedCase(data, selection)?.steps.slice(0, selection.step);
  return (
    steps?.filter((step) => typeof step === 'number') ??
    positionsOf(data.net, selection.fired).filter((position) => position >= 0)
  );
}

const petriNet: View<PetriNetData, NetSelection> = (element, state, events) => {
  const { data, selection, width } = state;
  const { net, replay } = data;
  const replayed = replayedCase(data, selection);
  const fired = firedSoFar(data, selection);
  const { marking, missing } = play(net, fired);
  const enabled = enabledTransitions(net, marking);
  const overlay = replay ? selection.overlay : 'none';
  const playing = !replayed && overlay === 'none' && !net.omitted;
  const final = (playing || !!replayed) && !!net.final?.every((tokens, index) => tokens === marking[index]);
  const dead = playing && !final && !enabled.includes(true);
  const last = playing || replayed ? fired.at(-1) : undefined;

  const fitness = replay ? `; token-replay fitness ${number(replay.fitness)}` : '';
  paragraph(
    element,
    'headline',
    `Petri net${data.models > 1 ? ` ${whole(data.model + 1)} of ${whole(data.models)}` : ''}: ${describeNet(net)}${fitness}`,
  );
  toolbar(element, state, [
    ...pager(
      {
        page: data.model,
        size: 1,
        total: data.models,
        turn: (model) => events.select({ model, fired: [], folded: [] }),
      },
      'Net',
    ),
    ...thresholdSliders(selection, events.select, { fired: [], folded: [], step: 0 }),
    ...(replay ? logControls(replay, selection, events.select) : []),
    ...(replayed ? stepper(selection.step, 0, replayed.steps.length, (step) => events.select({ step })) : []),
    playing && {
      label: 'Undo',
      disabled: !fired.length,
      press: () => events.select({ fired: selection.fired.slice(0, -1) }),
    },
    playing && { label: 'Reset', disabled: !fired.length, press: () => events.select({ fired: [] }) },
    playing && 'Click a lit transition to fire it.',
  ]);

  const most = max(replay?.fired ?? []) || 1;
  const transition = (index: number): NodeLook => {
    if (overlay === 'frequency') return { note: whole(replay!.fired[index]), faded: !replay!.fired[index] };
    if (replayed) return index === last ? { style: 'accent', badge: '✓' } : {};
    if (!playing || !enabled[index] || (state.still && !fired.length)) return {};
    const { id, label } = net.transitions[index];
    const run = () => events.select({ fired: [...selection.fired, id] });
    return {
      style: 'good',
      badge: '▶',
      action: { key: id, description: `Fire ${label ?? `silent transition ${id}`}`, run },
    };
  };
  const place = (index: number): NodeLook => {
    if (marking[index] > 0 && (final || (dead && net.final)) && !missing[index])
      return final ? { style: 'good', badge: '✓' } : { style: 'warn dashed', badge: '!' };
    const [lacking, left] =
      overlay === 'deviations' ? [replay!.missing[index], replay!.remaining[index]] : [missing[index], 0];
    const [note, over] = [lacking ? `−${whole(lacking)}` : '', left ? `+${whole(left)}` : ''];
    return { note, over, style: lacking ? 'warn' : left ? 'other' : undefined };
  };
  const arc = (_place: number, index: number) => {
    if (overlay === 'frequency')
      return {
        thickness: 0.8 + 4.2 * (replay!.fired[index] / most),
        style: replay!.fired[index] ? 'accent' : 'dashed',
      };
    return index === last ? { style: 'accent', thickness: 2 } : {};
  };
  const next = playing && last !== undefined && enabled.includes(true) ? nextTo(net, last, enabled) : last;
  const folding = { folded: selection.folded ?? [], fold: (folded: number[]) => events.select({ folded }) };
  drawNet(element, state, net, { marking, transition, place, arc, focus: next, folding });

  const keys: (LegendItem | false)[] = [
    playing && (!state.still || fired.length > 0) && transitionKey('enabled', 'good', '▶'),
    !!replayed && transitionKey('just fired', 'accent', '✓'),
    overlay === 'frequency' && transitionKey('number and arc width: firings in the log', ''),
    (overlay === 'deviations' || !!replayed) && placeKey('− tokens missing', 'warn'),
    overlay === 'deviations' && placeKey('+ tokens remaining', 'other'),
  ];
  legend(element, width, net.omitted ? [] : [...netKeys(net), ...keys]);

  const caseBox = optionalPart(element, 'case', replayed);
  if (replayed) {
    const caption = `Case ${replayed.caseId}${replayed.count > 1 ? `, and ${whole(replayed.count - 1)} more like it` : ''}`;
    const choose = (index: number) => events.select({ step: index + 1 });
    wrappedStrip(caseBox, {
      caption,
      width,
      chips: chipsOf(net, replayed, selection.step),
      current: selection.step - 1,
      choose,
    });
  }
  const stuck = net.final
    ? ' Deadlock: nothing is enabled, and this is not the final marking.'
    : ' Nothing is enabled.';
  const history = fired.map((index) => nameOf(net, index));
  const recent = `Fired: ${history.length > 30 ? '… ' : ''}${list(history.slice(-30), 30)}.`;
  const ending = final ? ' This is the final marking.' : dead ? stuck : '';
  status(element, (playing && fired.length ? recent + ending : playing || replayed ? ending : '').trim());
};
export default petriNet;

/** An enabled transition that follows `last`, or else any: the place to look next. */
function nextTo(net: NetData, last: number, enabled: boolean[]): number {
  const filled = new Set(
    net.arcs.filter(([, t, role]) => t === last && role === 'out').map(([place]) => place),
  );
  return (
    net.arcs.find(([place, t, role]) => role === 'in' && filled.has(place) && enabled[t])?.[1] ??
    enabled.indexOf(true)
  );
}

function logControls(
  replay: Replay,
  selection: NetSelection,
  select: (change: Partial<NetSelection>) => void,
): Control[] {
  const { overlay, caseId } = selection;
  const shown = replay.cases.findIndex((replayed) => replayed.caseId === caseId);
  const replayCase = (caseId: string | null) => select({ caseId, step: 0, overlay: 'none' });
  return [
    {
      label: 'Show',
      value: shown >= 0 && overlay === 'none' ? 'replay' : overlay,
      options: [
        ['none', 'token game'],
        ['frequency', 'frequency'],
        ['deviations', 'deviations'],
        ['replay', 'replay of a case'],
      ],
      choose: (value) =>
        value === 'replay'
          ? replayCase(replay.cases[0]?.caseId ?? null)
          : select({ overlay: value as NetSelection['overlay'], caseId: null }),
    },
    ...(shown < 0
      ? []
      : ([
          {
            label: 'Variant',
            value: String(shown),
            options: replay.cases.map((one, index) => [
              String(index),
              `${one.caseId} (${count(one.count, 'case')})`,
            ]),
            choose: (value) => replayCase(replay.cases[Number(value)].caseId),
          },
          {
            label: 'Case id',
            needsKernel: true,
            value: caseId!,
            enter: (value: string) => replayCase(value),
          },
        ] satisfies Control[])),
  ];
}

function chipsOf(net: NetData, { steps }: ReplayedCase, done: number): Chip[] {
  let marking = net.initial;
  return steps.map((step, index) => {
    if (typeof step === 'string')
      return {
        text: `? ${step}`,
        style: 'shape other thin dashed',
        description: `${step} is not in the net`,
      };
    const after = play({ ...net, initial: marking }, [step]);
    marking = after.marking;
    const name = nameOf(net, step);
    if (after.missing.some(Boolean))
      return { text: `! ${name}`, style: 'shape warn thin', description: `${name} fires without its tokens` };
    return { text: name, style: index < done ? 'shape accent thin' : 'shape' };
  });
}
